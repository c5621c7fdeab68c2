"""The tables of an answer: its bracket, its tiers, its mechanisms and its bounds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from hetldp_bounds.core.words import eps_span, rounded
from hetldp_bounds.planning.answers import Answer
from hetldp_bounds.planning.findings import Deployment, Finding, Tier
from hetldp_bounds.planning.unknowns import Unknown
from hetldp_bounds.report.blocks import Table
from hetldp_bounds.statements.design_scope import DESIGN

_MOST_ROWS = 12
Row = TypeVar("Row")
_ABOUT_THE_ROW = ("eps", "eps_to", "count", "weight")


def role_text(role: str) -> str:
    """Write the name of a field of the bracket in words."""
    return role.replace("_for_design", " for this design")


def bracket(answer: Answer) -> Table:
    """Return the lower findings, any approximate one, and the upper one, in that order."""
    unknown, roles = answer.unknown, answer.bracket()
    *_, low, high = (unknown.of(f) for f in roles.values() if f.side != "approximate")
    # An approximation that lies outside the proved bracket is known to be wrong.
    middle = unknown.of(roles["approximate"]) if "approximate" in roles else None
    if middle is None or not (low or 0) <= middle <= (high or 0):
        roles.pop("approximate", None)
    return ends("", unknown, roles, named=answer.show_all or bool(answer.question.bound))


def ends(title: str, unknown: Unknown, roles: Mapping[str, Finding], *, named: bool) -> Table:
    """Return a row for each finding, with its bound and its mechanism if they are to be `named`."""
    findings = roles.values()
    columns = {
        "": list(map(role_text, roles)),
        f">{unknown.heading}": list(map(unknown.written, findings)),
        "status": [f.status if f.bound else "" for f in findings],
    }
    if named:
        columns["bound"] = [f.bound or "" for f in findings]
        columns["mechanism"] = [f.mechanism or "" for f in findings]
    return Table.of_columns(title, columns)


def every_bound(findings: Iterable[Finding], unknown: Unknown) -> Table:
    """Return what each bound says, by side and then by its number."""
    rows = [
        [f.name or "", f.side, f.grade or "", unknown.written(f), status_text(f)]
        for f in sorted(findings, key=lambda f: (f.side, unknown.of(f) is None, unknown.of(f)))
    ]
    return Table("Every bound", ["bound", "side", "grade", f">{unknown.heading}", "status"], rows)


def status_text(finding: Finding) -> str:
    """Say why a finding has no number, or else what its number is."""
    marks = {
        finding.status: True,
        "vacuous": finding.vacuous,
        "for the design": finding.scope is DESIGN,
    }
    return finding.reason or ", ".join(mark for mark, applies in marks.items() if applies)


def excerpt(title: str, rows: Sequence[Row], *, in_full: bool = False) -> tuple[str, list[Row]]:
    """Return a few evenly spaced rows, and a title that says if some were left out.

    Rows that clients run are never merged for the screen, as merged rows were not proved.
    """
    if in_full or len(rows) <= _MOST_ROWS:
        return title, list(rows)
    places = (round(step * (len(rows) - 1) / (_MOST_ROWS - 1)) for step in range(_MOST_ROWS))
    return f"{title}: {_MOST_ROWS} of the {len(rows):,} rows in --json", [rows[at] for at in places]


def shows_settings(listed: Sequence[Tier], deployment: Deployment) -> bool:
    """Return whether the table of these tiers has a row for each row that clients run."""
    clients = {
        (row["eps"], row["eps_to"]) for row in deployment.clients if None not in row.values()
    }
    answering = {(tier.eps, tier.eps_to) for tier in listed if tier.weight}
    return len(listed) <= _MOST_ROWS and answering <= clients


def tiers(title: str, listed: Sequence[Tier], deployment: Deployment | None = None) -> Table:
    """Return the tiers, with the settings of their clients. Many are merged into a few rows."""
    total, size = sum(tier.count for tier in listed), -(-len(listed) // _MOST_ROWS)
    groups = [listed[start : start + size] for start in range(0, len(listed), size)]
    counts = [sum(tier.count for tier in group) for group in groups]
    columns = {
        "ε" if size == 1 else "ε, in summary": [eps_span(g[0].eps, g[-1].eps_to) for g in groups],
        ">users": list(map(rounded, counts)),
        ">share of\nusers": [f"{count / total:.1%}" for count in counts],
    }
    if listed[0].weight is not None:
        columns[">share of\nestimate"] = [f"{sum(t.weight or 0 for t in g):.1%}" for g in groups]
    if size == 1 and any(tier.design for tier in listed):
        columns["design"] = [tier.design or "symmetric" for tier in listed]
    if deployment and shows_settings(listed, deployment):
        # Those who stay silent have the least ε, and are no clients.
        silent = [""] * (len(listed) - len(deployment.clients))
        for name in (name for name in deployment.clients[0] if name not in _ABOUT_THE_ROW):
            cells = [_number(row[name]) for row in deployment.clients]
            columns[f">{deployment.headings.get(name, name)}"] = [*silent, *cells][-len(listed) :]
    return Table.of_columns(title, columns)


def eps_of_clients(deployment: Deployment) -> str:
    """Say at which ε a client runs."""
    return "its own ε" if deployment.own_eps else "the least ε of its bin"


def mechanisms(deployments: Iterable[Deployment], unknown: Unknown) -> Table:
    """Return each mechanism, with its bits and the settings of its clients."""
    rows = [
        [d.name, rounded(unknown.of(d), "upper"), d.status, f"{d.bits:,}", _settings_cell(d)]
        for d in deployments
    ]
    columns = ["mechanism", f">{unknown.heading}", "status", ">bits"]
    return Table("Mechanisms", [*columns, "settings, as --json names them"], rows)


def _settings_cell(deployment: Deployment) -> str:
    """Write the settings that differ from the defaults, and then those of each tier."""
    clients, shared = deployment.clients, deployment.settings.not_default()
    too_many = len(clients) > _MOST_ROWS // 2
    shared = {name: value for name, value in shared.items() if too_many or name not in clients[0]}
    lines = [_listed(shared)] if shared else []
    if too_many:
        return "\n".join([*lines, f"each client runs at {eps_of_clients(deployment)}"])
    for row in clients:
        own = {name: value for name, value in row.items() if name not in _ABOUT_THE_ROW}
        lines.append(f"at ε = {row['eps']:.4g}: {_listed(own)}")
    return "\n".join(lines)


def _listed(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_number(value)}" for name, value in values.items())


def _number(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
