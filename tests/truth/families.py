"""The exact risk of the best estimate on a hard family, for a given channel, in small cases."""

import itertools
import math

import numpy as np
from scipy.special import gammaln, xlogy
from scipy.stats import binom

import hetldp_bounds as hb
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import prepare
from hetldp_bounds.planning.unknowns import ERROR


def hard_family(name, tiers, **options):
    """Return the family on which a lower bound claims its error, or None if it claims none."""
    comparison = Comparison(*prepare(tiers, None, {"bound": name, **options}), ERROR)
    bound = hb.catalog[name]
    found = comparison.findings[bound]
    if not found.error:
        return None
    return bound.family(comparison.solver.case(bound, found.error), found.parameters)


def count_laws(chances, n):
    """Return the multinomial law of n reports, for each row of chances."""
    free = np.indices((n + 1,) * (chances.shape[1] - 1)).reshape(chances.shape[1] - 1, -1)
    counts = np.vstack([free, n - free.sum(axis=0)])[:, free.sum(axis=0) <= n]
    ways = gammaln(n + 1) - gammaln(counts + 1).sum(axis=0)
    return np.exp([ways + xlogy(counts, row[:, None]).sum(axis=0) for row in chances])


def _draws(family, size, taken):
    """Yield the values of `size` moving items, and their chance before any conditioning."""
    for places in itertools.product(range(len(family.values)), repeat=size):
        raised = taken + places.count(len(family.values) - 1)
        if family.most_raised is None or raised <= family.most_raised:
            yield [family.values[i] for i in places], math.prod(family.prior[i] for i in places)


def _histogram(family, values):
    rest = family.items - len(values)
    if not family.chained:
        return np.array([*values, *[(1 - sum(values)) / rest] * rest])
    found = np.full(family.items, 1 / family.items)
    for item, value in enumerate(values):
        found[item] += value
        found[item + 1 :] -= value / (family.items - item - 1)
    return found


def _priors(family):
    """Return the family's histograms, and their chances on the lattice and between its points."""
    rows = [(values, chance, 0) for values, chance in _draws(family, family.moving, 0)]
    for middle, sign in itertools.product(family.middles, (1, -1) if family.chained else (1,)):
        for item in range(middle.first - 1, middle.last):
            for values, chance in _draws(family, family.moving - 1, 1):
                share = chance * middle.weight / (middle.last - middle.first + 1)
                rows.append(([*values[:item], sign * middle.value, *values[item:]], 0, share))
    priors = np.array([row[1:] for row in rows], float).T
    priors = priors[priors.any(axis=1)]
    return np.array([_histogram(family, row[0]) for row in rows]), priors / priors.sum(1)[:, None]


def lattice_risk(family, channel, n):
    """Return the Bayes miss chance on an ItemLattice, at the worst mixture of its two priors."""
    histograms, priors = _priors(family)
    assert histograms.min() > -1e-12 and np.allclose(histograms.sum(axis=1), 1)
    # An estimate is right for the histograms in an open box of side 2t.
    boxes = np.ones((1, len(histograms)), bool)
    for values in histograms.T:
        offsets = values - np.unique(values)[:, None]
        inside = (offsets > -1e-12) & (offsets < 2 * family.t * (1 - 1e-9))
        boxes = np.unique((boxes[:, None] & inside).reshape(-1, len(histograms)), axis=0)
    laws = count_laws(histograms.clip(0) @ channel, n)
    right = [(boxes * prior) @ laws for prior in priors]
    mixtures = np.linspace(0, 1, 11)
    return max(1 - (w * right[0] + (1 - w) * right[-1]).max(axis=0).sum() for w in mixtures)


def hypercube_risk(family, channel, n):
    """Return the Bayes miss chance on a Hypercube whose corners no ball of radius t joins.

    The channel's rows are for +e₁, …, +eₖ and then −e₁, …, −eₖ.
    """
    assert family.t <= family.bias / family.axes
    signs = np.array(list(itertools.product((1, -1), repeat=family.axes)))
    data = np.hstack([1 + family.bias * signs, 1 - family.bias * signs]) / (2 * family.axes)
    return 1 - count_laws(data @ channel, n).max(axis=0).sum() / len(signs)


def projection_miss(eps, n, rows, first, t):
    """Return the projection's miss chance for two items, over the reports and the matrix.

    On a row where the two columns agree, a report moves both estimates alike. On any other it moves
    them apart.
    """
    eta, alike = math.tanh(eps / 2), np.arange(rows + 1)
    total = 0.0
    for users in range(n + 1):
        chance = binom.pmf(alike, rows, 0.5) @ binom.pmf(users, n, alike / rows)
        one, other = np.arange(users + 1)[:, None], np.arange(n - users + 1)
        law = binom.pmf(one, users, (1 + eta) / 2)
        law = law * binom.pmf(other, n - users, (1 + eta * (2 * first - 1)) / 2)
        both, apart = (2 * one - users) / (n * eta), (2 * other - n + users) / (n * eta)
        missed = (abs(both + apart - first) >= t) | (abs(both - apart - 1 + first) >= t)
        total += chance * law[missed].sum()
    return total
