"""The frozen answers of the commands that plan a study."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.json_data import internal, plain
from hetldp_bounds.core.result import Result
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.planning.fieldwork import Fieldwork
from hetldp_bounds.planning.findings import Deployment, Finding, Miss, Tier
from hetldp_bounds.planning.minimax import Minimax
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.rotas import Rota
from hetldp_bounds.planning.unknowns import Unknown
from hetldp_bounds.users.privacy import Privacy

if TYPE_CHECKING:
    from hetldp_bounds.mechanisms import Mechanism

# Of the JSON that `estimate --plan` reads. Format 1 had no such key.
PLAN_VERSION = 3
NO_MECHANISM = "there is no mechanism to run: no users are needed, or none are enough"


def echo(question: Question, users: Privacy) -> dict[str, Any]:
    """Return the "question" of a JSON answer."""
    about = {"eps": str(users), "typed": users.typed, "n": users.n, "read": users.source}
    about["subject"] = question.subject()
    if test := question.test:
        asked = {
            name: getattr(question, name) for name in ("task", "range", "weights", "always_no")
        }
        return {**about, **plain(asked), **test.options()}
    matrix = users.designs and users.designs.matrix
    channel = matrix and {name: getattr(matrix, name) for name in ("chances", "items", "reports")}
    beta = question.beta if question.target.chance_unknown else None
    return {**about, **plain(question), "beta": beta, "channel": plain(channel)}


@dataclass(frozen=True, repr=False, kw_only=True)
class Answer(Result):
    """A bracket on one unknown, with the users who reach its upper end.

    Attributes
    ----------
    approximate : Finding or None
        What a normal approximation gives.
    with_best_design : Finding or None
        For an asymmetric design, RAPPOR or a matrix: what the best mechanism needs at the same ε.
    with_optimal_weights : Finding or None
        With population weights, what would suffice without them.
    with_population_weights : Finding or None
        With optimal weights on several tiers, what suffices if ε may be related to the data.
    tiers : tuple of Tier
        The rows for which the upper end is proved, by rising ε. A row's users run at its `eps`.
    bounds : tuple of Finding
        What every bound in use says.
    ends : pair of str
        The names of the fields that hold the lower end and the upper end.
    """

    question: Any
    users: Privacy = internal()
    unknown: Unknown = internal()
    show_all: bool = internal(False)
    approximate: Finding | None = None
    with_best_design: Finding | None = None
    with_optimal_weights: Finding | None = None
    with_population_weights: Finding | None = None
    tiers: tuple[Tier, ...]
    bounds: tuple[Finding, ...] = ()
    assumptions: tuple[str, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    ends: ClassVar[tuple[str, str]] = ("necessary", "sufficient")

    @property
    def limit(self) -> Finding:
        """The lower end, which no protocol passes."""
        return getattr(self, self.ends[0])

    @property
    def best(self) -> Finding:
        """The upper end, which our best mechanism reaches."""
        return getattr(self, self.ends[1])

    def bracket(self) -> dict[str, Finding]:
        """Return the findings from the lower end to the upper one, by the names of their fields."""
        lower, upper = self.ends
        names = lower, f"{lower}_for_design", "approximate", upper
        return {name: finding for name in names if (finding := getattr(self, name, None))}

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each finding of the bracket, and then for each alternative."""
        others = {name: x for name, x in vars(self).items() if name.startswith("with_") and x}
        columns = self.unknown.field, "side", "status", "bound", "mechanism", "reason"
        return [
            {"role": role, **{name: getattr(finding, name) for name in columns}}
            for role, finding in (self.bracket() | others).items()
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": PLAN_VERSION,
            **super().to_dict(),
            "question": self.asked(),
            "designs": [design.spec for design in self.users.written],
        }

    def asked(self) -> dict[str, Any]:
        """Return the question as JSON data."""
        return echo(self.question, self.users)


