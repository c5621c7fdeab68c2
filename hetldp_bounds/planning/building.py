"""Builds the object of the package `mechanisms` that runs a planned mechanism."""

from __future__ import annotations

import inspect

from hetldp_bounds.inputs.privacy import Privacy
from hetldp_bounds.mechanisms import BY_NAME, Mechanism, MechanismError
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question


def build(
    finding: Finding, users: Privacy, question: Question, *, standard: bool = False
) -> Mechanism:
    """Return the mechanism of an upper bound's `finding`, set up for these users.

    With `standard`, it takes data in standard form, and otherwise in their own units.
    """
    assert finding._bound and users.n
    channel, sample = finding._channel, users._whole(users.n)
    if (kind := channel.implementation or BY_NAME.get(channel.name)) is None:
        raise MechanismError(f"{channel.name} has no implementation to run")
    options = {**finding._bound.options, **finding._settings.chosen()}
    options |= question.estimand.data_options(standard=standard)
    for name in options.keys() - inspect.signature(kind).parameters.keys():
        raise MechanismError(f"{channel.name} has no option {name}")
    return kind(sample.eps, counts=sample.counts, **options)
