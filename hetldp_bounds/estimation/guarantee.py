"""The error that the catalogue proves for the users who answered."""

from __future__ import annotations

from dataclasses import replace

from hetldp_bounds.channels.rr_settings import WINDOW
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import ErrorBound
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import available
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.planning.unknowns import ERROR
from hetldp_bounds.statements.bound import MINIMAX, Bound
from hetldp_bounds.users.privacy import Privacy

# A planned error is proved again a little below itself, so that rounding cannot widen an interval.
_ROOM = 1e-9
_USUAL = "optimal"


def users_of(answers: Answers) -> Privacy:
    """Return the users who gave these answers."""
    return Privacy.of_tiers(answers.eps, answers.users_in(), answers.designs)


def targets(protocol: Protocol) -> list[float]:
    """Return the errors to try first: none without a plan."""
    planned = protocol.question.error
    return [planned * (1 - _ROOM), planned] if planned else []


def proved_error(protocol: Protocol, users: Privacy, *, least: bool) -> ErrorBound | None:
    """Return an error that the estimate stays below, but for a chance of β.

    Unless the `least` is wanted, the planned error will do. Nothing in a stored plan is taken on
    trust: its bound is worked out again for these users.
    """
    question, bounds = protocol.question, _bounds(protocol, users)
    planned = protocol.plan and protocol.plan.bound
    found: list[ErrorBound] = []
    for error in targets(protocol):
        asked = replace(question, error=error)
        for bound in sorted(bounds, key=lambda bound: bound.name != planned):
            if not found and (bound.name == planned or not least) and _proves(bound, users, asked):
                found.append(ErrorBound(error, bound.name, question.error))
    if least or not found:
        best = Comparison(users, question, bounds, ERROR).upper
        if best.error and best.bound:
            found.append(ErrorBound(best.error, best.bound, question.error))
    return min(found, key=lambda each: each.value, default=None)


def least_error(protocol: Protocol, users: Privacy) -> ErrorBound:
    """Return the least error that is proved, and refuse a study for which there is none."""
    if (found := proved_error(protocol, users, least=True)) is None:
        weights = protocol.settings.weights or protocol.question.weights
        cause = f"with {weights} weights" if weights != _USUAL else "for these users"
        raise InputError(f"no bound covers ‹mechanism={protocol.channel.name}› {cause}")
    return found


def _proves(bound: Bound, users: Privacy, question: Question) -> bool:
    case = Solver(users, question, ERROR).case(bound, question.error)
    if bound.objection(case):
        return False
    return bound.claim(case, bound.tune(case) if bound.tune else {}).margin > 0


def _bounds(protocol: Protocol, users: Privacy) -> list[Bound]:
    """Return the upper bounds that are about this estimate, from users at their own ε."""
    rule = protocol.settings.weights
    tiers = len(users.eps) - (users.eps[-1] == 0)
    rule = _USUAL if rule in (None, "population") or (rule == WINDOW and tiers == 1) else rule
    fitting = [
        bound
        for bound in available(protocol.question)
        if bound.channel is protocol.channel
        and bound.side == "upper"
        and protocol.question.is_answered_by(bound)
        and bound.grade != "rate"
        and bound.estimator != MINIMAX
        and bound.answers(users.given)
        and (bound.equal_weights or bound.options.get("weights", _USUAL) == rule)
    ]
    if rule == WINDOW:  # The proof must be for the very weights that the estimate has.
        chosen = protocol.settings.chosen()
        fitting = [replace(b, tune=lambda _: chosen) for b in fitting if not b.equal_weights]
    # A bound that merges tiers is about clients who ran at other ε than these did.
    whole = [bound for bound in fitting if (bound.tiers or tiers) >= tiers]
    if any(bound.grade == "sharp" for bound in whole):
        return whole
    sharp = [bound for bound in fitting if bound.grade == "sharp" and not bound.anchor]
    return whole + [replace(bound, tiers=None) for bound in sharp[:1]]
