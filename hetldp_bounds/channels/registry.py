"""The one list of mechanisms that a plan can use."""

from collections.abc import Mapping
from importlib import import_module
from types import MappingProxyType

from hetldp_bounds.channels.base import Channel

# Each module holds one CHANNEL. Where two need the same number of users, the earlier wins.
_MODULES = (
    "rr",
    "laplace",
    "privunit",
    "duchi",
    "grr",
    "subset",
    "oue",
    "hadamard",
    "jl",
    "olh",
    "sue",
    "rappor",
    "matrix",
    "bundle",
    "split",
    "even",
)
_LOADED = [import_module(f"{__package__}.{name}").CHANNEL for name in _MODULES]
CHANNELS: Mapping[str, Channel] = MappingProxyType({channel.name: channel for channel in _LOADED})


def channels_for(task: str) -> dict[str, Channel]:
    """Return the mechanisms for a task of the catalogue, by name."""
    return {name: channel for name, channel in CHANNELS.items() if channel.task == task}
