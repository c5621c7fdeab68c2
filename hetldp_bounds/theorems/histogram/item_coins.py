"""A histogram mechanism's chances and weights in sympy, as the statements for it use them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from hetldp_bounds.channels.base import Channel, Settings
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.notation import eps_j, j
from hetldp_bounds.symbols import d, eps


def independent(channels: Iterable[Channel]) -> list[ItemChannel]:
    """Return the histogram mechanisms among `channels` whose users report independently."""
    return [each for each in channels if isinstance(each, ItemChannel) and each.independent_users]


def define_chances(let: Definitions, channel: ItemChannel) -> tuple[Any, Any]:
    """Define and return p and q, each by tier. `coin_values` fills them in."""
    by_tier = {eps: eps_j}
    for setting in _settings_in(channel):
        meaning = channel.setting_meanings.get(setting.name, "a setting of the mechanism")
        by_tier[setting] = let(setting.name, meaning, by=j)[j]
    own, other = [each.xreplace(by_tier) for each in channel.formulas(eps, d) or ()] or (None, None)
    p = let("p", "the chance that a report supports its user's own item", own, by=j)
    return p, let("q", "the chance that it supports any one other item", other, by=j)


def define_coins(let: Definitions, channel: ItemChannel) -> tuple[Any, Any, Any]:
    """Define and return p, q and the weights a, each by tier. `coin_values` fills them in."""
    p, q = define_chances(let, channel)
    rule = let("m_0", "½ for the weights called optimal, and 0 for those called textbook")
    m = let("m", "the chance for which the weight is best", no.nearest(rule, q[j], p[j]), by=j)[j]
    a = let("a", "a user's weight, up to a common factor", (p[j] - q[j]) / (m * (1 - m)), by=j)
    return p, q, a


def coin_values(case: Case, channel: ItemChannel, settings: Settings) -> dict[str, Any]:
    """Return the values for `define_coins`."""
    coins = channel.coins(case.sample.eps, case.dim, settings, case.sample.designs)
    found: dict[str, Any] = {"p": coins.p, "q": coins.q, "a": coins.weight}
    for setting in _settings_in(channel):
        clients = channel.clients(case.sample, settings, case.dim, 1.0)
        found[setting.name] = clients.settings[setting.name]
    if settings.weights == "population":
        return found
    return {**found, "m_0": 0.0 if settings.weights == "textbook" else 0.5}


def _settings_in(channel: ItemChannel) -> list[Any]:
    """Return the symbols, other than ε and d, in the mechanism's formulas."""
    symbols = {symbol for each in channel.formulas(eps, d) or () for symbol in each.free_symbols}
    return sorted(symbols - {eps, d}, key=str)
