"""The van Trees inequality for quantiles, with a prior that is uniform on a sphere.

The numbered steps are those of docs/proofs/vector_sphere_lower.md.
"""

import math
from functools import lru_cache

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.least_information import inner_wells
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.hard_families import ProjectedNormal
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.statements.scope import SEQUENTIAL
from hetldp_bounds.symbols import beta, d, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.vector.van_trees_lower import (
    define_largest_score,
    largest_score,
    slope_at_zero,
    slope_at_zero_formula,
)


@lru_cache(maxsize=256)
def _fields(dim: int) -> tuple[Array, Array, Array]:
    """Step 3: return x, a and q² for a grid of fields on the sphere."""
    bend, edge = inner_wells(dim - 1)
    return bend, edge, np.maximum(edge * (edge - (dim - 3)), 0)


def _claim(case: Case, _: Choice) -> Claim:
    sample, dim, miss = case.sample, case.dim, case.beta
    # Step 1: the reports' information along the sphere.
    score = largest_score(sample.eps)
    reports = sample.high(np.minimum(score**2, dim - 1))
    # Step 2: with y = ρ²/(d − 1), the mean's squared norm is at least longest·y/(1 + y).
    longest = (dim - 1) * slope_at_zero(dim) ** 2 * (1 - 1e-12) / case.t**2
    bend, edge, outer = _fields(dim)
    well = (1 - miss) * bend**2 - miss * outer
    # Step 4: each field's need is largest at this y.
    root = np.sqrt((well + miss * edge) / (well * longest))
    y = root / (1 - root)
    need = 4 * (well * (longest * y / (1 + y) - 1) - miss * edge) / (y * (dim - 1))
    need = np.where((well > 0) & (root < 1) & (need > 0), need, 0)
    if not need[best := int(need.argmax())] > 0:
        return Claim(-math.inf)
    radius = math.sqrt(y[best] * (dim - 1))
    return Claim(
        float(np.log(need[best] / reports)) - ROUNDING,
        {"rho": radius},
        lambda: Values(need[best], I=reports, g=score, rho=radius, x=bend[best], a=edge[best]),
    )


def _derive() -> Derivation:
    let = Proof()
    most = over_tiers(no.least(define_largest_score(let) ** 2, d - 1))
    reports = let("I", "the most Fisher information of the reports, along the sphere", most)
    rho = let("rho", "the norm of the normal's centre, which is searched")
    length = r * rho * slope_at_zero_formula() / sp.sqrt(1 + rho**2 / (d - 1))
    h = let("h", "the least that the norm of the mean can be", length)
    x = let("x", "how fast the best density's root bends inside the cap; it is searched")
    a = let("a", "how fast it falls at the cap's edge")
    let.such_that(a, no.equal(a, x * sp.besselj((d - 1) / 2, x) / sp.besselj((d - 3) / 2, x)))
    well = (1 - beta) * x**2 - beta * no.most(a * (a - d + 3), 0)
    K = let("K", "what the field gains inside the cap, less what it loses outside", well)
    statement = no.at_least(reports, 4 * (K * (h**2 / t**2 - 1) - beta * a) / rho**2)
    let.step(
        "Let each user hold r·G/‖G‖, where G is normal about a centre that is uniform on a sphere.",
        reports,
    )
    let.step("The means lie on a sphere, which a ball of radius t meets in a cap.", h)
    let.step("Take a field that points away from the cap's centre.", K)
    return let.conclude("The prior has no information of its own, so success needs", statement)


BOUND = sharp_bound(
    name="vector_sphere_lower",
    title="van Trees for quantiles, on a sphere",
    task="vector",
    side="lower",
    needs=(DIM_ABOVE_ONE,),
    derive=_derive,
    judge=_claim,
    scope=SEQUENTIAL,
    family=lambda case, chosen: ProjectedNormal(case.t, case.dim, chosen["rho"], on_sphere=True),
    examples=({"users": "30:400", "dim": 6},),
    tiers=512,
)
