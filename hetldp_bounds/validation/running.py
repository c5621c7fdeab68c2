"""Runs trials in seeded batches, here or on an executor, with the same result either way."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from hetldp_bounds.validation.experiments import Experiment
from hetldp_bounds.validation.machines import Machines, Pool
from hetldp_bounds.validation.tally import Tally, run_batch

# The work in a batch, in random numbers: enough to pay for sending it, and little to hold.
_BATCH = 2**22
# What it takes to tally one trial.
_TALLY_COST = 10
# Batches sent ahead of the one that is waited for, at the least.
_AHEAD = 64


@dataclass(eq=False)
class Simulation:
    """An experiment, the errors at which it counts misses, and how far it has come.

    With 0 `trials` it is left out. If its tally stays empty, `reason` says why.
    """

    experiment: Experiment
    thresholds: tuple[float, ...]
    wanted: int = 0
    trials: int = 0
    reason: str = "stopped before its first trial"
    tally: Tally = field(init=False)

    def __post_init__(self) -> None:
        self.tally = Tally.empty(len(self.thresholds))

    @property
    def cost(self) -> float:
        return self.experiment.cost + _TALLY_COST


def run(
    simulations: Sequence[Simulation],
    seed: int,
    machines: Machines,
    progress: Callable[[str, float], None] | None = None,
) -> bool:
    """Fill in each simulation's tally. Return False if Ctrl-C cut the run short.

    If the machines fail, MachinesLost is raised, and the tallies hold the trials done so far.
    """
    total, done = sum(s.trials * s.cost for s in simulations), 0.0
    # The simulations advance together, so that a run cut short has trials of each.
    queues = [_batches(index, simulation, seed) for index, simulation in enumerate(simulations)]
    batches = (batch[1:] for batch in heapq.merge(*queues, key=lambda batch: batch[0]))
    try:
        with machines.opened() as pool, closing(_in_order(batches, pool)) as tallies:
            for simulation, tally in tallies:
                simulation.tally += tally
                done += tally.trials * simulation.cost
                if progress:
                    progress("simulating", min(done / total, 1.0))
    except KeyboardInterrupt:
        return False
    return True


def _batches(index: int, simulation: Simulation, seed: int) -> Iterator[tuple[Any, ...]]:
    """Yield each batch's share of the way through, its simulation, and its arguments."""
    size = max(int(_BATCH / simulation.cost), 1)
    for number, start in enumerate(range(0, simulation.trials, size)):
        stream = np.random.SeedSequence(seed, spawn_key=(index, number))
        trials = min(size, simulation.trials - start)
        arguments = simulation.experiment, simulation.thresholds, trials, stream
        yield start / simulation.trials, simulation, arguments


def _in_order(batches: Iterator[tuple[Any, ...]], pool: Pool) -> Any:
    """Yield tallies in the order of their batches, on which sums of floats depend."""
    executor, ahead = pool.executor, max(_AHEAD, 4 * pool.width)
    waiting: deque[tuple[Simulation, Future[Tally], Callable[[], Future[Tally]]]] = deque()
    try:
        for simulation, arguments in batches:
            if executor is None:
                yield simulation, run_batch(*arguments)
                continue
            send: Callable[[], Future[Tally]] = partial(executor.submit, run_batch, *arguments)
            waiting.append((simulation, send(), send))
            if len(waiting) > ahead:
                yield waiting[0][0], pool.result(*waiting[0][1:])
                waiting.popleft()
        for simulation, future, send in waiting:
            yield simulation, pool.result(future, send)
    finally:
        for _, future, _ in waiting:
            with suppress(Exception):  # Cancelling fails if the machines are gone.
                future.cancel()
