"""An estimate for each group, and the comparison of two."""

from __future__ import annotations

from dataclasses import fields, replace

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.estimation.anytime import Looks
from hetldp_bounds.estimation.comparing import AskedTest, compare
from hetldp_bounds.estimation.intervals import many_intervals
from hetldp_bounds.estimation.one_sample import figures, level_of_an_end, study_of
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import Figures, GroupEstimate
from hetldp_bounds.estimation.results import Estimate


def by_group(
    protocol: Protocol, answers: Answers, test: AskedTest | None, looks: Looks | None
) -> Estimate:
    """Return each group's figures. Two groups of different people are also compared."""
    question, obstacle = protocol.question, test and _why_not_compared(answers)
    is_expected = len(answers.groups) == 2 and not answers.overlap
    if test and obstacle and (test.is_explicit or is_expected):
        raise InputError(f"the groups cannot be compared, as {obstacle}")
    samples = {name: part for name, part in answers.groups.items() if part.is_informative}
    studies = [study_of(question, part) for part in samples.values()]
    if looks:
        ends = [looks.evidence(question, part).interval(question.beta) for part in samples.values()]
    else:
        ends = many_intervals(studies, level_of_an_end(question))
    groups = {
        name: GroupEstimate(group=name, n=int(part.counts.sum()), missing=part.missing)
        for name, part in answers.groups.items()
    }
    for (name, part), study, own in zip(samples.items(), studies, ends, strict=True):
        alone = figures(question, part, study, own)
        shared = {each.name: getattr(alone, each.name) for each in fields(Figures)}
        groups[name] = GroupEstimate(group=name, **shared)

    whole = Estimate(
        question=question,
        source=answers.source,
        n=sum(group.n for group in groups.values()),
        missing=answers.missing,
        groups=tuple(groups.values()),
        not_compared=obstacle or None,
    )
    if not test or obstacle or question.dim:
        return whole
    pair = list(samples.values())
    difference, outcome = compare(question, pair, list(groups.values()), test, looks)
    return replace(whole, difference=difference, test=outcome)


def _why_not_compared(answers: Answers) -> str | None:
    """Return the end of a sentence, unless there are two groups of different people."""
    names = list(answers.groups)
    if len(names) == 1:
        return f"every answer is in the group {quoted(names[0])}."
    if len(names) > 2:
        return f"a test is for two, and there are {len(names):,}."
    for name, part in answers.groups.items():
        if not part.is_informative:
            return f"the group {quoted(name)} has no answer with an ε above 0."
    return answers.overlap and f"a comparison needs different people, and {answers.overlap}"
