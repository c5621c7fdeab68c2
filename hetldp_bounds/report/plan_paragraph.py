"""A plan as one paragraph for a protocol or a grant, in none of this package's own names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.question import QuestionOptions
from hetldp_bounds.options.surveys import Compliance, FieldOptions, Questionnaire
from hetldp_bounds.planning import deployment
from hetldp_bounds.planning.answers import Plan, Sizing
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.fieldwork import direct_users
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import ask
from hetldp_bounds.report.commands import command_line
from hetldp_bounds.report.instructions import instructions
from hetldp_bounds.report.questions import goal, in_bins
from hetldp_bounds.report.remarks import vouched
from hetldp_bounds.statements.bound import CLAIMED
from hetldp_bounds.users.privacy import Privacy

_MOST_LISTED = 8


def explanation(plan: Plan, comparison: Comparison, users: Privacy) -> str:
    """Return the paragraph for a plan, whose `users` are as they were given."""
    question, best = plan.question, plan.sufficient
    channel = best.channel if best.mechanism else None
    # Any other mechanism takes only the ε of a design.
    runs_design = users.given is not Given.EPS or not channel or Given.YES_NO in channel.takes
    described = users if runs_design else replace(users, has_designs=False)
    sentences = [
        f"We will {goal(question, ' ')}.",
        *protection(described, channel.title if channel else None, comparison),
        *questionnaire(plan),
    ]
    if comparison.unknown.of(best) is None:
        sentences.append("No study of this design is proved to meet that target.")
    elif not best.mechanism and best.status != CLAIMED:
        sentences.append(
            "What is known beforehand already meets that target, so no answers are needed."
        )
    elif comparison.unknown.is_count:
        sentences += size_sentences(f"{best.n:,} respondents", plan, comparison)
    else:
        sentences.append(
            f"With {best.n:,} respondents, the target is {shown_to(best)} be met once every ε is "
            f"multiplied by {rounded(best.scale, 'upper')}."
        )
        least = rounded(plan.necessary.scale, "lower")
        limit = f"No {_methods(comparison)} meets it with a factor below {least}."
        sentences.append(vouched(plan.necessary, limit))
    usual = ask(task=question.task, dim=question.dim)
    names = [*QuestionOptions.declared(), *Compliance.declared(), *Questionnaire.declared()]
    options = {name: getattr(question, name, None) for name in names}
    changed = {
        name: value for name, value in options.items() if value != getattr(usual, name, None)
    }
    options = {"task": question.task, "dim": question.dim, **changed}
    if question.mean_within == question.range:
        options.pop("mean_within", None)
    options["channel"] = "FILE" if users.given is Given.MATRIX else None
    options["n"] = None if comparison.unknown.is_count else plan.users.n
    return " ".join([*sentences, *closing(plan, "plan", users, options)])


def questionnaire(plan: Plan) -> list[str]:
    """Say how several questions are asked, and what ε they take together."""
    if not (plan.total_eps and (questions := plan.question.questions or 1) > 1):
        return []
    each = "ε" if len(plan.users.eps) == 1 else "the largest ε"
    return [
        f"Each respondent answers all {questions:,} questions, with a new draw for each. Over all "
        f"of them, {each} totals {rounded(plan.total_eps, 'upper')}."
    ]


def shown_to(finding: Finding) -> str:
    """Return the words by which a finding vouches for what follows them."""
    return "claimed to" if finding.status == CLAIMED else "proved to"


def protection(users: Privacy, mechanism: str | None, comparison: Comparison) -> list[str]:
    """Say how the answers are protected, and what a respondent is told to do."""
    sentences = [_privacy_sentence(users, mechanism)]
    if bins := deployment.bins(comparison.solver, comparison.upper):
        sentences.append(in_bins(bins))
    if users.has_designs and comparison.upper.scale == 1 and len(users.written) <= _MOST_LISTED:
        for design in users.written:
            if words := instructions(design):
                whom = (
                    "Each respondent is told"
                    if len(users.eps) == 1
                    else f"Those on {design.spec} are told"
                )
                sentences.append(f'{whom}: "{words}"')
    return sentences


def _privacy_sentence(users: Privacy, mechanism: str | None) -> str:
    """Say how the answers are protected."""
    eps, shares = users.eps[::-1].tolist(), users.shares[::-1].tolist()

    def level(value: float) -> str:
        if value < float("inf"):
            return f"ε = {value:.4g}"
        if users.designs:
            return "ε = ∞ (some answer can give the truth away)"
        return "no privacy (a direct answer)"

    if len(eps) == 1:
        levels = f"{level(eps[0])} for everyone"
    elif len(eps) <= _MOST_LISTED:
        *first, last = (
            f"{level(e)} for {100 * share:.3g}%" for e, share in zip(eps, shares, strict=True)
        )
        levels = f"{', '.join(first)} and {last} of the respondents"
    else:
        levels = (
            f"{len(eps):,} values of ε from {eps[0]:.4g} to {eps[-1]:.4g}, each chosen by its "
            "respondents"
        )
    how = f", by {mechanism}," if mechanism else ""
    named = users.typed or ", ".join(filter(None, users.specs[:_MOST_LISTED]))
    kind = "its parameters are" if users.given is Given.BITS else "the survey design"
    design = f" ({kind} {named})" if users.has_designs and named else ""
    worst = " Each ε is the worst case over a yes and a no." if users.given is Given.YES_NO else ""
    return (
        f"Each respondent randomizes their own answer{how} before it is recorded{design}. That "
        f"gives local differential privacy, with {levels}.{worst}"
    )


def size_sentences(size: str, answer: Sizing, comparison: Comparison) -> list[str]:
    """Say how many respondents are enough, how many are needed, and what privacy costs."""
    larger = ", and so is any larger one" if comparison.upper.every_larger_n else ""
    sentences = [f"A sample of {size} is {shown_to(comparison.upper)} be enough{larger}."]
    each = " for each question" if answer.question.questions else ""
    if necessary := answer.necessary.n:
        methods = f"{_methods(comparison)} with the same privacy{each}"
        limit = f"No {methods} can do with fewer than {necessary:,}."
        sentences.append(vouched(comparison.lower, limit))
    direct, private = direct_users(comparison), comparison.approximate.n
    if direct and private and private > direct:
        sentences.append(
            f"Asking directly would take about {direct:,} respondents, so privacy multiplies the "
            f"sample by about {float(f'{private / direct:.3g}'):,g} (both by the normal "
            "approximation)."
        )
    if (own := answer.necessary_for_design) and own.n:
        claim = "is claimed to" if own.status == CLAIMED else "can"
        sentences.append(
            f"No analysis of this design's answers {claim} do with fewer than {own.n:,}."
        )
    if (other := answer.with_population_weights) and other.n:
        sentences.append(
            "If the choice of ε may be related to the answers, every respondent must have the same "
            f"weight, and {other.n:,} are then {shown_to(other)} be enough."
        )
    return sentences


def _methods(comparison: Comparison) -> str:
    return comparison.lower.scope.protocols.replace("protocol", "method")


def closing(answer: Sizing, command: str, users: Privacy, options: Mapping[str, Any]) -> list[str]:
    """Give the fieldwork, the assumptions, and how to cite and repeat the calculation."""
    sentences, field = [], answer.field
    if field and field.completed:
        allowed = [
            field.response_rate and f"a response rate of {100 * field.response_rate:.4g}%",
            field.design_effect and f"a design effect of {field.design_effect:g}",
            field.population_size and f"a population of {field.population_size:,}",
        ]
        invited = f" from {field.invited:,} invitations" if field.response_rate else ""
        sentences.append(
            f"Allowing for {' and '.join(str(each) for each in allowed if each)}, we aim for about "
            f"{field.completed:,} completed answers{invited}; that allowance is approximate."
        )
        if field.design_effect:
            sentences.append(
                "The design effect applies to the sampling variance, and not to the privacy noise."
            )
    survey = {name: getattr(field, name, None) for name in FieldOptions.declared()}
    line = command_line([command, "--eps", _as_typed(users)], {**options, **survey})
    return [
        *sentences,
        f"The calculation makes these assumptions: {'; '.join(answer.assumptions)}.",
        f"It was made with hetldp-bounds {version('hetldp-bounds')}, which implements and sharpens "
        "the bounds of Aliakbarpour, Fallah, Roy and Stevens (High-Probability Bounds for "
        "Heterogeneous Local Differential Privacy, arXiv:2510.11895); the sharper proofs come with "
        f"the software and are not peer-reviewed. To repeat it, run: {line}",
    ]


def _as_typed(users: Privacy) -> str:
    """Return text for --eps that gives these users again, or else a file's place holder."""
    if users.typed or len(users.eps) > 4 * _MOST_LISTED:
        return users.typed or "FILE"
    counts = users.counts_at(int(users.cumulative[-1])).tolist()
    parts = zip(users.specs, users.eps.tolist(), counts, strict=True)
    return ",".join(f"{spec or repr(eps)}:{count}" for spec, eps, count in reversed(list(parts)))
