"""The arguments of the commands that show and check theorems."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from hetldp_bounds.core.limits import MOST_SEED, MOST_TRIALS
from hetldp_bounds.options.checking import WithClaims
from hetldp_bounds.options.declaring import EXPERTS, OUTPUT, Options, like, option, switch, whole
from hetldp_bounds.options.question import (
    OnUsers,
    Problem,
    QuestionOptions,
    Sized,
    Watched,
    WithMatrix,
)
from hetldp_bounds.options.surveys import HypothesisOptions
from hetldp_bounds.options.trusting import Shuffling
from hetldp_bounds.text.numbers import parse_count

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from hetldp_bounds.channels.base import Channel
    from hetldp_bounds.core.matrix import MatrixLike
    from hetldp_bounds.estimation.planned import PlanLike
    from hetldp_bounds.mechanisms import Mechanism
    from hetldp_bounds.statements.bound import Bound
    from hetldp_bounds.users.privacy import Users


@dataclass(frozen=True)
class FormulaOptions(HypothesisOptions, WithMatrix, Problem, Sized):
    main = ("steps", "latex", "users", "error")

    name: str | Bound | None = option(
        "A bound's name, or a label of the paper such as thm:RR.", "NAME"
    )
    _: KW_ONLY
    steps: bool = switch("Show the derivation.", OUTPUT)
    latex: bool = switch("Write the mathematics as LaTeX.", OUTPUT)
    all: bool = switch("With no name, list every bound, and not just the paper's results.", OUTPUT)
    users: Users | None = like(OnUsers, "users")
    task: str | None = like(Problem, "task", help="By default, the bound's own task.")
    confidence: float | None = like(QuestionOptions, "confidence")
    mechanism: str | Channel | None = like(QuestionOptions, "mechanism")


@dataclass(frozen=True, kw_only=True)
class Seeded(Options):
    seed: int = option(
        "The seed of the simulation. The default is 0.",
        "S",
        default=0,
        panel=EXPERTS,
        parse=parse_count,
        check=whole(0, MOST_SEED),
    )


@dataclass(frozen=True, kw_only=True)
class ValidateOptions(
    Shuffling,
    WithClaims,
    Watched,
    Seeded,
    HypothesisOptions,
    WithMatrix,
    QuestionOptions,
    Sized,
    OnUsers,
):
    main = ("users", "n", "task", "trials")

    trials: int | None = option(
        "The trials of each simulation. By default they are as many as β needs, within seconds.",
        "K",
        parse=parse_count,
        check=whole(1, MOST_TRIALS),
    )
    plan: PlanLike | None = option(
        "In place of a question, what plan or budget printed as JSON; in Python, also that result. "
        "Its own users and settings are simulated.",
        "FILE",
    )
    workers: int | None = option(
        "Run the trials in this many local processes.", "W", panel=EXPERTS, parse=parse_count
    )
    scheduler: str | None = option(
        "Run the trials on the Dask cluster at this address.", "ADDRESS", panel=EXPERTS
    )
    executor: Executor | None = option("Run the trials on this executor.", panel=None)


@dataclass(frozen=True)
class AuditOptions(Seeded):
    main = ("mechanism", "eps", "dim")

    mechanism: str | Mechanism | ArrayLike | None = option(
        "The mechanism to audit, such as rr or olh. In Python it may be an object, whose largest ε "
        "is audited, or a matrix with a row of chances for each input.",
        "NAME",
        flag="mechanism",
    )
    _: KW_ONLY
    eps: float | str | None = option(
        "The ε that is claimed, or a design that has it.", "E", required=True
    )
    channel: MatrixLike | None = like(
        WithMatrix, "channel", help="A matrix to audit, with a row of chances for each item."
    )
    dim: int | None = like(Problem, "dim", check=whole(1, 2**62))
    draws: int | None = option(
        "The reports with which the sampler is tested.",
        "K",
        panel=EXPERTS,
        parse=parse_count,
        check=whole(3, 10**10),
    )
