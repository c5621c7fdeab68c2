"""One-hot RAPPOR, reported once: unary encoding with the two chances that f, p and q give."""

from typing import Any

from hetldp_bounds.channels.sue import SymmetricUnaryEncoding
from hetldp_bounds.core.designs import Given


class OneHotRappor(SymmetricUnaryEncoding):
    """A tier that has only an ε runs the permanent step alone, which is symmetric."""

    name, title = "rappor", "one-hot RAPPOR"
    takes = (Given.EPS, Given.BITS)
    on_request = True

    def formulas(self, eps: Any, dim: Any) -> None:
        return None


CHANNEL = OneHotRappor()
