"""True miss chances for several metrics, in small cases: python -m tests.truth.metrics [CASES]."""

import functools
import itertools
import math
import sys

import numpy as np
from scipy.optimize import linprog
from scipy.special import gammaln, xlogy
from scipy.stats import binom

import hetldp_bounds as hb


def corners(metrics):
    return np.array(list(itertools.product((-1, 1), repeat=metrics)))


def random_channel(rng, metrics, eps, outputs):
    """Return a channel from the corners, with so many outputs, that is pushed out to spend ε."""
    rows = rng.dirichlet(np.full(outputs, rng.choice([0.05, 0.5])), 2**metrics)
    if rng.random() < 0.5:  # Nearly a bundle: each corner favours an output of its own.
        rows = 0.1 * rows + 0.9 * np.eye(outputs)[rng.permutation(2**metrics) % outputs]
    kept = (rows * share + (1 - share) / outputs for share in np.linspace(0.9999, 0, 2000))
    return next(mixed for mixed in kept if np.ptp(np.log(mixed), axis=0).max() <= eps)


def report_chances(means, channel):
    """Return the chance of each output, for independent signs with each row of means."""
    return ((1 + means[:, None] * corners(means.shape[1])) / 2).prod(axis=2) @ channel


def _count_law(chances, users):
    """Return, for each row of chances, the law of the outputs' counts among so many users."""
    cuts = np.array(
        [*itertools.combinations_with_replacement(range(users + 1), len(chances.T) - 1)]
    )
    counts = np.diff(cuts, prepend=0, append=users)
    ways = gammaln(users + 1) - gammaln(counts + 1).sum(axis=1)
    return np.exp(ways + xlogy(counts, chances[:, None]).sum(axis=2))


def minimax_miss(groups, means, errors):
    """Return the least worst miss chance over the rows of `means`, of any estimator.

    `groups` holds a channel and its number of users. The least favourable prior solves a linear
    program with one constraint for each estimator. Each round adds the Bayes estimator's.
    """
    laws = [_count_law(report_chances(means, channel), users) for channel, users in groups]
    law = functools.reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), laws)
    # An answer may as well be right for the longest run of values that starts at one of them.
    starts = np.array(list(itertools.product(*map(np.unique, means.T))))
    gaps = means - starts[:, None]
    right = ((gaps >= 0) & (gaps < 2 * np.array(errors) * (1 - 1e-9))).all(axis=2).astype(float)
    right = np.unique(right, axis=0)
    prior, misses, best, size = np.full(len(means), 1 / len(means)), [], 0.0, len(means)
    for _ in range(400):
        answers = ((right * prior) @ law).argmax(axis=0)
        misses.append(1 - (right[answers].T * law).sum(axis=1))
        if (risk := prior @ misses[-1]) > best:
            best, leader = risk, prior
        rows = np.column_stack([-np.array(misses), np.ones(len(misses))])
        total = [np.append(np.ones(size), 0)]
        solved = linprog(-np.eye(size + 1)[-1], rows, np.zeros(len(rows)), total, [1])
        if -solved.fun <= best * 1.02:
            break
        prior = (solved.x[:-1] + leader) / 2
    return best


def hard_means(values, middles, metrics):
    """Return the lattice's points, and those that have one mean at a middle point."""
    rows = list(itertools.product(values, repeat=metrics))
    for place, middle in itertools.product(range(metrics), middles):
        rows += [
            (*rest[:place], middle, *rest[place + 1 :]) for rest in rows[: len(values) ** metrics]
        ]
    return np.unique(np.round(rows, 12), axis=0)


def lower_and_truth(seed, most_users=36):
    """Return what `signs_lower` claims for a random question, and the truth for random channels."""
    rng = np.random.default_rng(seed)
    eps, error = rng.choice([1.0, 2.0, 4.0, 9.0]), rng.choice([0.15, 0.2, 0.3])
    users = int(rng.integers(most_users // 2, most_users))
    found = hb.bounds({eps: users}, metrics=2, error=error, bound="signs_lower").miss.lower
    if not found.beta:
        return None
    points = found.parameters["points"]
    values = (2 * np.arange(points) - points + 1) * error
    means = hard_means(values, (values[1:] + values[:-1]) / 2, 2)
    if seed % 2:
        groups = [(random_channel(rng, 2, eps, 4), users)]
    else:
        sizes = users // 2, users - users // 2
        groups = [(random_channel(rng, 2, eps, outputs), n) for outputs, n in zip((2, 3), sizes)]  # noqa: B905
    return found.beta, minimax_miss(groups, means, [error] * 2)


def one_metrics_miss(rows, counts, error, cells=200):
    """Return the largest miss chance of one metric that gets these counts from a rota's rows."""
    eta = np.array([2 * row.keep - 1 for row in rows])
    ones = np.indices([count + 1 for count in counts]).reshape(len(counts), -1).T
    estimates, worst = (2 * ones - counts) @ eta / (eta**2 @ counts), 0.0
    # The miss chance jumps where the mean is exactly t from a value of the estimate.
    ties = np.unique(np.abs(estimates + error * (1 - 1e-12)))
    for mean in np.append(np.linspace(0, 1, 21), ties[ties <= 1][:cells]):
        laws = [binom.pmf(range(n + 1), n, (1 + e * mean) / 2) for n, e in zip(counts, eta)]  # noqa: B905
        chances = functools.reduce(np.outer, laws).ravel()
        worst = max(worst, chances @ (np.abs(estimates - mean) >= error * (1 - 1e-11)))
    return worst


def main(cases):
    found = [pair for seed in range(cases) if (pair := lower_and_truth(seed, 70))]
    nearest = max((claimed / truth for claimed, truth in found), default=math.nan)
    print(f"{len(found)} of {cases} cases gave a claim. The largest is {nearest:.3g} of the truth.")
    return int(not nearest <= 1)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100))
