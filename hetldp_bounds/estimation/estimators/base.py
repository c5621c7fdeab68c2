"""Estimator: what a mechanism's reports look like, and how an estimate is made from them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from importlib import import_module
from typing import Any

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import NOT_TESTED, Agreement
from hetldp_bounds.estimation.results import Estimate

# The options that only a table of one answer a user, or of their counts, has a use for.
_FOR_ANSWERS = ("by", "weight_column", "yes", "no")


class Estimator(ABC):
    """The estimator of every channel whose `reports` names this one's file.

    Attributes
    ----------
    takes_tests : bool
        Whether it has a test against a value, and intervals for repeated looks.
    """

    takes_tests = False

    @abstractmethod
    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        """Return the answers in a table. `options` are the file options of `estimate`."""

    def check_run(self, run: Any, planned: Protocol | None) -> bool:
        """Return whether this has checked that the mechanism `run` is the one that was planned.

        Most leave that to a comparison of the settings, and so need no plan.
        """
        return False

    def from_tally(self, protocol: Protocol, tally: Answers, reports: Any, run: Any) -> Answers:
        """Return the answers, given the `tally` that the mechanism `run` made of its `reports`."""
        return tally

    def users_by_row(self, protocol: Protocol, answers: Answers) -> Array:
        """Return the number of users in each row of the answers."""
        return answers.users_in()

    def fitted(self, protocol: Protocol, answers: Answers) -> tuple[Protocol, Answers]:
        """Return the protocol with its `dim`, and the answers with their users. Refuse a misfit."""
        if protocol.plan:
            protocol.plan.check_fit(answers)
        return protocol, answers

    @abstractmethod
    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        """Refuse reports that the mechanism sends with a chance under `level`, on any data."""

    @abstractmethod
    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        """Return the estimate and its interval for one look, with the protocol's weights."""

    def biased(self, protocol: Protocol, answers: Answers, usual: Estimate) -> list[float]:
        """Return each value by the minimax estimator's settings, given the `usual` figures."""
        raise NotImplementedError

    def agreement(self, protocol: Protocol, answers: Answers) -> Agreement:
        """Test whether one value fits every tier."""
        return NOT_TESTED


def estimator_of(channel: Channel) -> Estimator:
    """Return the estimator for a channel's reports."""
    estimator: Estimator = import_module(f"{__package__}.{channel.reports}").ESTIMATOR
    return estimator


def refuse_options(what: str, **options: Any) -> None:
    """Refuse the first of these options that was given, as `what` has no use for it."""
    for name, value in options.items():
        if value is not None and value is not False:
            raise InputError(f"‹{name}› is not for {what}")


def options_for_sums(protocol: Protocol, options: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords of `read_sums`, and refuse the options that sums have no use for."""
    what = f"the sums of ‹mechanism={protocol.channel.name}›"
    refuse_options(what, **{name: options[name] for name in _FOR_ANSWERS})
    kept = {name: value for name, value in options.items() if name not in _FOR_ANSWERS}
    return {**kept, "usual_eps": protocol.usual_eps}


def stated_size(protocol: Protocol, noun: str = "dim") -> str:
    """Begin a sentence about a size that the plan or an option gave, and the answers lack."""
    plan = protocol.plan
    return f"{plan.name} does not fit the answers: its {noun} is" if plan else f"‹{noun}› is"
