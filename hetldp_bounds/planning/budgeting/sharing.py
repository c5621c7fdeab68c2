"""Shares out the users and β among the metrics, and proves each metric's part.

Each round takes the allocation from a linear program, finds what every metric's own bound then
needs, and corrects the program by that. Only a round's proved numbers are ever returned.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.limits import LEAST_BETA, LEAST_EPS, LEAST_ERROR, MOST_USERS
from hetldp_bounds.core.roots import edge
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.words import rounded
from hetldp_bounds.planning.budgeting import separate
from hetldp_bounds.planning.budgeting.allocation import Allocation, Needs, Pools, Solved, allocate
from hetldp_bounds.planning.budgeting.metrics import is_mean
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import NO_CHOICE, Choice
from hetldp_bounds.theorems.mean import rr_saddlepoint
from hetldp_bounds.users.privacy import Privacy

_ROUNDS = 5
# The rounds stop once what is proved is within this share of what the program expected.
_NEAR = 0.002
# A later round that misses it by this share shows that the program is not to be trusted.
_ASTRAY = 0.1
# The sizes of a report that are tried below a tier's best one.
_SIZES = (1, 2, 3, 4, 6, 10, 20, 50)


@dataclass
class Kind:
    """Metrics that ask the same question, and the bound and the choice that prove each one.

    The `spare` bound is tried where the first fails, as it may on another mix of users.
    """

    question: Question
    copies: int
    bound: Bound
    choice: Choice
    spare: Bound | None


class Proof(NamedTuple):
    """What a bound says of one metric. It proves the target if `margin` is above 0."""

    margin: float
    bound: Bound
    parameters: Choice


class Shared(NamedTuple):
    """A proved plan for `n` users, in which every error is at most `factor` times its target.

    `whole` is its allocation in whole users. Each kind has a β, and a proof.
    """

    n: int
    factor: float
    whole: Allocation
    betas: Array
    proofs: list[Proof]


class Sharing:
    """The search for a plan, which starts from each kind's study alone.

    Attributes
    ----------
    rows : Privacy
        The users, in the tiers at which they run.
    needs, betas
        The linear program as the last round left it, and its shares of β.
    best : Shared or None
        The best plan that `search` has proved.
    """

    def __init__(
        self,
        rows: Privacy,
        by_kind: Mapping[Question, Comparison],
        counts: Mapping[Question, int],
        beta: float,
        channel: RotaChannel,
        tick: Callable[[], None],
    ) -> None:
        studies, copies = list(by_kind.values()), [counts[kind] for kind in by_kind]
        self.rows, self.beta, self.channel, self._tick = rows, beta, channel, tick
        self.best: Shared | None = None
        self.eps = self.rows.eps[self.rows.eps >= LEAST_EPS]
        self.shares = self.rows.shares[: len(self.eps)]
        self.kinds = list(map(_kind, by_kind, studies, copies))
        means = sum(counts[kind] for kind in by_kind if is_mean(kind))
        self.pools = _pools(channel, self.eps, max(means, 1))
        per_user = np.array([self._per_user(study) for study in studies])
        alone = np.array([float(study.upper.n or 0) for study in studies])
        information, pooled = alone * (per_user @ self.shares), np.array([*map(is_mean, by_kind)])
        self.needs = Needs(information, np.array(copies, float), pooled, per_user)
        self.betas = np.array([study.question.beta for study in studies])
        self._offsets = np.array(
            [separate.confidence_offset(self.rows, study.question) for study in studies]
        )
        # A tier that is unlikely to hold even one user is left out of the program.
        self._usable = self.shares * (self.needs.copies @ alone) >= 0.5

    def _per_user(self, study: Comparison) -> Array:
        """Return the information from one user of each tier, up to a common factor."""
        if is_mean(study.question):
            return np.tanh(self.eps / 2) ** 2
        best, sample = study.upper, self.rows.growing
        return best.channel.clients(sample, best.settings, study.question.dim or 1, 1.0).weight

    def allocate(self, needs: Needs) -> Solved | None:
        """Return the program's solution for these needs."""
        pools = self.pools._replace(
            sign_eps=np.where(self._usable[self.pools.tier], self.pools.sign_eps, 0.0)
        )
        usable = needs._replace(per_user=needs.per_user * self._usable)
        if not self._usable.any():
            return None
        return allocate(np.where(self._usable, self.shares, 1.0), pools, usable)

    def _sizes(self, betas: Array) -> Array:
        """Return about what each kind needs at its β, in units of what ln(1/β) adds."""
        return np.maximum(self._offsets - np.log(betas), 0.3)

    def at_betas(self, needs: Needs, betas: Array) -> Needs:
        """Return about what the kinds need, if their shares of β change to these."""
        growth = self._sizes(betas) / self._sizes(self.betas)
        return needs._replace(information=needs.information * growth)

    def _share_beta(self) -> None:
        """Give each kind a share of β in proportion to what that saves."""
        if not (solved := self.allocate(self.needs)):
            return
        weights = solved.cost / self._sizes(self.betas)
        weights = weights + 1e-6 * weights.max()
        betas = self.beta * weights / (self.needs.copies @ weights) * (1 + 1e-13)
        # Each share is rounded down to the digits that are printed.
        betas = np.array([float(rounded(beta, "lower")) for beta in betas.clip(LEAST_BETA)])
        self.needs, self.betas = self.at_betas(self.needs, betas), betas

    def search(self, n: int | None, factor: float) -> None:
        """Find the `best` plan: that of fewest users, or for `n` users that of least errors.

        The studies alone were for errors of `factor` times the targets.
        """
        start = self.needs._replace(information=self.needs.information.copy()), self.betas
        choices, plans = [kind.choice for kind in self.kinds], []
        for plan, gap in self._rounds(n, factor):
            plans.append(plan)
            if gap > _ASTRAY and len(plans) > 2 and not self.needs.is_mean.all():
                # Information does not add up well here. In the proportions of the studies alone,
                # it need not.
                self.needs, self.betas = start[0]._replace(in_proportion=True), start[1]
                for kind, choice in zip(self.kinds, choices, strict=True):
                    kind.choice = choice
                plans += [plan for plan, _ in self._rounds(n, factor)]
                break
        self.best = min(filter(None, plans), key=lambda plan: (plan.n, plan.factor), default=None)

    def _rounds(self, n: int | None, factor: float) -> Iterator[tuple[Shared | None, float]]:
        """Yield each round's plan, and the share by which it misses what the program expected."""
        for turn in range(_ROUNDS):
            for _ in range(max(2 - turn, 0)):
                self._share_beta()
            if not (solved := self.allocate(self.needs)):
                return
            if not (turn or self.needs.in_proportion):
                self._tune(solved, n or math.ceil(solved.n), factor)
            if n is None:
                plan = self._fewest_users(solved)
                gap = abs(plan.n / solved.n - 1) if plan else math.inf
            else:
                plan = self._least_errors(solved, n, factor)
                gap = abs((plan.factor / factor) ** 2 * n / solved.n - 1)
            yield plan, gap
            if turn and gap < _NEAR:
                return

    def whole(self, solved: Solved, n: int) -> Allocation:
        """Return the allocation of n users, in whole users."""
        counts = self.rows.counts_at(n)[: len(self.eps)].astype(float)
        return solved.allocation.fitted(self.pools, self.needs.copies, counts)

    def _sources(self, index: int, allocation: Allocation) -> tuple[Array, Array, Array]:
        """Return what one metric of a kind gets: counts, the ε of each, and its information."""
        if self.needs.is_mean[index]:
            return allocation.signs[index], self.pools.sign_eps, self.pools.information
        return allocation.own[index], self.eps, self.needs.per_user[index]

    def sample(self, index: int, whole: Allocation) -> Sample:
        """Return the reports that one metric of a kind gets."""
        counts, eps, _ = self._sources(index, whole)
        order = np.argsort(-eps, kind="stable")
        order = order[counts[order] > 0]
        total = float(counts.sum())
        return Sample(eps[order], counts[order] / max(total, 1), total, counts[order])

    def claim(self, index: int, whole: Allocation, factor: float) -> Proof:
        kind = self.kinds[index]
        error = factor * (kind.question.error or 0)
        case = kind.question.case(self.sample(index, whole), error, self.betas[index], "upper")
        bound, claim = kind.bound, kind.bound.claim(case, kind.choice)
        if kind.spare and claim.margin <= 0:
            other = kind.spare.claim(case, NO_CHOICE)
            bound, claim = (kind.spare, other) if other.margin > claim.margin else (bound, claim)
        return Proof(claim.margin, bound, claim.parameters)

    def _tune(self, solved: Solved, n: int, factor: float) -> None:
        """Search a costly kind's settings again, for the users that it now gets."""
        whole = self.whole(solved, min(n, MOST_USERS))
        for index, kind in enumerate(self.kinds):
            sample, error = self.sample(index, whole), factor * (kind.question.error or 0)
            costly = kind.copies * solved.cost[index] > 0.05 and len(self.eps) > 1
            if kind.bound.tune and costly and not sample.uninformative:
                with np.errstate(all="ignore"):
                    case = kind.question.case(sample, error, self.betas[index], "upper")
                    kind.choice = kind.bound.tune(case)

    def _correct(self, index: int, solved: Solved, whole: Allocation, scale: float | None) -> None:
        """Note that a kind needs `scale` times the information that it gets from `whole`."""
        counts, _, each = self._sources(index, whole)
        information = self.needs.information
        # It may lose one report from each of its sources, when the counts are made whole.
        rounding = (self._sources(index, solved.allocation)[0] > 0) @ each
        needed = 2 * information[index] if scale is None else scale * (counts @ each)
        information[index] = needed + rounding

    def _fewest_users(self, solved: Solved) -> Shared | None:
        sizes = []
        for index in range(len(self.kinds)):
            self._tick()
            size = edge(
                lambda n: self.claim(index, self.whole(solved, n), 1.0).margin,  # noqa: B023
                min(solved.n, MOST_USERS),
                1,
                MOST_USERS,
                holds_above=True,
                precision=2e-4,
                whole=True,
            )
            sizes.append(size)
            self._correct(index, solved, self.whole(solved, size or 1), size and 1.0)
        if None in sizes:
            return None
        # Whole counts do not all rise with n, so the largest size is checked for every kind.
        n = max(sizes)
        for step in 2 ** np.arange(24):
            whole = self.whole(solved, n)
            claims = [self.claim(index, whole, 1.0) for index in range(len(self.kinds))]
            if all(claim.margin > 0 for claim in claims):
                return Shared(n, 1.0, whole, self.betas, claims)
            n += max(n * int(step) // 10**5, int(step))
        return None

    def _least_errors(self, solved: Solved, n: int, factor: float) -> Shared:
        whole, factors, proofs = self.whole(solved, n), [], []
        for index, kind in enumerate(self.kinds):
            self._tick()
            error = kind.question.error or 0
            least, blind = LEAST_ERROR * kind.question.unit * 1e-6, kind.question.no_data_error
            own = edge(
                lambda x: self.claim(index, whole, x).margin,  # noqa: B023
                factor * math.sqrt(solved.n / n),
                least / error,
                blind / error,
                holds_above=True,
                precision=1e-4,
            )
            # Past the error of ignoring the data, a metric needs no proof.
            proofs.append(self.claim(index, whole, own or factor))
            factors.append(own or blind / error * (1 + 1e-12))
            self._correct(index, solved, whole, own and (own / factor) ** 2)
            if not own:
                whole.signs[index], whole.own[index] = 0, 0
        return Shared(n, max(factors), whole, self.betas, proofs)


def _kind(question: Question, study: Comparison, copies: int) -> Kind:
    """Return the kind of a study, with a bound that takes any whole counts quickly."""
    bound = rr_saddlepoint.BOUND if is_mean(question) else study.upper.theorem
    assert bound
    bound = bound.anchor or bound
    choice = study.solver.solve(bound).choice if bound.tune else NO_CHOICE
    others = [each.theorem for each in study.ranked("upper") if each.mechanism == bound.mechanism]
    plain = (b for b in others if b and b is not bound and not (b.tune or b.anchor))
    return Kind(question, copies, bound, choice, None if is_mean(question) else next(plain, None))


def _pools(channel: RotaChannel, eps: Array, means: int) -> Pools:
    """Return each tier's best form for so many like means, and a few shorter ones."""
    rows = []
    for tier, level in enumerate(eps.tolist()):
        forms = channel.options(level, means)
        information = forms.information()
        best = int(np.argmax(information >= information.max() * (1 - 1e-9)))
        kept = [best]
        for size in (size for size in _SIZES[::-1] if size < forms.size[best]):
            shorter = int(np.argmax(information * (forms.size == size)))
            gain = information[shorter] / size - information[kept[-1]] / forms.size[kept[-1]]
            kept += [shorter] if forms.size[shorter] == size and gain > 1e-6 else []
        rows += [(tier, *(column[place] for column in forms)) for place in kept]
    return Pools(*map(np.array, zip(*rows, strict=True)))
