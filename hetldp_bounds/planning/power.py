"""The question about a test: its users, its bounds, and the rows that its clients run."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

from hetldp_bounds.core import checks
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError, marked
from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.limits import MOST_ROWS
from hetldp_bounds.options.declaring import Options, Progress
from hetldp_bounds.options.planning import DetectionOptions
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.deployment import tiers
from hetldp_bounds.planning.findings import Finding, Tier
from hetldp_bounds.planning.given import check_given, with_always_no
from hetldp_bounds.planning.preparation import check_weights, fitting, question_options
from hetldp_bounds.planning.question import Question, ask, check_units
from hetldp_bounds.planning.targets.detection import Detection
from hetldp_bounds.planning.unknowns import EFFECT, POWER, USERS, Unknown
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.design_scope import DESIGN
from hetldp_bounds.tasks.detection import Tested
from hetldp_bounds.tasks.mean import Mean
from hetldp_bounds.tasks.proportion import Proportion
from hetldp_bounds.tasks.registry import TASKS
from hetldp_bounds.theorems.power.power_normal import unrounded_users
from hetldp_bounds.users.privacy import Privacy, Users, as_privacy


def ask_test(asked: DetectionOptions) -> Question:
    """Check the options of a test, and fill in their defaults."""
    tested = [name for name, kind in TASKS.items() if kind.catalog_task == Tested.mechanisms_task()]
    task = checks.one_of(asked.task or Proportion.name, tested, "‹task›, for a test,")
    question = ask(task=task, range=asked.range, weights=asked.weights, always_no=asked.always_no)
    assert isinstance(question.estimand, Mean)
    question = replace(question, test=Detection.of(question.estimand, asked))
    check_units(question, vars(asked))
    return question


def detection_options(asked: Options, why: str) -> DetectionOptions:
    """Return the options of a test from among a command's. `why` says that a test is meant."""
    own = asked.given(DetectionOptions)
    for name in sorted(question_options(asked).keys() - own.keys()):
        raise InputError(f"{marked(name)} is for an estimate, but {why}")
    return DetectionOptions(**own)


def prepare_power(
    users: Users | None, n: int | None, asked: DetectionOptions
) -> tuple[Privacy, Question, Unknown]:
    """Check the arguments of a test, and return its users, its question and its unknown."""
    if users is None:
        raise InputError("‹eps› is missing, but a test needs the users' ε")
    privacy, question = with_always_no(as_privacy(users), asked.always_no), ask_test(asked)
    check_given(privacy, question)
    check_weights(question, privacy, privacy)
    if n is None:
        if asked.alternative is None:
            raise InputError(
                "‹alternative› is missing: give the value to detect, or give ‹n› to find the "
                "nearest one that can be detected"
            )
        return privacy, question, USERS
    if asked.alternative is not None and asked.power is not None:
        raise InputError("‹n›, ‹alternative› and ‹power› are all given, but one must be solved for")
    if 0 in question.detection.group_sizes(n):
        raise InputError(f"‹n› is {n:,}, which leaves the second group empty: give more users")
    # Each group is made whole from the proportions as they were given, just as in a plan for n.
    return replace(privacy, n=n), question, EFFECT if asked.alternative is None else POWER


def compare(
    privacy: Privacy, question: Question, unknown: Unknown, progress: Progress | None = None
) -> Comparison:
    """Solve every bound on the power of a test."""
    bounds = fitting(question, privacy.given, "lower", "upper")
    if privacy.given is Given.YES_NO:
        limits = [bound for bound in bounds if bound.side == "lower" and not bound.equal_weights]
        bounds += map(_for_design, limits)
    return Comparison(privacy, question, bounds, unknown, progress)


@cache
def _for_design(bound: Bound) -> Bound:
    """Return a limit on the power for the users' own design. Its statement takes any design."""
    anchor = bound.anchor and _for_design(bound.anchor)
    return replace(bound, takes=(Given.YES_NO,), scope=DESIGN, anchor=anchor).vouched_for()


def power_case(question: Question, users: Privacy, n: int, *, growing: bool) -> PowerCase:
    """Return a test on n of these users in standard form."""
    test = question.detection
    case = question.case(test.sample(users, n, growing), test.size or 0, test.chance)
    assert isinstance(case, PowerCase)
    return case


def approximate(comparison: Comparison) -> Finding:
    """Return the approximation, with each group rounded up as other calculators do."""
    finding, question = comparison.approximate, comparison.question
    if comparison.unknown is not USERS or finding.n is None:
        return finding
    users = unrounded_users(power_case(question, comparison.solver.privacy, 1, growing=True))
    test = question.detection
    shares = (1 - test.second_share, test.second_share)[: test.groups]
    sizes = tuple(math.ceil(users * float(share) * (1 - 1e-13)) for share in shares)
    return replace(finding, n=sum(sizes), per_group=sizes, unrounded_n=users)


def client_rows(comparison: Comparison) -> Privacy:
    """Return the users at the ε at which they run, which is what the best upper bound proves."""
    if best := comparison.upper.theorem:
        return comparison.solver.users(best)
    return comparison.solver.privacy.binned(MOST_ROWS, up=False)


def grouped_tiers(rows: Privacy, sizes: tuple[int, ...] | None) -> tuple[Tier, ...]:
    """Return `rows` by rising ε, with their users in groups of these `sizes`."""
    if not (sizes and any(sizes)):
        return ()
    per_group = list(zip(*(rows.counts_at(size).tolist() for size in sizes), strict=True))
    return tiers(rows, sum(sizes), count=map(sum, per_group), per_group=per_group)
