"""What the mechanisms for several metrics share: each user reports a few signs, in a fixed rota."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from hetldp_bounds.channels.base import Channel, Clients, Settings
from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.tasks.metrics import MOST_METRICS, Metrics

# JSON has no infinity, and no form changes past this ε.
_LARGEST_EPS = 1e300


@dataclass(frozen=True)
class RotaSettings(Settings):
    """`forms` has a row (ε, size, radius) for each tier, by rising ε.

    A user follows the row of the largest ε that is not above their own.
    """

    forms: tuple[tuple[float, int, int], ...] | None = None

    def check(self, error: float) -> None:
        super().check(error)
        rows = self.forms if isinstance(self.forms, list | tuple) and self.forms else [None]
        for row in rows:
            if not (isinstance(row, list | tuple) and len(row) == 3):
                raise InputError("each of its forms must have an ε, a size and a radius")
            eps, size, radius = row
            checks.real(eps, "a form's ε")
            size = checks.whole(size, "a form's size", 1, MOST_METRICS)
            checks.whole(radius, "a form's radius", 0, (size - 1) // 2 if size <= 513 else 0)

    def not_default(self) -> dict[str, Any]:
        # Each client's own settings show its form.
        return {name: value for name, value in super().not_default().items() if name != "forms"}

    def assumptions(self, *, with_values: bool = True) -> list[str]:
        return ["who reports which metric is unrelated to the data"]


class Forms(NamedTuple):
    """How the users of each tier report.

    Attributes
    ----------
    size, radius : ndarray
        The metrics that one user reports, and the radius of a bundle.
    sign_eps : ndarray
        Each reported sign, taken alone, is a randomized response at this ε.
    """

    size: Array
    radius: Array
    sign_eps: Array

    def information(self, mean: float = 0.0) -> Array:
        """Return the Fisher information of one user's signs, on metrics that have this mean."""
        eta = np.tanh(self.sign_eps / 2)
        return self.size * eta**2 / np.maximum(1 - (eta * mean) ** 2, 1e-9)


class RotaChannel(Channel):
    """A mechanism in which every reported sign is, taken alone, a randomized response.

    Attributes
    ----------
    plan : str
        The plan that it stands for, in a few words.
    meaning : str
        A sentence that explains `form_text`, if that needs one.
    """

    task = Metrics.name
    reports = "signs"
    settings_type = RotaSettings
    plan: str
    meaning = ""

    @abstractmethod
    def candidates(self, eps: float, most: int) -> tuple[Array, Array]:
        """Return the sizes and the radii worth trying at one ε, by rising size up to `most`."""

    @abstractmethod
    def sign_eps(self, eps: Array, size: Array, radius: Array) -> Array:
        """Return the ε of one reported sign."""

    @abstractmethod
    def formula(self, eps: Any, size: Any, radius: Any, flips: Any) -> Any:
        """Return tanh(sign_eps/2) in sympy. `flips` is an index that it may sum over."""

    @abstractmethod
    def form_text(self, eps: float, size: int, radius: int) -> str:
        """Say how a user reports several metrics."""

    def most_signs(self, case: Case) -> int:
        """Return the most metrics that one user may report. Each takes one bit."""
        return min(case.dim, case.max_bits or case.dim)

    def options(self, eps: float, most: int) -> Forms:
        """Return every form worth trying at one ε."""
        size, radius = self.candidates(eps, most)
        return Forms(size, radius, self.sign_eps(np.full(len(size), eps), size, radius))

    def best_forms(self, case: Case) -> Forms:
        """Return the form that tells most in each tier. Of those that tie, it is the smallest."""
        most, mean = self.most_signs(case), case.magnitudes[0]

        def best(eps: float) -> list[Any]:
            forms = self.options(eps, most)
            information = forms.information(mean)
            return [
                column[np.argmax(information >= information.max() * (1 - 1e-9))] for column in forms
            ]

        def search() -> Forms:
            return Forms(*map(np.array, zip(*map(best, case.sample.eps.tolist()), strict=True)))

        return case.sample.keep((self, most, mean), search)

    def parameters(self, eps: Array, forms: Forms) -> dict[str, Any]:
        """Return the settings that give tiers of falling ε these forms."""
        columns = np.minimum(eps, _LARGEST_EPS).tolist(), forms.size.tolist(), forms.radius.tolist()
        return {"forms": tuple(zip(*columns, strict=True))[::-1]}

    def forms(self, eps: Array, settings: Any) -> Forms:
        """Return the forms that `settings` give to users with these ε."""
        levels, size, radius = map(np.array, zip(*settings.forms, strict=True))
        row = np.maximum(np.searchsorted(levels, eps, side="right") - 1, 0)
        return Forms(size[row], radius[row], self.sign_eps(eps, size[row], radius[row]))

    def clients(self, sample: Sample, settings: Any, dim: int, unit: float) -> Clients:
        forms = self.forms(sample.eps, settings)
        own = {"size": forms.size, "radius": forms.radius, "keep": expit(forms.sign_eps)}
        return Clients(int(forms.size.max()), settings.user_weights(forms.information()), own)
