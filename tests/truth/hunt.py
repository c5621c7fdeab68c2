"""Seeded questions about a mean, each held against the truth."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

from . import scalar
from .claims import ROUNDING, UNKNOWNS, ask, decimal

CASES = 6000
SIMPLE = ("rr_upper", "rr_tilted", "rr_saddlepoint", "rr_saddlepoint")
OTHERS = ("laplace_sharp", "laplace_sharp", "laplace_upper", "rr_population")
LOWERS = ("chain_lower", "chain_lattice", "chain_lattice", "van_trees_lower", "le_cam_lower")


class Check(NamedTuple):
    """`approach` is at most 1 when the claim is true."""

    name: str
    approach: float
    call: str

    @property
    def holds(self):
        return self.approach <= 1 + ROUNDING


def true_miss(claim):
    """Return the miss chance that a claim about a mean speaks of; None if it is out of reach."""
    tiers, t, within, chosen = claim.n_informative, decimal(claim.t), claim.within, claim.parameters
    if claim.name == "rr_population":
        return scalar.population_miss(tiers, claim.t, claim.proportions)
    if claim.name.startswith("laplace"):
        resolved = claim.beta >= 1e-5
        return scalar.laplace_miss(tiers, t, within, chosen.get("weights")) if resolved else None
    if claim.finding.side == "upper":
        return scalar.rr_miss(tiers, t, within)
    if claim.name.endswith("van_trees_lower"):
        centre, radius = chosen["centre"], chosen["rho"]
        fits = within[0] - 1e-15 <= centre - radius and centre + radius <= within[1] + 1e-15
        return scalar.cosine_risk(tiers, claim.t, centre, radius) if fits else 0.0
    points = chosen.get("points", 2)
    sines = [math.sin(math.pi * (j + 1) / (points + 1)) ** 2 for j in range(points)]
    means = scalar.chain(points, t, within)
    return scalar.chain_risk(tiers, means, chosen.get("prior", sines)) if means else 0.0


def question(rng):
    """Return users, an unknown, and the options of a call."""

    def spread(low, high, digits=3):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.{digits}g}")

    size = rng.choice([1, 1, 2, 2, 3])
    most = {1: (8, 200, 3000), 2: (5, 30, 30, 400), 3: (3, 9, 9, 60)}[size]
    most, tiers = rng.choice(most), {}
    while len(tiers) < size:
        eps = rng.choice([spread(0.01, 1), spread(0.3, 8), spread(0.3, 8), spread(4, 50), math.inf])
        tiers[eps] = rng.randint(1, most)
    if size < 3 and rng.random() < 0.08:
        tiers[0.0] = rng.randint(1, most)
    beta = rng.choice([0.05, spread(1e-3, 0.5), spread(1e-9, 0.1), rng.uniform(0.3, 0.99)])
    if rng.random() < 0.05:
        beta = spread(1e-60, 1e-9)
    total = sum(n * math.tanh(e / 2) ** 2 for e, n in tiers.items())
    error = math.sqrt(2 * math.log(1.3 / beta) / total) * rng.uniform(0.4, 1.3)
    if error > 1 and rng.random() < 0.7:
        error = rng.uniform(0.2, 1.05)
    # Round errors make ties.
    options = {"error": float(f"{error:.{rng.choice([1, 2, 6])}g}"), "beta": beta}
    if rng.random() < 0.4:
        ends = sorted(x / 100 for x in rng.sample(range(-100, 101), 2))
        rare = -1.0, round(spread(0.02, 1) - 1, 2)
        options["mean_within"] = rng.choice([tuple(ends), rare, (-rare[1], 1.0)])
    if rng.random() < 0.05:
        options["tight"] = True
    return tiers, rng.choice(UNKNOWNS), options


def _larger(rng):
    return lambda n: {n + 1, n + 2, n + rng.randint(3, 12), n + rng.randint(1, n // 4 + 1), 2 * n}


def _exactness(claim, unknown):
    """Yield what must be 1 or less if `rr_exact` gives nothing away, by name."""

    def fails(easier):
        if not easier.n_informative:
            return 0.0
        return easier.beta / max(true_miss(easier), 1e-300) / (1 + 1e-8)

    found = claim.finding
    if unknown == "error":
        yield "rr_exact is sharp", fails(replace(claim, t=claim.t * (1 - 1e-6)))
    elif unknown == "beta" and claim.beta > 1e-290:
        # Its proof takes an error within a relative 1e-13 of t for a tie.
        tied = replace(claim, t=claim.t * (1 - 2e-13))
        yield "rr_exact is sharp", fails(replace(tied, beta=claim.beta * (1 - 2e-6)))
    elif unknown == "n":
        yield "rr_exact is sharp", fails(claim.at(found.n - 1))
        yield "first_passing passes", claim.approach(true_miss(claim.at(found.first_passing)))
        earlier = range(max(found.first_passing - 40, 1), found.first_passing)
        yield "first_passing is first", max((fails(claim.at(n)) for n in earlier), default=0.0)


def checks(seed):
    """Return the checks of one case."""
    rng = random.Random(seed)
    tiers, unknown, options = question(rng)
    summed = "rr_exact" if sum(e > 0 for e in tiers) == 1 else "rr_lattice"
    names = [
        rng.choice(SIMPLE),
        rng.choice(LOWERS),
        rng.choice((summed, summed, rng.choice(OTHERS))),
    ]
    made = []
    for name in names:
        more = {"weights": "population"} if name == "rr_population" and 0 not in tiers else {}
        call = f"ask({name!r}, {tiers}, {unknown!r}, **{options | more})"
        if not (claim := ask(name, tiers, unknown, **options, **more)):
            continue
        for index, each in enumerate(claim.growing(_larger(rng))):
            if (truth := true_miss(each)) is not None:
                made.append(Check(name + ", larger n" * (index > 0), each.approach(truth), call))
        if name == "rr_exact" and sum(claim.tiers.values()) <= (600 if unknown == "n" else 5000):
            made += [Check(*pair, call) for pair in _exactness(claim, unknown)]
    return made
