"""Tries to refute each bound by simulation."""

from __future__ import annotations

from hetldp_bounds.checking.one_study import Proofs, with_claims
from hetldp_bounds.core.errors import InputError, marked
from hetldp_bounds.options.checking import WithClaims
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.surveys import HypothesisOptions
from hetldp_bounds.options.theorems import ValidateOptions
from hetldp_bounds.options.trusting import Shuffling, TrustOptions
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.power import detection_options
from hetldp_bounds.planning.preparation import chance_asked, counted, prepare, question_options
from hetldp_bounds.planning.trusting import Shuffler, prepare_trust, under_each_trust
from hetldp_bounds.planning.unknowns import ERROR
from hetldp_bounds.report import trust
from hetldp_bounds.report.notes import assumptions
from hetldp_bounds.validation import risks, scheduling, testing, trusted
from hetldp_bounds.validation.machines import Machines
from hetldp_bounds.validation.simulating import Run
from hetldp_bounds.validation.verdicts import PlanValidation, Validation

_OF_THE_RUN = ("trials", "seed", "workers", "scheduler", "executor", "progress")


@takes(ValidateOptions)
def validate(asked: ValidateOptions) -> Validation:
    """Return whether simulation agrees with each bound that `bounds` would give.

    An upper bound's mechanism runs on its worst known distributions, and our best protocol runs on
    each lower bound's hard family. With `error`, each bound's chance of an error that large is
    checked. With the options of `power`, the size and the power of that test are checked instead.

    A `claim`, or a bound of your own, is first held against the proved bounds, as in `check`.

    With `delta`, the shuffler's row and the curator's row of `trust` are checked.

    One seed gives one result, wherever the trials run. If Ctrl-C or a failure of the machines cuts
    the run short, the result holds the trials done so far.

    Examples
    --------
    >>> result = validate("0.5:600,2:400", bound="rr_upper", trials=2000)
    >>> result.holds, result.checks[0].distribution, result.checks[0].verdict
    (True, 'mean 0', 'consistent')
    """
    machines = Machines(asked.workers, asked.executor, asked.scheduler)
    run = Run(asked.trials, asked.seed, machines, asked.progress)
    if asked.plan is not None:
        from hetldp_bounds.validation.plans import validate_plan  # It loads the estimators.

        for name in asked.given(but=["plan", *_OF_THE_RUN]):
            raise InputError(
                f"‹plan› says what to simulate, so {marked('eps' if name == 'users' else name)} "
                "cannot"
            )
        return validate_plan(asked.plan, run)
    if asked.given(Shuffling):
        return _validate_trust(asked, run)
    if test := asked.given(HypothesisOptions):
        return _validate_test(asked, run, f"{marked(next(iter(test)))} asks about a test")

    users, question, chosen = prepare(asked.users, asked.n, question_options(asked))
    scheduling.refuse_if_too_large(counted(users, n_is_given=asked.n is not None), question)
    unknown, progress = chance_asked(question) or ERROR, asked.progress
    solving = (lambda name, _: progress(f"solving {name}", 0.0)) if progress else None
    comparison = Comparison(users, question, with_claims(asked, question, chosen), unknown, solving)
    findings, study = comparison.findings, (question, users, assumptions(question))
    skipped = tuple(finding for finding in findings.values() if not unknown.of(finding))
    if not question.target.chance_unknown:
        planned = risks.planned_checks(comparison, [b for b in findings if findings[b].error])
        return run.validation(risks.RiskValidation, planned, *study, skipped=skipped)
    proofs = Proofs(comparison, chosen)
    planned = scheduling.planned_checks(comparison, proofs.to_simulate)
    return proofs.added_to(run.validation(Validation, planned, *study, skipped=skipped))


def _validate_test(asked: ValidateOptions, run: Run, why: str) -> Validation:
    for name in asked.given(WithClaims):
        raise InputError(f"{marked(name)} is for an error, but {why}")
    comparison = testing.planned_test(asked.users, asked.n, detection_options(asked, why))
    question, users = comparison.question, comparison.solver.privacy
    planned = list(testing.planned_checks(comparison))
    return run.validation(testing.PowerValidation, planned, question, users, assumptions(question))


def _validate_trust(asked: ValidateOptions, run: Run) -> Validation:
    own = asked.given(TrustOptions)
    for name in sorted(asked.given(but=_OF_THE_RUN).keys() - own.keys()):
        raise InputError(f"{marked(name)} does not go with ‹delta›, which asks about trust")
    users, question, unknown = prepare_trust(TrustOptions.of(own))
    if not question.target.chance_unknown:
        raise InputError(f"with ‹delta›, validate checks a chance, which ‹loss={asked.loss}› lacks")
    models = under_each_trust(users, question, unknown, Shuffler.of(asked, question))
    planned = [
        check
        for model in ("shuffled", "central")
        for check in trusted.planned_checks(model, models[model])
    ]
    if not planned:
        raise InputError("there is nothing to simulate, as no users are needed or none are enough")
    plan = "the accuracy behind a shuffler, and with a curator"
    assumed = trust.assumptions(question)
    return run.validation(PlanValidation, planned, question, users, assumed, plan=plan)
