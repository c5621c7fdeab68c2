"""Symmetric unary encoding."""

import numpy as np
from scipy.special import expit, log_expit

from .checks import Array
from .unary import UnaryMechanism


class SUE(UnaryMechanism):
    """Each user writes their item as one bit among ``dim``, and flips each with 1/(e^(ε/2) + 1).

    Examples
    --------
    >>> SUE(np.log(9), dim=32).p.round(6).tolist()
    [0.75]
    """

    name = "sue"

    def _prepare(self) -> tuple[Array, Array]:
        return expit(-self.eps / 2), np.tanh(self.eps / 4)

    def _log_chances(self) -> tuple[Array, Array, Array, Array]:
        kept, flipped = log_expit(self.eps / 2), log_expit(-self.eps / 2)
        return kept, flipped, flipped, kept
