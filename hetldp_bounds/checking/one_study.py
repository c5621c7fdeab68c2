"""Holds a claimed bound against the proved ones, as `validate` does before it simulates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from hetldp_bounds.checking.as_bounds import as_bounds, read_claims
from hetldp_bounds.checking.brackets import OTHER_SIDE, Bracket, Referees, lenient
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.checking import WithClaims
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import fitting
from hetldp_bounds.planning.question import Question
from hetldp_bounds.statements.bound import CLAIMED, MINIMAX, Bound
from hetldp_bounds.statements.outcomes import REFUTED
from hetldp_bounds.validation.verdicts import Check, Validation, all_hold


def with_claims(asked: WithClaims, question: Question, chosen: list[Bound]) -> list[Bound]:
    """Return the bounds to try: the caller's claims and the bounds named, or else all `chosen`."""
    claims, named = read_claims(asked.claim), chosen if question.bound else []
    for claim in (claim for claim in claims if claim.side is None):
        raise InputError(f"‹claim› is {quoted(claim.text)}, but it must be an inequality")
    if asked.constant is None:
        return [*as_bounds(claims, None, question), *named] if claims else chosen
    return as_bounds([*claims, *read_claims(named)], asked.constant, question)


class Proofs:
    """What the proved bounds settle of a comparison's bounds, and those left `to_simulate`.

    A false bound that the caller has `named` is still run, to show how often it misses.
    """

    def __init__(self, comparison: Comparison, named: Sequence[Bound]) -> None:
        having = [b for b, finding in comparison.findings.items() if comparison.unknown.of(finding)]
        settled = {bound: _settled(comparison, bound) for bound in having}
        self._checks = [check for check in settled.values() if check]
        self.to_simulate = [
            bound
            for bound, check in settled.items()
            if check is None
            or (check.verdict == REFUTED and bound in named and (bound.mechanism or bound.family))
        ]

    def added_to(self, simulated: Validation) -> Validation:
        seen = {check.bound for check in simulated.checks if check.verdict == REFUTED}
        checks = (*simulated.checks, *(check for check in self._checks if check.bound not in seen))
        return replace(simulated, checks=checks, holds=all_hold(checks))


def _settled(comparison: Comparison, bound: Bound) -> Check | None:
    """Return the check of a claimed bound, unless it is left for a simulation to decide."""
    finding, users, side = comparison.findings[bound], comparison.solver.privacy, bound.side
    if bound.status != CLAIMED or not (finding.error and finding.beta):
        return None
    question = replace(comparison.question.without_mechanism(), beta=finding.beta, error=None)
    question = replace(question, estimator=MINIMAX)
    # A limit on one design says nothing of a claim that some protocol exists.
    proved = [b for b in fitting(question, users.given) if bound.mechanism or not b.limits_a_design]
    bracket, opposing = Bracket(users, question, Referees(proved)), OTHER_SIDE[side]
    check = Check(
        bound=bound.name,
        side=side,
        mechanism=bound.mechanism,
        error=finding.error,
        beta=finding.beta,
        bound_status=CLAIMED,
        status="proved",
    )
    error, end = lenient(finding.error, side), bracket.end(opposing)
    if end > error if side == "upper" else end < error:
        best = bracket.best(opposing)
        deed = "no protocol does better than" if side == "upper" else "a protocol reaches"
        proof = best.bound if best else "ignoring the reports"
        return replace(
            check, verdict=REFUTED, reason=f"{deed} {rounded(end, opposing)}, by {proof}"
        )
    # A cap at the error with no data is met by ignoring the mechanism's reports.
    is_capped = side == "upper" and math.isclose(
        finding.error, question.no_data_error, rel_tol=1e-9
    )
    if (bound.mechanism and not is_capped) or (side == "lower" and bound.family):
        return None
    if bracket.proves(side, error):
        return replace(check, verdict="consistent", reason="a proved bound is at least as strong")
    span = f"{rounded(bracket.end('lower'), 'lower')} to {rounded(bracket.end('upper'), 'upper')}"
    missing = "mechanism" if side == "upper" else "hard family"
    reason = f"it lies within the proved bracket, {span}, and names no {missing} to simulate"
    return replace(check, reason=reason)
