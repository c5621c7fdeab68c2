"""Proved sample sizes for local differential privacy where each user picks their own ε.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hetldp_bounds import facts, mechanisms, plots, symbols, tools
    from hetldp_bounds.channels.base import Channel
    from hetldp_bounds.channels.items import ItemChannel
    from hetldp_bounds.core.errors import InputError
    from hetldp_bounds.estimation.estimating import estimate
    from hetldp_bounds.inputs.privacy import Privacy
    from hetldp_bounds.inputs.surveys import design
    from hetldp_bounds.planning.answers import bounds, plan
    from hetldp_bounds.planning.budgeting.answers import budget
    from hetldp_bounds.planning.detection.answers import power
    from hetldp_bounds.planning.formulas import formula
    from hetldp_bounds.planning.ratios import compare
    from hetldp_bounds.statements.bound import Bound
    from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Step
    from hetldp_bounds.theorems.registry import catalog
    from hetldp_bounds.validation.auditing import audit
    from hetldp_bounds.validation.validating import validate

__all__ = [
    "Bound",
    "Channel",
    "Derivation",
    "Hypothesis",
    "InputError",
    "ItemChannel",
    "Privacy",
    "Step",
    "audit",
    "bounds",
    "budget",
    "catalog",
    "compare",
    "design",
    "estimate",
    "facts",
    "formula",
    "mechanisms",
    "plan",
    "plots",
    "power",
    "symbols",
    "tools",
    "validate",
]

_HOMES = {
    "Bound": ".statements.bound",
    "Channel": ".channels.base",
    "Derivation": ".statements.derivation",
    "Hypothesis": ".statements.derivation",
    "InputError": ".core.errors",
    "ItemChannel": ".channels.items",
    "Privacy": ".inputs.privacy",
    "Step": ".statements.derivation",
    "audit": ".validation.auditing",
    "bounds": ".planning.answers",
    "budget": ".planning.budgeting.answers",
    "catalog": ".theorems.registry",
    "compare": ".planning.ratios",
    "design": ".inputs.surveys",
    "estimate": ".estimation.estimating",
    "formula": ".planning.formulas",
    "plan": ".planning.answers",
    "power": ".planning.detection.answers",
    "validate": ".validation.validating",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
