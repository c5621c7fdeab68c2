"""The one list of bounds. Where two tie, the earlier wins."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.statements.bound import Bound


def _for(*tasks: str, loss: str = Bound.loss, trust: str = Bound.trust) -> set[tuple[str, ...]]:
    """Return the kinds of question that a module's bounds answer."""
    return {(task, loss, trust) for task in tasks}


# Each module holds one BOUND, or several BOUNDS. A question loads only those that are for it.
_MODULES = {
    "rates": _for("mean", "vector", "histogram"),
    "no_data": _for("mean", "vector", "histogram", "metrics"),
    "mean.rr_upper": _for("mean"),
    "mean.laplace_upper": _for("mean"),
    "mean.le_cam_lower": _for("mean"),
    "mean.rr_exact": _for("mean"),
    "mean.rr_tilted": _for("mean"),
    "mean.rr_saddlepoint": _for("mean"),
    "mean.rr_lattice": _for("mean"),
    "mean.rr_one_tier": _for("mean"),
    "mean.rr_population": _for("mean"),
    "mean.laplace_sharp": _for("mean"),
    "mean.chain_lower": _for("mean"),
    "mean.chain_lattice": _for("mean"),
    "mean.van_trees_lower": _for("mean"),
    "mean.population_lower": _for("mean"),
    "mean.rr_normal": _for("mean"),
    "mean.laplace_normal": _for("mean"),
    "mean.designs": _for("mean"),
    "mean.rr_window": _for("mean"),
    "mean.push_upper": _for("mean"),
    "mean.push_lower": _for("mean"),
    "vector.duchi_upper": _for("vector"),
    "vector.assouad_lower": _for("vector"),
    "vector.sphere_upper": _for("vector"),
    "vector.halfspace_upper": _for("vector"),
    "vector.fourier_upper": _for("vector"),
    "vector.privunit_variance": _for("vector"),
    "vector.privunit_mixture": _for("vector"),
    "vector.privunit_shrunk": _for("vector"),
    "vector.caps_population": _for("vector"),
    "vector.van_trees_lower": _for("vector"),
    "vector.sphere_lower": _for("vector"),
    "vector.fano_lower": _for("vector"),
    "vector.one_axis": _for("vector"),
    "vector.caps_normal": _for("vector"),
    "histogram.jl_upper": _for("histogram"),
    "histogram.items_upper": _for("histogram"),
    "histogram.items_population": _for("histogram"),
    "histogram.birge_lower": _for("histogram"),
    "histogram.refined_lower": _for("histogram"),
    "histogram.two_items": _for("histogram"),
    "histogram.dense_lower": _for("histogram"),
    "histogram.sparse_lower": _for("histogram"),
    "histogram.heavy_lower": _for("histogram"),
    "histogram.items_normal": _for("histogram"),
    "histogram.matrix_upper": _for("histogram"),
    "metrics.rota_upper": _for("metrics"),
    "metrics.rota_exact": _for("metrics"),
    "metrics.rota_population": _for("metrics"),
    "metrics.signs_lower": _for("metrics"),
    "metrics.one_metric": _for("metrics"),
    "metrics.rota_normal": _for("metrics"),
    "mixed_lower": _for("vector", "histogram", "metrics"),
    "risk.no_data": _for("mean", "vector", "histogram", loss="rmse"),
    "risk.rr_rmse": _for("mean", loss="rmse"),
    "risk.caps_rmse": _for("vector", loss="rmse"),
    "risk.items_rmse": _for("histogram", loss="rmse"),
    "risk.population": _for("mean", "vector", "histogram", loss="rmse"),
    "risk.mean_lower": _for("mean", loss="rmse"),
    "risk.vector_lower": _for("vector", loss="rmse"),
    "risk.histogram_lower": _for("histogram", loss="rmse"),
    "risk.two_points": _for("mean", "vector", "histogram", loss="rmse"),
    "power.binomial_exact": _for("power"),
    "power.fisher_exact": _for("power"),
    "power.one_group_upper": _for("power"),
    "power.one_group_lattice": _for("power"),
    "power.two_groups_upper": _for("power"),
    "power.power_population": _for("power"),
    "power.neyman_pearson_lower": _for("power"),
    "power.neyman_pearson_lattice": _for("power"),
    "power.power_population_lower": _for("power"),
    "power.power_normal": _for("power"),
    "trust.shuffle_rr": _for("mean", trust="shuffler"),
    "trust.shuffle_any": _for("mean", trust="shuffler"),
    "trust.curator_upper": _for("mean", trust="curator"),
}


def _load(names: Iterable[str]) -> tuple[Bound, ...]:
    modules = (import_module(f"{__package__}.{name}") for name in names)
    each = (getattr(module, "BOUNDS", None) or [module.BOUND] for module in modules)
    return tuple(bound.vouched_for() for bounds in each for bound in bounds)


@cache
def every_bound() -> dict[str, Bound]:
    """Return the whole catalogue, by name."""
    found: dict[str, Bound] = {}
    for bound in _load(_MODULES):
        if found.setdefault(bound.name, bound) is not bound:
            raise ValueError(f"two bounds are named {bound.name}")
    return found


@cache
def bounds_for(task: str, loss: str, trust: str = Bound.trust) -> tuple[Bound, ...]:
    """Return the bounds of one task, loss and trust."""
    loaded = _load(name for name, kinds in _MODULES.items() if (task, loss, trust) in kinds)
    return tuple(b for b in loaded if (b.task, b.loss, b.trust) == (task, loss, trust))


def bounds_of_own(channel: Channel | None) -> tuple[Bound, ...]:
    """Return the bounds that follow from the description of a user's own mechanism."""
    if channel is None or channel in CHANNELS.values():
        return ()
    from hetldp_bounds.theorems.histogram import items_normal, items_population, items_upper
    from hetldp_bounds.theorems.risk import items_rmse, population

    modules = items_upper, items_population, items_normal, items_rmse, population
    return tuple(bound for module in modules for bound in module.bounds_for([channel]))
