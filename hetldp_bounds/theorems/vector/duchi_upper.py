"""The paper's upper bound for the hemisphere mechanism, with its radius repaired."""

import sympy as sp

from hetldp_bounds.facts import subgaussian_norm_radius
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import equal
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import SUMMANDS, T, beta, d, eps, r, t


def _derive() -> Derivation:
    direct = r * sp.sqrt(sp.pi) * sp.exp(sp.loggamma((d + 1) / 2) - sp.loggamma(d / 2))
    let = Proof()
    radius, w = let("B", "the norm of a user's report"), let("w", "a user's weight")
    variance = let("sigma", "the root of the error's variance proxy, along any direction")
    proxy = 2 * direct**2 / (d * T)
    error = subgaussian_norm_radius(proxy, d, beta)
    let.step("This radius makes a report unbiased.", equal(radius, direct / sp.tanh(eps / 2)))
    let.step("Weights in proportion to 1/B² suit every ε.", equal(w, SUMMANDS[T] / T))
    let.step(
        "A report with a random sign is uniform on its sphere, so it has the variance proxy "
        "2B²/d. Proxies add.",
        equal(variance**2, proxy),
    )
    let.step("The inequality of Hsu, Kakade and Zhang bounds the norm.", equal(t, error))
    return let.derivation(error)


BOUND = Bound(
    name="duchi_upper",
    title="the hemisphere, by a sub-Gaussian norm",
    source=paper("thm:highDimUB", "erratum E1"),
    task="vector",
    side="upper",
    grade="explicit",
    mechanism="duchi",
    derive=_derive,
)
