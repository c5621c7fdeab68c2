"""The paper's upper bound for weighted Laplace noise."""

from hetldp_bounds.facts import hoeffding_radius, subexponential_radius
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import at_most, equal
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import SUMMANDS, A, beta, t


def _derive() -> Derivation:
    let = Proof()
    w = let("w", "a user's weight")
    sampling = let("Z_data", "the size of the error that sampling the users causes")
    noise = let("Z_noise", "the size of the error that the noise causes")
    radius = subexponential_radius(16 / A, 4 / A, beta / 2)
    let.step("The estimate is Σ w(X + noise), with noise of scale 2/ε.", equal(w, SUMMANDS[A] / A))
    let.step(
        "By Hoeffding's inequality with Σw² ≤ 1/A, this fails with a chance of β/2 at most.",
        at_most(sampling, hoeffding_radius(1 / A, beta / 2)),
    )
    let.step(
        "The noise is sub-exponential, with 16Σw²/ε² ≤ 16/A and 4w/ε ≤ 4/A at every ε.",
        at_most(noise, radius),
    )
    let.step("The second is the larger, so twice it bounds their sum.", equal(t, 2 * radius))
    return let.derivation(2 * radius)


BOUND = Bound(
    name="laplace_upper",
    title="Laplace noise, by a sub-exponential tail",
    source=paper("thm:laplace_mech", "erratum E6"),
    task="mean",
    side="upper",
    grade="explicit",
    mechanism="laplace",
    options={"weights": "paper"},
    derive=_derive,
)
