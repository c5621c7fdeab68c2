"""The speed of the mechanisms' clients and servers, beside numpy's generator and some peers.

The floor is the time that numpy takes to draw, into memory that it already has, as many numbers as
the reports need. A peer is called as its manual shows, on fewer users, at each tier's ε in turn.
Each of those times is the best of a few, and building a mechanism is not timed, for us or a peer.
Growth with n is the median of a few ratios, each of a long run to the short runs around it.
"""

import math
import random
import subprocess
import sys
import time
from functools import partial

import numpy as np

import mechanisms
from mechanisms import Finite
from tests.benchmarks.peers import compiled_client, peers

USERS, DIM = 10**6, 32
EPS, SHARES = np.array([0.1, 0.5, 1.0]), np.array([0.6, 0.3, 0.1])
SCALARS, VECTORS = ("laplace", "rr"), ("duchi", "privunit")
UNARY = ("oue", "sue", "rappor")
# The mechanisms for one value a user. Those for several metrics take a row of values.
NAMES = [name for name in mechanisms.BY_NAME if name not in ("bundle", "split")]


def best(*works, repeats=5):
    """Time several jobs in turn, so that a busy moment falls on all of them."""
    times = np.empty((repeats, len(works)))
    for turn, job in np.ndindex(times.shape):
        start = time.perf_counter()
        works[job]()
        times[turn, job] = time.perf_counter() - start
    return times.min(axis=0)


def build(name, eps, counts=None, dim=DIM):
    options = {"low": 0, "high": 1} if name in SCALARS else {"dim": dim}
    return mechanisms.BY_NAME[name](eps, counts=counts, **options)


def data_for(name, users, rng):
    if name in SCALARS:
        return rng.random(users)
    if name in VECTORS:
        return rng.uniform(-1, 1, (users, DIM)) / math.sqrt(DIM)
    return rng.integers(DIM, size=users)


