"""The one list of mechanisms, by the names that the command uses."""

from importlib import import_module

from .base import Mechanism

# Each name has its module and its class.
_CLASSES = {
    "laplace": "laplace.Laplace",
    "rr": "randomized_response.RandomizedResponse",
    "duchi": "hemisphere.Hemisphere",
    "privunit": "privunit.PrivUnit",
    "jl": "projection.Projection",
    "grr": "grr.GRR",
    "oue": "oue.OUE",
    "hadamard": "hadamard.Hadamard",
    "subset": "subset.SubsetSelection",
    "olh": "olh.OLH",
    "sue": "sue.SUE",
    "rappor": "rappor.RAPPOR",
    "bundle": "bundle.Bundle",
    "split": "split.Split",
}


def _load(path: str) -> type[Mechanism]:
    module, name = path.split(".")
    return getattr(import_module(f".{module}", __package__), name)


BY_NAME: dict[str, type[Mechanism]] = {name: _load(path) for name, path in _CLASSES.items()}
