import itertools

import numpy as np
from scipy.stats import binom

from hetldp_bounds.channels import grr
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.estimation.study import Study


def study_of(tiers, dim=None, population=False):
    eps = np.array(list(tiers), float)
    coins = Coins.symmetric(eps) if dim is None else grr.CHANNEL.coins(eps, dim)
    return Study(coins.equally_weighted() if population else coins, np.array(list(tiers.values())))


def chances(tiers, f, dim=2):
    """Each tier's chance of heads, from the definition of the channel."""
    odds = np.exp(-np.array(list(tiers), float))
    return (f + (1 - f) * odds) / (1 + (dim - 1) * odds)


def outcomes(tiers):
    return np.array(list(itertools.product(*(range(n + 1) for n in tiers.values()))))


def law(tiers, f, dim=2):
    """The chance of each of the outcomes; f may differ by tier."""
    return binom.pmf(outcomes(tiers), list(tiers.values()), chances(tiers, f, dim)).prod(axis=1)


def draws(tiers, f, trials, dim=2):
    users = list(tiers.values())
    return np.random.default_rng(0).binomial(users, chances(tiers, f, dim), (trials, len(users)))


def tallies(tiers, yes):
    return {"eps": list(tiers), "yes": list(yes), "total": list(tiers.values())}
