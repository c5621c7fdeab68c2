"""Several tiers that all run at one ε, so that the exact binomial law applies.

It wins where the tiers' ε are nearly the same. See docs/proofs/rr_exact.md.
"""

from dataclasses import replace

from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.theorems.lemmas.randomized_response import LITTLE_LOST
from hetldp_bounds.theorems.mean import rr_exact, rr_saddlepoint

BOUND = replace(
    rr_exact.BOUND,
    name="rr_one_tier",
    title="randomized response at one common ε, by the binomial law",
    needs=(
        Hypothesis("two tiers or more", test=lambda case: case.merging_keeps is not None),
        LITTLE_LOST,
        *rr_exact.BOUND.needs,
    ),
    examples=({"users": "0.001:9,1.5:100,1.52:100", "beta": 0.1},),
    tiers=1,
    anchor=replace(rr_saddlepoint.BOUND, tiers=1),
)