@dataclass(frozen=True, repr=False, kw_only=True)
class Study(Answer):
    """An answer about an estimate.

    Attributes
    ----------
    minimax : Minimax or None
        The bracket on what the best of all protocols and estimators needs.
    with_minimax_estimator : Finding or None
        What `estimator="minimax"` would give, where that has bounds of its own.
    rota : tuple of Rota, or None
        For several metrics: what the users of each tier report, by rising ε.
    mechanisms : tuple of Deployment
        Each mechanism that fits, best first.
    """

    question: Question
    approximate: Finding
    minimax: Minimax | None = None
    with_minimax_estimator: Finding | None = None
    setup: Setup | None = internal(None)
    rota: tuple[Rota, ...] | None = None
    mechanisms: tuple[Deployment, ...]

    def mechanism(self) -> Mechanism:
        """Return the best mechanism as an object of `mechanisms`, set up as this answer needs.

        Its users are those of `tiers`, in that order, at the ε at which they are to run.

        Examples
        --------
        >>> import hetldp_bounds as hb
        >>> hb.plan("inf", error=0.05, task="proportion").mechanism()
        <RandomizedResponse: n=401, tiers=1>
        """
        from hetldp_bounds.mechanisms import MechanismError

        if self.setup is None:
            raise InputError(NO_MECHANISM)
        if self.question.always_no:
            raise InputError(
                "no mechanism allows for ‹always_no›: draw reports with a plan that lacks it, and "
                "give their counts to estimate with this plan"
            )
        try:
            return self.setup.as_planned(self.question)
        except MechanismError as error:
            raise InputError(f"the mechanism cannot be built: {error}") from None


@dataclass(frozen=True, repr=False, kw_only=True)
class Sizing(Answer):
    """An answer that says what a target takes.

    Attributes
    ----------
    solved_for : str
        The field of a Finding that holds the answer.
    necessary, sufficient : Finding
        No protocol does with less than `necessary`, and ours is proved to do with `sufficient`.
    necessary_for_design : Finding or None
        For an asymmetric design: no analysis of its answers does with less.
    field : Fieldwork or None
        The completed answers and the invitations, if the options of a real survey were given.
    explanation : str or None
        The paragraph that `explain` asked for.
    """

    solved_for: str
    necessary: Finding
    necessary_for_design: Finding | None = None
    sufficient: Finding
    field: Fieldwork | None = None
    explanation: str | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(Study, Sizing):
    """How many users ("n"), or what factor on every ε ("scale"), a target takes."""

    screen = "plan"

    @property
    def total_eps(self) -> float | None:
        """For several questions, the largest ε that a respondent spends on them all."""
        questions, scale = self.question.questions, self.sufficient.scale
        return questions * float(self.users.eps_to[0]) * scale if questions and scale else None

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "total_eps": plain(self.total_eps)}


@dataclass(frozen=True, repr=False, kw_only=True)
class Bounds(Study):
    """What error some users give.

    Attributes
    ----------
    lower, upper : Finding
        No protocol has a smaller error than `lower`, and the best mechanism reaches `upper`.
    lower_for_design : Finding or None
        For an asymmetric design: no analysis of its answers has a smaller error.
    miss : Miss or None
        If an error was asked about, the chance of one that large.
    """

    n: int
    lower: Finding
    lower_for_design: Finding | None = None
    upper: Finding
    miss: Miss | None

    screen = "bounds"
    ends = ("lower", "upper")


@dataclass(frozen=True, repr=False, kw_only=True)
class Power(Sizing):
    """How many users a test takes ("n"), what "power" it has, or what "alternative" it detects.

    Attributes
    ----------
    test : str
        Our test, in words.
    estimate_command : str
        The command that runs it.
    """

    question: Question
    approximate: Finding
    test: str
    estimate_command: str

    screen = "power"

    def asked(self) -> dict[str, Any]:
        asked = super().asked()
        return {**asked, "power": None} if self.solved_for == "power" else asked
