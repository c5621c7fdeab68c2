"""For several metrics: who reports what."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.deployment import deployed
from hetldp_bounds.theorems.metrics.rota_upper import ROTA_CHANNELS


@dataclass(frozen=True, kw_only=True)
class Rota:
    """What the `users` from `eps` to `eps_to` report. They all run at `eps`.

    Attributes
    ----------
    metrics_per_user, radius : int
        The signs that one user reports, and the radius of a bundle.
    form : str
        How they are sent, in words.
    sign_eps, keep : float
        One sign, taken alone, is a randomized response at that ε, which keeps it with that chance.
    first_metric : int
        The tier's first user reports the metrics from this one on, counted from 0. Each later user
        goes on from there, and the first metric follows the last.
    users_per_metric : int
        Every metric gets this many of the tier's users.
    metrics_with_one_more : int
        So many metrics, from `first_metric` on, get one more.
    """

    eps: float
    eps_to: float
    users: int
    metrics_per_user: int
    radius: int
    form: str
    sign_eps: float
    keep: float
    first_metric: int
    users_per_metric: int
    metrics_with_one_more: int


def rota(comparison: Comparison) -> tuple[Rota, ...] | None:
    """Return the rota of the best upper bound, by rising ε, if its mechanism has one."""
    best, metrics = comparison.upper, comparison.question.metrics
    if not (metrics and best.mechanism and best.n and best.channel in ROTA_CHANNELS):
        return None
    channel: Any = best.channel
    users = deployed(comparison.solver, best)
    assert users.counts is not None
    eps = users.eps[users.eps >= LEAST_EPS]
    with np.errstate(over="ignore"):
        columns = eps, users.eps_to, users.counts, *channel.forms(eps, best.settings)
    rows, first = [], 0
    for low, high, count, size, radius, sign_eps in zip(*(c.tolist() for c in columns)):  # noqa: B905
        each, left = divmod(count * size, metrics)
        rows.append(
            Rota(
                eps=low,
                eps_to=high,
                users=count,
                metrics_per_user=size,
                radius=radius,
                form=form_text(channel, low, size, radius),
                sign_eps=sign_eps,
                keep=float(expit(sign_eps)),
                first_metric=first,
                users_per_metric=each,
                metrics_with_one_more=left,
            )
        )
        first = (first + left) % metrics
    return tuple(rows[::-1])


def form_text(channel: RotaChannel, eps: float, size: int, radius: int) -> str:
    """Say how a user with this ε reports so many metrics."""
    if eps == np.inf:
        return "with no noise"
    return channel.form_text(eps, size, radius) if size > 1 else "one randomized response"
