"""The claims of the bounds on the root mean squared error."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.claim import NO_CHOICE, ROUNDING, Choice, Claim, Values

Symbols = Callable[[], dict[str, Any]]


def risk_at_most(case: Case, risk: float, symbols: Symbols, chosen: Choice = NO_CHOICE) -> Claim:
    """Return an upper bound's claim, if its mean squared error is at most `risk`."""
    error = np.sqrt(risk) if risk >= 0 else math.inf
    return Claim(np.log(case.t / error) - ROUNDING, chosen, lambda: Values(error, **symbols()))


def risk_at_least(case: Case, risk: float, symbols: Symbols, chosen: Choice = NO_CHOICE) -> Claim:
    """Return a lower bound's claim, if every mean squared error is at least `risk`."""
    error = np.sqrt(risk)
    return Claim(np.log(error / case.t) - ROUNDING, chosen, lambda: Values(error, **symbols()))
