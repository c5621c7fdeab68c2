"""Optimised unary encoding."""

import numpy as np
from scipy.special import expit, log_expit

from .checks import Array
from .unary import UnaryMechanism


class OUE(UnaryMechanism):
    """Each user sets their own item's bit with chance ½, and each other with 1/(e^ε + 1).

    Examples
    --------
    >>> round(OUE(1.0, dim=32).variance(), 2)
    3.68
    """

    name = "oue"

    def _prepare(self) -> tuple[Array, Array]:
        return expit(-self.eps), np.tanh(self.eps / 2) / 2

    def _log_chances(self) -> tuple[Array, Array, Array, Array]:
        half = np.full(len(self.eps), np.log(0.5))
        return half, half, log_expit(-self.eps), log_expit(self.eps)
