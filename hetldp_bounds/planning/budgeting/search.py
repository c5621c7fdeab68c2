"""Finds the best plan for a budget: a shared one, or a separate study for each metric."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.limits import LEAST_ERROR, MOST_USERS
from hetldp_bounds.planning.budgeting import layout, separate
from hetldp_bounds.planning.budgeting.layout import Layout
from hetldp_bounds.planning.budgeting.metrics import Metric, is_mean, needs_no_users
from hetldp_bounds.planning.budgeting.sharing import Sharing
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.users.privacy import Privacy

# Up to this many kinds of metric, each is studied alone by every bound. With more, the studies
# start as quick ones.
_FEW_KINDS = 6

Studies = dict[Question, Comparison]


class Outcome(NamedTuple):
    """The best plan that was proved, if there is one.

    Attributes
    ----------
    ceilings : mapping
        For each kind of metric that needs users, the n or the factor that a study of it alone is
        proved to reach; or None.
    separate : int or None
        What separate studies take.
    """

    n: int | None
    factor: float | None
    ceilings: Mapping[Question, float | None]
    layout: Layout
    costs: Mapping[Question, Mapping[str, float]] = {}
    separate: int | None = None
    weights: str = "optimal"


@dataclass
class Search:
    """The metrics of a budget, and what they share. `tick` is called as the work goes on.

    The `users` are already in the rows at which they run. Metrics that ask the same question are
    copies of one kind.
    """

    users: Privacy
    metrics: Sequence[Metric]
    beta: float
    channel: RotaChannel
    tick: Callable[[], None]

    def fewest_users(self) -> Outcome:
        """Return the plan of fewest users in which every metric meets its target."""
        metrics = [metric for metric in self.metrics if not needs_no_users(metric.question)]
        if not (copies := Counter(metric.question for metric in metrics)):
            return Outcome(0, 1.0, {}, Layout())
        quick = len(copies) > _FEW_KINDS
        studies = {kind: self._study(kind, kind.error, quick=quick) for kind in copies}
        sharing = self._sharing(studies, copies)
        if quick:
            self._study_in_full(studies, copies, _shared_users(sharing))
            if _separate_users(studies, copies) < _shared_users(sharing):
                sharing = self._sharing(studies, copies)
        ceilings = {kind: study.upper.n for kind, study in studies.items()}
        separate_n, shared_n = _separate_users(studies, copies), _shared_users(sharing)
        if sharing is None or separate_n == math.inf:
            return Outcome(None, None, ceilings, Layout())

        rota = self._as_like_metrics(copies)
        if rota and rota.upper.n and rota.upper.n < min(shared_n, separate_n):
            n, groups = rota.upper.n, layout.of_rota(metrics, rota)
        elif shared_n <= separate_n:
            n, groups = shared_n, layout.of_shared(metrics, sharing)
        else:
            n, groups = separate_n, layout.of_separate(metrics, studies)
        return Outcome(n, 1.0, ceilings, groups, layout.costs(sharing), separate_n)

    def least_errors(self, n: int) -> Outcome:
        """Return the plan for n users that has the least factor on every error."""
        metrics = [metric for metric in self.metrics if metric.question.no_data_error]
        if not (copies := Counter(metric.question for metric in metrics)):
            return Outcome(n, 0.0, {}, Layout())
        rough_factor, studies = math.sqrt(self._rough_users(copies) / n), {}
        for kind in copies:
            error = min(rough_factor * (kind.error or 0), kind.no_data_error / 2)
            studies[kind] = self._study(kind, max(error, LEAST_ERROR * kind.unit), quick=True)
        everyone = self.users.resized(n)
        ceilings = {kind: separate.ceiling(everyone, studies[kind], kind) for kind in copies}

        factor = max(kind.no_data_error / (kind.error or 1) for kind in copies) * (1 + 1e-12)
        plan = Outcome(n, factor, ceilings, Layout())  # This one ignores the data.
        sharing = self._sharing(studies, copies, n, rough_factor)
        if sharing and sharing.best and sharing.best.factor < factor:
            factor, groups = sharing.best.factor, layout.of_shared(metrics, sharing)
            plan = Outcome(n, factor, ceilings, groups, layout.costs(sharing))
        # The users of a plan for these very errors must be seen to reach them.
        if 1 < factor < 1.2 and ((fewest := self.fewest_users()).n or math.inf) <= n:
            return fewest._replace(n=n, ceilings=ceilings, separate=None)
        return plan

    def _study(self, kind: Question, error: float | None, *, quick: bool) -> Comparison:
        """Return one metric's study alone, for this error and an equal share of β."""
        self.tick()
        question = replace(kind, error=error, beta=self.beta / len(self.metrics))
        return separate.study(self.users, question, quick=quick)

    def _study_in_full(self, studies: Studies, copies: Mapping[Question, int], n: float) -> None:
        """Replace quick studies by full ones, while those might together take fewer than n."""
        savings = {kind: copies[kind] * separate.allowance(studies[kind]) for kind in copies}
        while savings:
            total = _separate_users(studies, copies)
            if total < math.inf and total - sum(savings.values()) >= n:
                return
            del savings[kind := max(savings, key=savings.__getitem__)]
            studies[kind] = self._study(kind, kind.error, quick=False)

    def _sharing(
        self,
        studies: Studies,
        copies: Mapping[Question, int],
        n: int | None = None,
        factor: float = 1,
    ) -> Sharing | None:
        """Search for a shared plan. That needs a plan for each study, from which to start."""
        if _separate_users(studies, copies) == math.inf:
            return None
        sharing = Sharing(self.users, studies, copies, self.beta, self.channel, self.tick)
        sharing.search(n, factor)
        return sharing

    def _as_like_metrics(self, copies: Mapping[Question, int]) -> Comparison | None:
        """Return what `plan` gives for like means, which has exact laws to draw on."""
        (kind, count), *others = copies.items()
        if others or count == 1 or not is_mean(kind):
            return None
        like = replace(kind, metrics=count, beta=self.beta, mechanism=self.channel.name)
        return separate.study(self.users, like, quick=False)

    def _rough_users(self, copies: Mapping[Question, int]) -> float:
        """Return about what separate studies take, if the users fall as the errors' squares."""
        total, beta = 0.0, self.beta / len(self.metrics)
        for kind, count in copies.items():
            small_error = kind.no_data_error / 100
            sizes = separate.normal_users(self.users, replace(kind, error=small_error, beta=beta))
            n = min(sizes.values(), default=MOST_USERS)
            total += count * n * (small_error / (kind.error or 1)) ** 2
        return total


def _separate_users(studies: Studies, copies: Mapping[Question, int]) -> Any:
    """Return the users of all the studies, or infinity if some study has no plan."""
    if not all(study.upper.mechanism and study.upper.n for study in studies.values()):
        return math.inf
    total = sum((study.upper.n or 0) * copies[kind] for kind, study in studies.items())
    return total if total <= MOST_USERS else math.inf


def _shared_users(sharing: Sharing | None) -> Any:
    """Return the users of the best shared plan, or infinity if there is none."""
    return sharing.best.n if sharing and sharing.best else math.inf
