"""What follows the bracket of a plan or of `bounds`: remarks, what to deploy, and assumptions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.words import assumes, counted, rounded
from hetldp_bounds.planning.answers import Study
from hetldp_bounds.report import minimax, notes, remarks, rota, tables
from hetldp_bounds.report.blocks import Block

# A report of more bits than this is long, and a mechanism with shorter ones is shown beside it.
_SHORT_REPORT = 1024


def blocks(answer: Study, own: Iterable[str] = (), fieldwork: Sequence[Block] = ()) -> list[Block]:
    """Return the rest of the screen, given the answer's `own` remarks."""
    others = [*minimax.sentences(answer), *remarks.alternatives(answer, answer.unknown.written)]
    shown = ["\n".join([*remarks.reasons(answer), *own, *others, *answer.notes]), *fieldwork]
    shown += _deploying(answer)
    if answer.show_all:
        if answer.mechanisms:
            shown.append(tables.mechanisms(answer.mechanisms, answer.unknown))
        shown.append(tables.every_bound(answer.bounds, answer.unknown))
        closing = [assumes(answer.assumptions)]
    else:
        closing = [
            assumes(notes.main_assumptions(answer)),
            "Add --all for the other assumptions, every mechanism and every bound.",
        ]
    return [*shown, "\n".join([*answer.question.estimand.hints(), *closing])]


def _deploying(answer: Study) -> Iterator[Block]:
    if not (answer.best.mechanism and answer.mechanisms):
        if answer.tiers:
            yield tables.tiers("Tiers", answer.tiers)
        return
    best = answer.mechanisms[0]
    bits = "1 bit" if best.bits == 1 else f"up to {best.bits:,} bits"
    title = f"Deploy {best.title} ({best.name}). Each user sends {bits}."
    if answer.rota:
        yield tables.tiers(title, answer.tiers)
        yield from rota.blocks(answer.rota, answer.mechanisms, answer.unknown)
        return
    yield tables.tiers(title, answer.tiers, best)
    if not tables.shows_settings(answer.tiers, best):
        yield f"Each client runs at {tables.eps_of_clients(best)}; --json has the settings."
    if best.bits > _SHORT_REPORT:
        yield from _short_reports(answer)


def _short_reports(answer: Study) -> Iterator[str]:
    unknown = answer.unknown
    for short in [each for each in answer.mechanisms if each.bits <= _SHORT_REPORT][:1]:
        ratio = unknown.of(short) / unknown.of(answer.best)
        name = f" --mechanism {short.name} plans it." if short.name in CHANNELS else ""
        yield (
            f"Those reports are long. The best mechanism with short ones is {short.title}, at "
            f"{counted(short.bits, 'bit')} a user. It gives {unknown.noun} = "
            f"{rounded(unknown.of(short), 'upper')} ({short.status}), {ratio:.3g} times that.{name}"
        )
