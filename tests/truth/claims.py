"""Turns a public answer into the claims that it makes, each with all four numbers known."""

import itertools
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

import hetldp_bounds as hb

UNKNOWNS = ("error", "beta", "n", "scale")
# The relative error of the truth itself, where it is summed in doubles.
ROUNDING = 1e-11


def decimal(number):
    """Return the number that a user would have written."""
    return Fraction(repr(float(number)))


def whole_counts(tiers, n):
    """Return n users in these proportions: the j largest ε together hold ⌊n·their share⌋."""
    order = sorted(tiers, reverse=True)
    total = sum(tiers.values())
    edges = [0] + [n * part // total for part in itertools.accumulate(tiers[e] for e in order)]
    return {e: b - a for e, a, b in zip(order, edges, edges[1:], strict=False) if b > a}


@dataclass(frozen=True)
class Claim:
    """An upper bound says that the miss chance at `t` is at most `beta`; a lower, that it is more.

    `proportions` is set when the claim is about a number of users that was solved for.
    """

    finding: object
    tiers: dict
    t: float
    beta: float
    options: dict = field(default_factory=dict)
    proportions: dict | None = None
    clients: tuple = ()

    @property
    def name(self):
        return self.finding.bound

    @property
    def parameters(self):
        return self.finding.parameters

    @property
    def n_informative(self):
        return {e: n for e, n in self.tiers.items() if e > 0}

    @property
    def within(self):
        return tuple(map(decimal, self.options.get("mean_within", (-1, 1))))

    def client(self, eps):
        """Return the settings that the answer gives to a user at `eps`."""
        return max((c for c in self.clients if c["eps"] <= eps), key=lambda c: c["eps"])

    def at(self, n):
        return replace(self, tiers=whole_counts(self.proportions, n))

    def growing(self, sizes):
        """Return this claim, and for a plan that covers every larger n, those at `sizes(n)`."""
        larger = sizes(self.finding.n) if self.finding.every_larger_n else ()
        return [self, *map(self.at, larger)]

    def approach(self, truth):
        """Return how near the claim comes to the true miss chance. Above 1 it is false."""
        if self.finding.side == "upper":
            return float(truth / self.beta)
        return float(self.beta / truth) if truth > 0 else float("inf")


def ask(name, tiers, unknown, *, error, beta, **options):
    """Return the claim of one bound, or None where it gives no number."""
    call = {"bound": name, "beta": beta, **options}
    lower = hb.catalog[name].side == "lower"
    if unknown == "beta":
        miss = hb.bounds(tiers, error=error, **call).miss
        found, deployed = miss.lower if lower else miss.upper, ()
    else:
        n = sum(tiers.values()) if unknown == "scale" else None
        solve = hb.bounds if unknown == "error" else partial(hb.plan, error=error, n=n)
        answer = solve(tiers, **call)
        found, deployed = answer.bounds[0], answer.mechanisms
    if found.bound is None or not getattr(found, unknown):
        return None
    scaled = {}
    for eps, count in tiers.items():
        scaled[eps * found.scale] = scaled.get(eps * found.scale, 0) + count
    clients = deployed[0].clients if deployed else ()
    claim = Claim(found, scaled, found.error, found.beta, options, None, clients)
    if unknown != "n":
        return claim
    # A necessary n rules out the n before it.
    return replace(claim, proportions=tiers).at(found.n - lower)
