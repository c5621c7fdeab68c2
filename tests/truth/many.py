"""True miss chances for histograms and vectors, in small cases."""

import bisect
import functools
import itertools
import math

import numpy as np
from scipy import special
from scipy.linalg import hadamard
from scipy.optimize import linprog
from scipy.stats import binom, poisson


def channel(mechanism, eps, dim, k=1):
    """Return, for each item held, the chance of each set of items that a report supports."""
    sets, odds = np.array(list(itertools.product((0, 1), repeat=dim))), math.exp(-eps)
    if mechanism == "oue":
        on = np.where(np.eye(dim, dtype=bool), 0.5, odds / (1 + odds))[:, None]
        return np.where(sets, on, 1 - on).prod(axis=2)
    if mechanism == "hadamard":
        rows = hadamard(1 << (dim - 1).bit_length())[:, :dim]
        sent = (sets[:, None] == (np.vstack([rows, -rows]) > 0)).all(axis=2).sum(axis=1)
    else:
        sent = sets.sum(axis=1) == k
    chances = np.where(sets.T, 1, odds) * sent
    return chances / chances.sum(axis=1, keepdims=True)


def _support_law(chances, dim, n):
    """Return the joint law of the items' counts of support among n reports, to 1e-14."""
    shape, axes = (n + 1,) * dim, range(dim)
    one = np.fft.rfftn(chances.reshape((2,) * dim), shape, axes)
    return np.fft.irfftn(one**n, shape, axes).ravel()


def histogram_miss(claim, grid):
    """Return the largest chance that some item is off by t, over a grid of distributions."""
    dim, shift, tiers = claim.options["dim"], claim.parameters.get("shift"), claim.n_informative
    if math.prod((n + 1) ** dim for n in tiers.values()) > 40_000:
        return None
    channels, estimate = {}, np.zeros((dim, 1))
    for eps, n in tiers.items():
        client = claim.client(eps)
        channels[eps] = channel(claim.finding.mechanism, eps, dim, client.get("k", 1))
        counts = np.indices((n + 1,) * dim).reshape(dim, -1)
        part = client["weight"] * (counts - n * client["q"]) / (client["p"] - client["q"])
        estimate = (estimate[:, :, None] + part[:, None]).reshape(dim, -1)
    if shift is not None:
        estimate = np.maximum(estimate - shift, 0)
    cuts = itertools.combinations_with_replacement(range(grid + 1), dim - 1)
    points = {tuple(sorted(np.diff([0, *cut, grid]) / grid)) for cut in cuts}
    # The shifted estimate first has a lower tail at f = t.
    edge = min(claim.t, 1)
    points |= {(edge, 1 - edge) + (0,) * (dim - 2)}
    worst = 0.0
    for f in map(np.array, points):
        laws = [_support_law(f @ channels[eps], dim, n) for eps, n in tiers.items()]
        missed = (np.abs(estimate - f[:, None]) >= claim.t).any(axis=0)
        worst = max(worst, functools.reduce(np.outer, laws).ravel() @ missed)
    return worst


def spike_risk(eps, n, dim, alpha, k):
    """Return the minimax miss chance on the spikes, for n reports of k items each."""
    chances = channel("subset", eps, dim, k)
    laws = [(1 - alpha) * chances.mean(axis=0) + alpha * row for row in chances]
    uniform = _support_law(chances.mean(axis=0), dim, n)
    best = np.max([_support_law(law, dim, n) for law in laws], axis=0) / dim
    return max(1 - np.maximum(w * uniform, (1 - w) * best).sum() for w in np.linspace(0, 1, 101))


def _none_above(level, n, dim):
    """Return the chance that n uniform draws give no item more than `level` times.

    A multinomial is a set of Poisson counts, given their sum.
    """
    size, mean = 1 << math.ceil(math.log2(12 * math.sqrt(n) + 64)), n / dim
    counts = np.arange(max(int(mean - 10 * math.sqrt(mean)) - 9, 0), level + 1)
    law = np.bincount(counts % size, poisson.pmf(counts, mean), size)
    return np.fft.irfft(np.fft.rfft(law) ** dim, size)[n % size] / poisson.pmf(n, n)


