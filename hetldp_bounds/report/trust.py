"""How the answer of `trust` reads on the screen, and what it rests on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from hetldp_bounds.core.words import assumes, eps_span, rounded
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.trusting import ShuffledTier
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.notes import about_eps
from hetldp_bounds.report.questions import describe, goal
from hetldp_bounds.report.tables import excerpt

if TYPE_CHECKING:
    from hetldp_bounds.commands.trust import Trust

# Each model's name in words, and whom its users trust.
MODELS = {
    "local": ("locally", "nobody"),
    "shuffled": ("behind a shuffler", "a shuffler, and the honest users of their tier"),
    "central": ("with a curator", "a server, which sees every true value"),
    "no_privacy": ("with no privacy", "everyone who sees the result"),
}


def blocks(answer: Trust) -> list[Block]:
    question, target, unknown = answer.question, answer.question.target, answer.unknown
    asked = f"How small is {target.measure()} in {question.subject()}{target.certainty()}"
    if unknown.is_count:
        asked = f"How many users does it take to {goal(question)}"
    findings = answer.models()
    columns = {
        "": [MODELS[model][0] for model in findings],
        f">{unknown.heading}": list(map(unknown.written, findings.values())),
        "status": [f.status if f.bound else "" for f in findings.values()],
        "each user trusts": [MODELS[model][1] for model in findings],
    }
    users = describe(answer.users, proportions=unknown.is_count)
    shown: list[Block] = [
        f"{asked},\nunder each kind of trust?\n{users}",
        Table.of_columns("", columns),
        "\n".join(answer.notes),
    ]
    delta = f"at δ = {answer.delta:.15g} (proved)"
    if tiers := answer.shuffled.tiers:
        mechanism = answer.shuffled.channel.title
        title = f"Behind a shuffler, clients run {mechanism}, and keep their ε {delta}"
        shown.append(
            _tiers(title, tiers, ">local ε to run", [f"{t.local_eps:.15g}" for t in tiers])
        )
    if tiers := answer.after_shuffling:
        title = f"If today's clients change nothing, a shuffler limits their ε {delta}"
        cells = [rounded(t.eps, "upper") if t.eps < t.local_eps else "no gain" for t in tiers]
        shown.append(_tiers(title, tiers, ">ε after shuffling", cells))
    return [*shown, assumes(answer.assumptions)]


def _tiers(title: str, tiers: Sequence[ShuffledTier], heading: str, cells: Sequence[str]) -> Table:
    title, shown = excerpt(title, list(zip(tiers, cells, strict=True)))
    rows = [
        [
            eps_span(tier.chosen_from, tier.chosen_to),
            rounded(tier.count),
            cell,
            rounded(tier.honest),
        ]
        for tier, cell in shown
    ]
    return Table(title, ["ε", ">users", heading, ">if so many honest users report"], rows)


def notes(answer: Trust) -> Iterator[str]:
    """Yield what a reader might otherwise take wrongly from the four numbers."""
    yield (
        "Each number is sufficient. The shuffler's promise has a δ; the local and the curator's "
        "have none."
    )
    for model, finding in answer.models().items():
        name = MODELS[model][0]
        if finding.same_as:
            yield (
                f"No better protocol is proved {name}, so that row has the one "
                f"{MODELS[finding.same_as][0]}."
            )
        elif finding.reason:
            yield f"There is no number {name}: {finding.reason}."
    central, behind = (answer.unknown.of(each) for each in (answer.central, answer.shuffled))
    if central and behind and behind < central:
        yield "The shuffler does better than the curator here, as it is allowed a δ."
    runs = (finding.channel for finding in (answer.local, answer.shuffled) if finding.mechanism)
    for channel in dict.fromkeys(runs):
        if channel.shared_randomness:
            yield (
                f"In {channel.title}, each client must draw {channel.shared_randomness} itself, "
                "and send it along. If the server hands that out, it knows whose report is whose, "
                "and the shuffle is undone."
            )
    if any(
        tier.chosen_from < tier.chosen_to
        for tier in (*answer.after_shuffling, *answer.shuffled.tiers)
    ):
        yield (
            "The ε are merged into bins. A report must then name only its bin, and unless it is a "
            "randomized response, all the clients of a bin must run one ε. No user's ε is ever "
            "above their own."
        )
    if (n := answer.shuffled.n) and answer.shuffled.tiers and answer.delta * n > 1:
        yield (
            "δ is above 1/n. So large a δ is a weak promise, as it would allow some users' values "
            "to be shown."
        )


def assumptions(question: Question) -> tuple[str, ...]:
    """Return what the numbers rest on."""
    return (
        about_eps(question),
        "the data are the worst possible, and so are those of the other users",
        "each user sends one report, which shows nothing of them but their tier",
        "the shuffler does not collude with the server",
        "for the accuracy, every user reports as planned",
    )