def floor(mechanism, rng):
    """Return a job that draws the numbers that the mechanism needs, and nothing else."""
    name, block = mechanism.name, np.empty(USERS // 50)
    if name == "laplace":
        return lambda: [rng.laplace(size=len(block)) for _ in range(50)]
    if name == "subset":
        draw, each = rng.random, mechanism.counts @ mechanism.k / USERS
    elif name in VECTORS:
        draw, each = rng.standard_normal, DIM
    else:
        draw, each = rng.random, {"rr": 1, "olh": 4, **dict.fromkeys(UNARY, DIM)}.get(name, 2)
    return lambda: [draw(out=block) for _ in range(round(50 * each))]


def peer_seconds(rng):
    """Return {(mechanism, side): {peer: seconds a user}}, on the tiers' mix."""
    seconds = {}
    for eps, share in zip(EPS.tolist(), SHARES, strict=True):
        for name, rivals in peers(eps, DIM, build).items():
            for label, peer in rivals.items():
                size = 500 if label == "OpenDP" else 10_000
                data = rng.integers(2 if name in SCALARS else DIM, size=size).tolist()
                jobs = {"privatize": partial(peer.privatize, data)}
                if peer.server:
                    jobs["estimate"] = partial(peer.server, peer.privatize(data))
                for side, taken in zip(jobs, best(*jobs.values(), repeats=3), strict=True):
                    times = seconds.setdefault((name, side), {})
                    times[label] = times.get(label, 0) + share * taken / size
    return seconds


def speed(rivals, rng):
    for name in NAMES:
        data = data_for(name, USERS, rng)
        for label, mechanism, most in [
            ("three tiers", build(name, EPS, np.round(USERS * SHARES)), 3),
            ("distinct ε", build(name, rng.uniform(0.1, 1, USERS)), 8),
        ]:
            jobs = {"floor": floor(mechanism, rng)}
            jobs["privatize"] = partial(mechanism.privatize, data, rng=rng)
            if label == "three tiers" and (name, "estimate") in rivals:
                jobs["estimate"] = partial(mechanism.estimate, jobs["privatize"]())
            times = best(*jobs.values(), repeats=3 if name in VECTORS else 7)
            ours = dict(zip(jobs, times, strict=True))
            ratio = ours["privatize"] / ours["floor"]
            yield f"{name} privatize ÷ numpy's draws, {label}", ratio, f"≤ {most}", ratio <= most
            for side in jobs if label == "three tiers" else ():
                if theirs := rivals.get((name, side)):
                    peer = min(theirs, key=theirs.get)
                    ratio = theirs[peer] * USERS / ours[side]
                    yield f"{name}: fastest peer ({peer}) ÷ {side}", ratio, "≥ 10", ratio >= 10


def compiled(rng):
    """Time multi-freq-ldpy's client in a loop that numba compiles, so that a call costs nothing."""
    name, loop = "grr", compiled_client(DIM)
    mechanism, data = build(name, EPS, np.round(USERS * SHARES)), data_for(name, USERS, rng)
    each = np.repeat(EPS, mechanism.counts)
    theirs, ours = best(partial(loop, data, each), partial(mechanism.privatize, data, rng=rng))
    yield f"{name}: multi-freq-ldpy in a compiled loop ÷ privatize", theirs / ours, "none", True


def gap(ours, theirs):
    """The largest difference of two samples' means, in standard errors."""
    error = np.sqrt(ours.var(axis=0) / len(ours) + theirs.var(axis=0) / len(theirs))
    return np.max(np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / error)


def agreement(rng, users=10, dim=8):
    for name, rivals in peers(1.0, dim, build).items():
        law = Finite([0, 1], [0.3, 0.7]) if name in SCALARS else Finite([0, 1, 5], [0.6, 0.3, 0.1])
        truth = law.mean if name in SCALARS else law.frequencies(dim)
        ours = build(name, 1.0, users, dim).simulate(law, 100_000, rng=rng, route="users")
        gaps = []
        for peer, (privatize, estimate, _) in rivals.items():
            if estimate is None:
                continue
            trials = 2000 if peer == "OpenDP" else 10_000
            data = law.sample(trials * users, rng).reshape(trials, users).tolist()
            theirs = np.array([estimate(privatize(row)) for row in data])
            gaps += [gap(ours, theirs), gap((ours - truth) ** 2, (theirs - truth) ** 2)]
        what = f"{name}: mean and variance against the peers', in standard errors"
        yield what, max(gaps), "≤ 5", max(gaps) <= 5


SIMULATE = """
import re, resource, sys, time, numpy as np, mechanisms
name, users, dim = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
values = np.eye(2, dim) if name in ("duchi", "privunit") else [0, 1]
options = {} if name in ("laplace", "rr") else {"dim": dim}
def seconds(n, trials):
    mechanism = mechanisms.BY_NAME[name]([0.1, 0.5, 1], counts=[n // 3] * 3, **options)
    start = time.process_time()
    mechanism.simulate(mechanisms.Finite(values, [0.5, 0.5]), trials, rng=0, route="users")
    return (time.process_time() - start) / trials
ratios = []
while len(ratios) < 3 or (len(ratios) < 9 and time.process_time() < 4):
    before, full, after = seconds(users // 10, 3), seconds(users, 1), seconds(users // 10, 3)
    ratios.append(2 * full / (before + after))
if sys.platform == "linux":  # where ru_maxrss is inherited from the parent
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak / 1e6, np.median(ratios))
"""


def scaling():
    for users, dim in [(10**7, 4), (10**5, 1000)]:
        names = [name for name in NAMES if dim == 4 or name not in SCALARS]
        command = [sys.executable, "-c", SIMULATE]
        printed = [subprocess.check_output([*command, n, str(users), str(dim)]) for n in names]
        peak, growth = np.max([list(map(float, line.split())) for line in printed], axis=0)
        what = f"per-user simulation, n = {users:,}, d = {dim:,}, worst mechanism"
        yield f"{what}: peak MB", peak, "< 500", peak < 500
        yield f"{what}: time ÷ that of n/10", growth, "≤ 12", growth <= 12


def run() -> list[tuple[str, float, str, bool]]:
    rng = np.random.default_rng(0)
    random.seed(0)
    try:
        rivals, rows = peer_seconds(rng), [*compiled(rng), *agreement(rng)]
    except ImportError as error:
        rivals, rows = {}, [(f"peers found ({error}; install the bench extra)", 0, "3", False)]
    rows = [*speed(rivals, rng), *rows, *scaling()]
    return [(what, float(figure), target, bool(met)) for what, figure, target, met in rows]
