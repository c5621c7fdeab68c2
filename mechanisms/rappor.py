"""One-hot RAPPOR (Erlingsson, Pihur and Korolova), for a single report."""

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .sue import SUE


class RAPPOR(SUE):
    """Unary encoding with any two chances, which is what RAPPOR's two steps do to one report.

    Parameters
    ----------
    chances : array_like, optional
        For each tier, the chance that the user's own bit is set, and that any other is. For
        RAPPOR's f, p and q they are q − f(q − p)/2 and p + f(q − p)/2. A tier whose pair is NaN
        runs symmetric unary encoding, and so does every tier by default.

    Examples
    --------
    >>> RAPPOR(0.54, dim=32, chances=[0.6875, 0.5625]).q.tolist()
    [0.5625]
    """

    name = "rappor"

    def __init__(
        self,
        eps: ArrayLike,
        *,
        dim: int,
        counts: ArrayLike | None = None,
        weights: str | ArrayLike = "optimal",
        shift: float | None = None,
        chances: ArrayLike | None = None,
    ) -> None:
        self.chances = chances
        super().__init__(eps, dim=dim, counts=counts, weights=weights, shift=shift)

    def _prepare(self) -> tuple[Array, Array]:
        self._own, self._other = own, other = checks.two_chances(self.chances, len(self.eps))
        checks.within_eps(own * (1 - other), other * (1 - own), self.eps, "chances")
        q, gap = super()._prepare()
        return np.where(np.isnan(own), q, other), np.where(np.isnan(own), gap, own - other)

    def _log_chances(self) -> tuple[Array, Array, Array, Array]:
        given = np.log([self._own, 1 - self._own, self._other, 1 - self._other])
        return tuple(np.where(np.isnan(self._own), super()._log_chances(), given))
