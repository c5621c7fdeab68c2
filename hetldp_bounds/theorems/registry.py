"""The one list of bounds. Where two tie, the earlier wins."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.tasks.registry import CATALOG_TASKS, DEFAULT_TASK

# Each module holds one BOUND, or several BOUNDS. A folder that is named for a task has only that
# task's.
_MODULES = (
    "rates",
    "no_data",
    "mean.rr_upper",
    "mean.laplace_upper",
    "mean.le_cam_lower",
    "mean.rr_exact",
    "mean.rr_tilted",
    "mean.rr_saddlepoint",
    "mean.rr_lattice",
    "mean.rr_one_tier",
    "mean.rr_population",
    "mean.laplace_sharp",
    "mean.chain_lower",
    "mean.chain_lattice",
    "mean.van_trees_lower",
    "mean.population_lower",
    "mean.rr_normal",
    "mean.laplace_normal",
    "mean.designs",
    "mean.rr_window",
    "mean.push_upper",
    "mean.push_lower",
    "vector.duchi_upper",
    "vector.assouad_lower",
    "vector.sphere_upper",
    "vector.halfspace_upper",
    "vector.fourier_upper",
    "vector.privunit_variance",
    "vector.privunit_mixture",
    "vector.privunit_shrunk",
    "vector.caps_population",
    "vector.van_trees_lower",
    "vector.sphere_lower",
    "vector.fano_lower",
    "vector.one_axis",
    "vector.caps_normal",
    "histogram.jl_upper",
    "histogram.items_upper",
    "histogram.items_population",
    "histogram.birge_lower",
    "histogram.refined_lower",
    "histogram.two_items",
    "histogram.dense_lower",
    "histogram.sparse_lower",
    "histogram.heavy_lower",
    "histogram.items_normal",
    "histogram.matrix_upper",
    "metrics.rota_upper",
    "metrics.rota_exact",
    "metrics.rota_population",
    "metrics.signs_lower",
    "metrics.one_metric",
    "metrics.rota_normal",
    "mixed_lower",
    "risk.no_data",
    "risk.rr_rmse",
    "risk.caps_rmse",
    "risk.items_rmse",
    "risk.population",
    "risk.mean_lower",
    "risk.vector_lower",
    "risk.histogram_lower",
    "risk.two_points",
    "power.binomial_exact",
    "power.fisher_exact",
    "power.one_group_upper",
    "power.one_group_lattice",
    "power.two_groups_upper",
    "power.power_population",
    "power.neyman_pearson_lower",
    "power.neyman_pearson_lattice",
    "power.power_population_lower",
    "power.power_normal",
    "trust.shuffle_rr",
    "trust.shuffle_any",
    "trust.curator_upper",
)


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
    """Return the bounds of one task, loss and trust. For speed, few others are loaded."""
    unneeded = CATALOG_TASKS.keys() - {task}
    if (task, loss) == (DEFAULT_TASK, Bound.loss):
        unneeded |= {"mixed_lower", "risk"}
    if trust == Bound.trust:
        unneeded.add("trust")
    loaded = _load(name for name in _MODULES if name.partition(".")[0] not in unneeded)
    return tuple(b for b in loaded if (b.task, b.loss, b.trust) == (task, loss, trust))


def bounds_of_own(channel: Channel | None) -> tuple[Bound, ...]:
    """Return the bounds that follow from the description of a user's own mechanism."""
    if channel is None or channel in CHANNELS.values():
        return ()
    from hetldp_bounds.theorems.histogram import items_normal, items_population, items_upper
    from hetldp_bounds.theorems.risk import items_rmse, population

    modules = items_upper, items_population, items_normal, items_rmse, population
    return tuple(bound for module in modules for bound in module.bounds_for([channel]))
