"""What the bounds by the push share: when it can be run, and on what."""

from __future__ import annotations

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.push import MOST_WIDTHS, MOST_WORK, Study
from hetldp_bounds.statements.derivation import Hypothesis

ONE_TIER = Hypothesis("exactly one ε above 0", test=lambda case: len(case.sample.eps) == 1)
CAN_BE_PUSHED = (
    Hypothesis("β from 1e-6 to 0.9", test=lambda case: 1e-6 <= case.beta <= 0.9),
    Hypothesis(
        "a larger error, or a narrower window (--tight takes more)",
        test=lambda case: case.steps_across <= MOST_WIDTHS[case.tight],
    ),
    Hypothesis("an error of 1e-6 of the range or more", test=lambda case: case.t >= 2e-6),
    Hypothesis("from 1 to 1e9 users", test=lambda case: 1 <= case.sample.n_informative <= 1e9),
)


def study_of(case: Case) -> Study:
    """Return the question in terms of the frequency (1 + mean)/2, for whole counts of users."""
    sample, (low, high) = case.sample, case.within
    assert sample.counts is not None
    window = (1 + low) / 2, (1 + high) / 2
    return Study(sample.coins, sample.counts, *window, case.t / 2, case.beta, MOST_WORK[case.tight])
