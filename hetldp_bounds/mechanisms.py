"""`hetldp_bounds.mechanisms` is the package `mechanisms` that is installed beside this one.

A user's own `mechanisms.py` may come first on the path, so the package is found by its place and
not by its name. The rest of `hetldp_bounds` reaches it only through this module.
"""

import pkgutil
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from os.path import dirname, realpath
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mechanisms import *  # noqa: F403
    from mechanisms import checks as checks
    from mechanisms import finite as finite
    from mechanisms import hadamard as hadamard
    from mechanisms import histogram as histogram
    from mechanisms import probes as probes
    from mechanisms import scalar as scalar
    from mechanisms import vector as vector

_NAME = "mechanisms"


def _package() -> ModuleType:
    """Return our package: under its own name if that leads to it, and otherwise under this one."""
    ours = PathFinder.find_spec(_NAME, [dirname(dirname(__file__))])
    if ours is None or ours.origin is None or not ours.submodule_search_locations:
        raise ImportError("the folder `mechanisms` is missing beside `hetldp_bounds`: reinstall")
    if _NAME in sys.modules:
        first = getattr(sys.modules[_NAME], "__file__", None)
    else:
        first = getattr(find_spec(_NAME), "origin", None)
    if first and realpath(first) == realpath(ours.origin):
        return import_module(_NAME)
    spec = spec_from_file_location(__name__, ours.origin)
    assert spec is not None and spec.loader is not None
    package = sys.modules[__name__] = module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def _stand_in(package: ModuleType) -> None:
    """Put the package and its modules in this module's place, so that none is loaded twice."""
    for module in pkgutil.iter_modules(package.__path__):
        sys.modules[f"{__name__}.{module.name}"] = import_module(
            f".{module.name}", package.__name__
        )
    sys.modules[__name__] = package


_stand_in(_package())
