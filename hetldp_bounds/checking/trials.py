"""Trial: one claim, held against the proved bounds at any point of its region."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from hetldp_bounds.checking.brackets import OTHER_SIDE, Bracket, Referees, lenient
from hetldp_bounds.checking.claims import Claimed
from hetldp_bounds.checking.points import Point
from hetldp_bounds.checking.region import Region
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import ERROR
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.constants import Scale
from hetldp_bounds.statements.outcomes import CONFIRMED, REFUTED, UNDECIDED

# With an open c, a claim must be real at one of these.
_USUAL_CONSTANTS = (1.0, 1e3, 1e-3, 1e30, 1e-30)


class NotReal(InputError):
    """A claim's right side is not a real number at some point."""


class Trial:
    """A `claim` over a `region`, with c open or at a `constant`.

    Attributes
    ----------
    side, opposing : str
        The side of the bounds that can confirm the claim, and of those that can refute it.
    """

    def __init__(
        self,
        claim: Claimed,
        region: Region,
        question: Question,
        bounds: Sequence[Bound],
        constant: float | None,
    ) -> None:
        assert claim.side
        self.claim, self.region, self.question, self.constant = claim, region, question, constant
        self.side, self.opposing = claim.side, OTHER_SIDE[claim.side]
        self.scale = Scale(claim.side == "upper")
        self._referees = Referees(bounds)
        self._brackets: dict[Point, Bracket] = {}
        self._right_sides: dict[Point, Callable[[float], float] | None] = {}

    def start(self, points: Sequence[Point]) -> None:
        """Refuse a claim that is not real at one of the `points`, and see how it moves with c."""
        if self.claim.right is None:
            return
        errors = [self.claimed(point) for point in points]
        if self.claim.has_c:
            self.scale = Scale.of(filter(None, errors), is_upper=self.side == "upper")

    def question_at(self, point: Point) -> Question:
        question = self.question
        dim, radius = question.dim and point.dim, question.radius and point.radius
        return replace(question, beta=point.beta, dim=dim, radius=radius)

    def bracket(self, point: Point) -> Bracket:
        if point not in self._brackets:
            self._brackets[point] = Bracket(point.privacy, self.question_at(point), self._referees)
        return self._brackets[point]

    def claimed(self, point: Point) -> Callable[[float], float] | None:
        """Return the error that is claimed at a point, for each c; or None if none is."""
        if point not in self._right_sides:
            self._right_sides[point] = self._right_side(point) if point in self.region else None
        right_side = self._right_sides[point]
        return right_side and (lambda c: self.claim.error(right_side(c)))

    def error(self, point: Point, c: float) -> float:
        """Return the error that is claimed at a point that has one."""
        claimed = self.claimed(point)
        assert claimed
        return claimed(c)

    def _right_side(self, point: Point) -> Callable[[float], float] | None:
        claim = self.claim
        if claim.right is None:
            assert claim.bound
            solved = Comparison(point.privacy, self.question_at(point), [claim.bound], ERROR)
            error = solved.findings[claim.bound].error
            return None if error is None else lambda c: c * error
        right_side = claim.right_side(point)
        tried = _USUAL_CONSTANTS if self.constant is None else (self.constant,)
        if not any(math.isfinite(right_side(c)) for c in tried):
            raise NotReal(
                f"the claim's right side is not a finite real number at {self.place(point)}: "
                "narrow the region with ‹given›"
            )
        return right_side

    def place(self, point: Point) -> str:
        """Write a point for people."""
        tiers = zip(point.eps, point.counts, strict=True)
        parts = [" and ".join(f"n = {_count(count)} at ε = {eps:.6g}" for eps, count in tiers)]
        parts += [f"β = {point.beta:.9g}"] if self.question.target.chance_unknown else []
        parts += [f"d = {point.dim:,}"] if self.question.dim else []
        parts += (
            [f"r = {point.radius:g}"] if self.question.radius not in (None, point.radius) else []
        )
        return ", ".join(parts)

    def is_proved(self, side: str, point: Point, c: float) -> bool:
        """Return whether the bounds on that side confirm the claim, or on the other refute it."""
        error = lenient(self.error(point, c), self.side)
        if side == self.opposing:  # A refutation needs a strict inequality.
            error = math.nextafter(error, math.inf if side == "lower" else -math.inf)
        return self.bracket(point).proves(side, error)

    def outcome(self, point: Point, c: float) -> str:
        if self.is_proved(self.side, point, c):
            return CONFIRMED
        return REFUTED if self.is_proved(self.opposing, point, c) else UNDECIDED

    def agrees(self, point: Point, c: float, error: float) -> bool:
        """Return whether the claim would hold at a point if this were the least possible error."""
        own = lenient(self.error(point, c), self.side)
        return error <= own if self.side == "upper" else error >= own

    def slack(self, side: str, point: Point) -> float:
        """Return the most slack that is refuted at a point, or the least that is confirmed."""
        error = self.bracket(point).end(side)
        fails, holds = self.scale.edge(lambda c: self.agrees(point, c, error))
        return holds if side == self.side else fails


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**13 else f"{count:.6g}"
