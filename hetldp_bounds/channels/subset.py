"""Subset selection (Ye and Barg): a report is a set of k items, likelier to hold the user's."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import sympy as sp
from scipy.special import gammaln

from hetldp_bounds.channels.base import Clients, Settings
from hetldp_bounds.channels.items import ItemChannel, ItemSettings, Support
from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample

_BALANCES = (1.0, 2.0, 0.5, 3.0, 4.0, 6.0)
_STEPS = (1.12, 1.25, *(1.5 * 2.0 ** np.arange(0, 14, 0.5)).tolist())


@dataclass(frozen=True)
class SubsetSettings(ItemSettings):
    """With the `balance` c, a report names about dc/(c + e^ε) items. By default c is 1."""

    balance: float | None = field(default=None, metadata={"default": 1.0})

    def check(self, error: float) -> None:
        super().check(error)
        if self.balance is not None:
            checks.size(self.balance, "its balance")


def subset_support(eps: Array, dim: int, size: Array | int) -> Support:
    """Return the chances that a report of `size` items names the user's own, and any other."""
    others = (dim - size) * np.exp(-eps)
    p, not_p = size / (size + others), others / (size + others)
    q, not_q = (size - 1 + not_p) / (dim - 1), (dim - 1 - size + p) / (dim - 1)
    return Support(p, q, not_p, not_q, p * (dim - size) * -np.expm1(-eps) / (dim - 1))


class SubsetSelection(ItemChannel):
    name, title = "subset", "subset selection"
    headings: ClassVar[Mapping[str, str]] = {**ItemChannel.headings, "k": "items in\na report"}
    settings_type = SubsetSettings
    sums_to_one = True
    statable = "subset_size"
    setting_meanings: ClassVar[dict[str, str]] = {"k": "the number of items in a report"}

    def size(self, eps: Array, dim: int, settings: SubsetSettings) -> Array:
        """Return the number of items in a report, for each ε."""
        odds = (settings.balance or 1.0) * np.exp(-eps)
        usual = np.clip(np.floor(dim * odds / (1 + odds) + 0.5), 1, max(dim - 1, 1))
        return self.stated_at(eps, usual)

    def stating(self, stated: Mapping[float, int], dim: int) -> ItemChannel:
        checks.whole(max(stated.values()), "‹subset_size›", 1, dim - 1)
        return super().stating(stated, dim)

    def support(self, eps: Array, dim: int, settings: Any) -> Support:
        return subset_support(eps, dim, self.size(eps, dim, settings))

    def formulas(self, eps: Any, dim: Any) -> tuple[Any, Any]:
        size = sp.Symbol("k")
        p = size / (size + (dim - size) * sp.exp(-eps))
        return p, (size - p) / (dim - 1)

    def bits(self, eps: Array, dim: int, settings: Any) -> int:
        size = self.size(eps, dim, settings)
        log_sets = gammaln(dim + 1) - gammaln(size + 1) - gammaln(dim - size + 1)
        log_sets = np.where(size == 1, np.log(dim), log_sets)
        return max(int(np.ceil(log_sets.max() / np.log(2) - 1e-12)), 1)

    def _distinct(self, case: Case, balances: Iterable[float]) -> list[float]:
        """Return the balances that give these users different sizes, and that fit in the bits."""
        eps, by_sizes = case.sample.eps, dict[bytes, float]()
        for balance in balances:
            settings = SubsetSettings(balance=balance)
            if self.bits(eps, case.dim, settings) <= (case.max_bits or math.inf):
                by_sizes.setdefault(self.size(eps, case.dim, settings).tobytes(), balance)
        return list(by_sizes.values())

    def candidates(self, case: Case) -> list[Settings]:
        rules = [settings.weights for settings in super().candidates(case)]
        balances = self._distinct(case, _BALANCES) or [1.0]
        return [SubsetSettings(rule, None, balance) for balance in balances for rule in rules]

    def neighbours(self, case: Case, settings: Any) -> list[Settings]:
        """Return the nearest balance on each side that changes some tier's size."""
        own = settings.balance or 1.0
        sides = [[own, *(float(f"{own * x**side:.3g}") for x in _STEPS)] for side in (1, -1)]
        nearest = [balance for side in sides for balance in self._distinct(case, side)[1:2]]
        return [replace(settings, balance=x) for x in nearest if 1e-3 < x < 1e6]

    def clients(self, sample: Sample, settings: Any, dim: int, unit: float) -> Clients:
        usual = super().clients(sample, settings, dim, unit)
        size = self.size(sample.eps, dim, settings).astype(int)
        return usual._replace(settings={"k": size, **usual.settings})


CHANNEL = SubsetSelection()
