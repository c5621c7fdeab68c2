"""A question in the standard form in which a bound gets it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from hetldp_bounds.core.sample import Sample


@dataclass(frozen=True)
class Case:
    """One claim for a bound to decide: a sample of users, an error `t` and a miss chance `beta`.

    The data are rescaled, so that a mean lies in [−1, 1] and a vector in the unit ball.

    Attributes
    ----------
    steps_across : Fraction
        How many steps of 2t fit across the possible values of the estimand. It is exact, from
        the decimals that the user wrote, because a tie decides some answers.
    within : pair of float
        Where the true mean is known to lie.
    equal_weights : bool
        Whether each user must have the same weight, because the tiers' means may differ.
    share_gap : float
        With equal weights, the most by which the tiers' counts miss the population's shares, as
        ½Σ|count/n − share|.
    merging_keeps : float or None
        If tiers were merged for the bound, the share of Σ tanh²(ε/2) that is left.
    spacing : float
        How far apart the floats are in which an estimate is given, at worst.
    """

    sample: Sample
    t: float
    beta: float
    steps_across: Fraction
    dim: int = 1
    within: tuple[float, float] = (-1.0, 1.0)
    tight: bool = False
    equal_weights: bool = False
    max_bits: int | None = None
    share_gap: float = 0.0
    merging_keeps: float | None = None
    spacing: float = 0.0

    @property
    def magnitudes(self) -> tuple[float, float]:
        """The least and the most that the mean's absolute value can be."""
        low, high = self.within
        return max(low, -high, 0.0), max(-low, high)