def grr_spike_risk(eps, n, dim, alpha):
    """Bound that risk from below for GRR at any size.

    The best rule names the most reported item if its count is above a level, and otherwise U.
    """
    spike = 1 / dim + alpha * (1 - 1 / dim) * math.expm1(eps) / (math.exp(eps) + dim - 1)
    marks = np.round(n / dim + math.sqrt(n / dim) * np.linspace(1, 6, 101)).astype(int)
    levels = np.arange(marks[0], marks[-1] + 1)
    # Between two marks, the spike is taken to lead as often as it does at the higher.
    leads = np.array([*(_none_above(mark, n - mark, dim - 1) for mark in marks), 1])
    named = -np.diff(binom.sf(levels, n, spike), append=0) * leads[marks.searchsorted(levels + 1)]
    overlooked = 1 - named[::-1].cumsum()[::-1]

    def alarm(index):
        return 1 - _none_above(levels[index], n, dim)

    cross = bisect.bisect(range(len(levels) - 1), False, key=lambda i: alarm(i) < overlooked[i])
    return float(max(min(alarm(i), overlooked[i]) for i in (max(cross - 1, 0), cross)))


def best_information(eps, dim, alpha):
    """Return the largest mean KL(P_v‖U) of a channel whose rows take three levels, by an LP."""
    rows = np.array(list(itertools.product(np.exp([0, eps / 2, eps]), repeat=dim)))
    uniform = rows.mean(axis=1, keepdims=True)
    gain = special.rel_entr((1 - alpha) * uniform + alpha * rows, uniform).mean(axis=1)
    return -linprog(-gain / gain.max(), A_eq=rows.T, b_eq=np.ones(dim)).fun * gain.max()


def _nodes(low, high, count):
    points, weights = special.roots_legendre(count)
    return low + (high - low) * (points + 1) / 2, weights * (high - low) / 2


def vector_miss(claim, mean):
    """Return the miss chance at d = 2 or 3 for data ±e₁ of that mean, by Fourier inversion."""
    dim, t, tiers, variances = claim.options["dim"], claim.t, [], np.zeros(2)
    for eps, n in claim.n_informative.items():
        client = claim.client(eps)
        edge = math.acos(client["gamma"])
        (inner, on), (outer, off) = _nodes(0, edge, 12), _nodes(edge, math.pi, 16)
        angle = np.append(inner, outer)
        chance = np.append(on, off * math.exp(-eps)) * np.sin(angle) ** (dim - 2)
        chance /= chance.sum()
        along, across = (client["report_radius"] * f(angle) for f in (np.cos, np.sin))
        assert abs(chance @ along - 1) < 1e-6, "the report is unbiased"
        w = client["weight"]
        tiers.append((n, w, chance, along, across))
        variances += n * w**2 * np.array([chance @ along**2 - mean**2, chance @ across**2 / 2])
    u, du = _nodes(0, 8 / math.sqrt(variances.min()), 120)
    turn, share = _nodes(0, math.pi / 2, 20)
    share = share * np.sin(turn) ** (dim - 2)
    x, y = (np.outer(u, f(turn))[..., None] for f in (np.cos, np.sin))
    spectrum, circle = 1, np.cos if dim == 2 else special.j0
    for n, w, chance, along, across in tiers:
        wave = (np.cos(w * x * along) + 1j * mean * np.sin(w * x * along)) * circle(w * y * across)
        spectrum = spectrum * (wave @ chance * np.exp(-1j * w * x[..., 0] * mean)) ** n
    ball = t * special.j1(u * t)
    if dim == 3:
        ball = 2 / math.pi * (np.sin(u * t) / u - t * np.cos(u * t))
    return 1 - (ball * du) @ spectrum.real @ share / share.sum()
