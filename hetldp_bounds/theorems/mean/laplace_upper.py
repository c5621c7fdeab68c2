"""The paper's upper bound for weighted Laplace noise."""

from hetldp_bounds.facts import hoeffding_radius, subexponential_radius
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.notation import at_most, equal, named, w
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import SUMMANDS, A, beta, t


def _derive() -> Derivation:
    sampling, noise = named("Z_data Z_noise")
    radius = subexponential_radius(16 / A, 4 / A, beta / 2)
    steps = (
        Step("The estimate is Σ w(X + noise), with noise of scale 2/ε.", equal(w, SUMMANDS[A] / A)),
        Step(
            "But for a chance β/2, Hoeffding's inequality with Σw² ≤ 1/A bounds the data's part.",
            at_most(sampling, hoeffding_radius(1 / A, beta / 2)),
        ),
        Step(
            "The noise is sub-exponential, with 16Σw²/ε² ≤ 16/A and 4w/ε ≤ 4/A at every ε.",
            at_most(noise, radius),
        ),
        Step("The second is the larger, so twice it bounds their sum.", equal(t, 2 * radius)),
    )
    return Derivation(2 * radius, steps)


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
