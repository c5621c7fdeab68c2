"""Each proof's inequality as it is printed, in mpmath, with no care for cancellation.

Each function takes a Claim and returns its approach, which is at most 1 if the proof supports it.
"""

import functools

import numpy as np
from mpmath import mp, mpf
from scipy import optimize, special

DIGITS = 70


def users(claim):
    return [(mpf(e), n) for e, n in claim.n_informative.items()]


def half_mills(x):
    return mp.exp(x * x / 2) * mp.ncdf(-x)


def _tilted(coins, s):
    """Return K(s), K′, K″ and the third moments. A coin is its users, chance and two values."""
    cumulant = mean = variance = third = 0
    for n, chance, heads, tails in coins:
        norm = chance * mp.exp(s * heads) + (1 - chance) * mp.exp(s * tails)
        m = chance * mp.exp(s * heads) / norm
        cumulant += n * mp.log(norm)
        mean += n * (m * heads + (1 - m) * tails)
        variance += n * m * (1 - m) * (heads - tails) ** 2
        third += n * (m * (1 - m) ** 3 + (1 - m) * m**3) * abs(heads - tails) ** 3
    return cumulant, mean, variance, third


def _saddlepoint(coins, x):
    s = mpf(0)
    for _ in range(200):
        cumulant, mean, variance, third = _tilted(coins, s)
        if abs(mean - x) < 1e-20 * mp.sqrt(variance):
            return s, cumulant, variance, mpf("1.12") * third / variance**1.5
        s += (x - mean) / variance
    raise ArithmeticError("no saddlepoint")


def tail(rows, f, gap):
    """Bound the chance of an error of `gap` or beyond. A row is users, weight, p and q."""
    coins = [(n, q + (p - q) * f, mp.sign(gap) * a) for n, a, p, q in rows]
    coins = [(n, m, a * (1 - m), -a * m) for n, m, a in coins]
    x = abs(gap) * sum(n * a * (p - q) for n, a, p, q in rows)
    if x > sum(n * max(heads * (m > 0), tails * (m < 1)) for n, m, heads, tails in coins):
        return 0
    s, cumulant, variance, esseen = _saddlepoint(coins, x)
    return mp.exp(cumulant - s * x) * min(1, half_mills(s * mp.sqrt(variance)) + esseen)


def _flips(claim, power):
    keeps = [(n, mp.tanh(e / 2)) for e, n in users(claim)]
    return [(n, eta**power, (1 + eta) / 2, (1 - eta) / 2) for n, eta in keeps]


def _within(claim):
    return [mpf(x.numerator) / x.denominator for x in claim.within]


def _nearest(claim):
    low, high = _within(claim)
    return max(low, -high, 0)


def rr_saddlepoint(claim):
    rows, gap = _flips(claim, 1), mpf(claim.t) / 2
    points = [(1 + mpf(x)) / 2 for x in (_nearest(claim), *claim.parameters["worst_cell"])]
    return claim.approach(max(tail(rows, f, gap) + tail(rows, f, -gap) for f in points))


def rr_population(claim):
    return claim.approach(2 * tail(_flips(claim, -1), mpf(0.5), mpf(claim.t) / 2))


def rr_tilted(claim):
    t2, t3, t4 = (sum(n * mp.tanh(e / 2) ** k for e, n in users(claim)) for k in (2, 3, 4))
    t = mpf(claim.t)

    def one_side(a, b):
        ends = abs(a), abs(b + 2 * t)
        least = 0 if a <= 0 <= b + 2 * t else min(ends)
        wide, narrow = max(t2 - t4 * least**2, t2 / 2), t2 - t4 * max(ends) ** 2
        s = t2 * t / wide
        if narrow < t2 / 2:
            return mp.exp(-s * t2 * t / 2)
        factor = half_mills(s * mp.sqrt(narrow)) + mpf("1.12") * t3 / narrow**1.5
        return mp.exp(-s * t2 * t / 2) * min(1, factor)

    a, b = map(mpf, claim.parameters["worst_cell"])
    return claim.approach(one_side(a, b) + one_side(-b, -a))


def laplace_sharp(claim):
    rows = [(n, 1 / (1 + 8 / e**2), 2 / e) for e, n in users(claim)]
    total, t, s = sum(n * w for n, w, _ in rows), mpf(claim.t), mpf(claim.parameters["s"])
    rows = [(n, w / total, b) for n, w, b in rows]
    chernoff = mp.inf
    if all(s * w * b < 1 for _, w, b in rows):
        moments = sum(n * ((s * w) ** 2 / 2 - mp.log(1 - (s * w * b) ** 2)) for n, w, b in rows)
        chernoff = 2 * mp.exp(moments - s * t)

    def esseen(v):
        variance = sum(n * w**2 * (v + 2 * b**2) for n, w, b in rows)
        third = sum(n * w**3 * (min(1, 2 * v) + 3 * b * v + 6 * b**3) for n, w, b in rows)
        return 2 * mp.ncdf(-t / mp.sqrt(variance)) + mpf("1.12") * third / variance**1.5

    spreads = mp.linspace(0, 1 - _nearest(claim) ** 2, 17)[1:]
    return claim.approach(min(chernoff, max(map(esseen, spreads))))


def chain_lower(claim):
    k, t, (low, high) = claim.parameters["points"], mpf(claim.t), _within(claim)
    first = min(max(0, low + (k - 1) * t), high - (k - 1) * t) - (k - 1) * t
    prior = [2 * mp.sin(mp.pi * (j + 1) / (k + 1)) ** 2 / (k + 1) for j in range(k)]
    signals, miss = [(n, mp.tanh(e / 2)) for e, n in users(claim)], 0
    for j in range(k - 1):
        a, b, theta = prior[j], prior[j + 1], first + 2 * t * j
        pairs = [(n, (1 + eta * theta) / 2, (1 + eta * (theta + 2 * t)) / 2) for n, eta in signals]
        affinity = mp.fprod((mp.sqrt(p * r) + mp.sqrt((1 - p) * (1 - r))) ** n for n, p, r in pairs)
        overlap = (a + b - mp.sqrt((a + b) ** 2 - 4 * a * b * affinity**2)) / 2
        if all(0 < p < r < 1 for _, p, r in pairs):
            coins = [(n, p, mp.log(r / p), mp.log((1 - r) / (1 - p))) for n, p, r in pairs]
            s = min(max(_saddlepoint(coins, mp.log(a / b))[0], 0), 1)
            cumulant, mean, variance, third = _tilted(coins, s)
            factor = sum(half_mills(x * mp.sqrt(variance)) for x in (s, 1 - s))
            factor -= mpf("1.12") * third / variance**1.5
            factor *= mp.exp(cumulant - abs(mean - mp.log(a / b)))
            overlap = max(overlap, a ** (1 - s) * b**s * factor)
        miss += overlap
    return claim.approach(miss)


@functools.cache
def first_zero(dim):
    return mp.pi / 2 if dim == 1 else mp.besseljzero(mpf(dim) / 2 - 1, 1)


@functools.cache
def well(dim, beta):
    """Return K_d(β). Doubles suggest the best well, and mpmath evaluates it."""
    nu, top = dim / 2 - 1, float(first_zero(dim))

    def inner(q):
        outer = q * special.kve(nu + 1, q) / special.kve(nu, q)
        return optimize.brentq(
            lambda k: k * special.jv(nu + 1, k) - outer * special.jv(nu, k), top / 50, top
        )

    def loss(log_q):
        return np.exp(2 * log_q) * beta - inner(np.exp(log_q)) ** 2 * (1 - beta)

    q = mpf(np.exp(optimize.minimize_scalar(loss, bounds=(-8, 14), method="bounded").x))
    outer = q * mp.besselk(nu + 1, q) / mp.besselk(nu, q)
    k = mp.findroot(
        lambda k: k * mp.besselj(nu + 1, k) - outer * mp.besselj(nu, k), inner(float(q))
    )
    return 4 * (k**2 * (1 - mpf(beta)) - q**2 * beta)


def van_trees_lower(claim):
    rho = mpf(claim.parameters["rho"])
    edge = abs(mpf(claim.parameters["centre"])) + rho
    reports = sum(n / (mp.coth(e / 2) ** 2 - edge**2) for e, n in users(claim))
    return float(claim.t * mp.sqrt((reports + (mp.pi / rho) ** 2) / well(1, claim.beta)))


@functools.cache
def largest_score(eps):
    """Return the largest mean of a normal whose density is raised e^ε-fold past a threshold."""
    g = mpf(0)
    for _ in range(100):  # The best threshold is the mean that it gives.
        g = (mp.exp(eps) - 1) * mp.npdf(g) / (1 + (mp.exp(eps) - 1) * mp.ncdf(-g))
    return g


def _slope(dim, x):
    """Return h′(x), from 1/‖G‖ = √(2/π)·∫ exp(−s²‖G‖²/2) ds."""

    def term(s):
        y = (x * s) ** 2 / (1 + s * s)
        return (1 + s * s) ** (-mpf(dim) / 2 - 1) * (1 - y) * mp.exp(-y / 2)

    return mp.sqrt(2 / mp.pi) * mp.quad(term, [0, 1 / mp.sqrt(dim), 1, mp.inf])


def vector_van_trees_lower(claim):
    dim, rho = claim.options["dim"], mpf(claim.parameters["rho"])
    reports = sum(
        n * (min(largest_score(e) ** 2, dim) if e < 1e3 else dim) for e, n in users(claim)
    )
    information = reports + (2 * first_zero(dim) / rho) ** 2
    return float(claim.t / _slope(dim, rho) * mp.sqrt(information / well(dim, claim.beta)))


def _mean_cosine(dim, rho):
    """Return the mean cosine of two correlated normal vectors, by Euler's integral."""
    half = mpf(dim) / 2
    cuts = [0, min(1 / mp.sqrt(dim), 1), min(9 / mp.sqrt(dim), 1.5), mp.pi / 2]
    integral = mp.quad(lambda x: mp.cos(x) ** dim / mp.sqrt(1 - (rho * mp.sin(x)) ** 2), cuts)
    return 2 * rho * integral * mp.gamma(half + 0.5) / (mp.sqrt(mp.pi) * mp.gamma(half))


def vector_fano_lower(claim):
    dim, rho, miss = claim.options["dim"], mpf(claim.parameters["rho"]), mpf(claim.beta)
    told = 0
    for eps, n in users(claim):
        x = eps / (1 - mp.exp(-eps))
        capacity = x - 1 - mp.log(x) if eps < mp.inf else mp.inf
        told += n * min(rho**2 * capacity, -dim * mp.log(1 - rho**2) / 2)
    sine = claim.t / _mean_cosine(dim, rho)
    if sine >= 1:
        return float("inf")
    guess = mp.betainc(mpf(dim - 1) / 2, 0.5, 0, sine**2, regularized=True) / 2
    needed = (1 - miss) * mp.log((1 - miss) / guess) + miss * mp.log(miss / (1 - guess))
    return float(told / needed) if guess < 1 - miss else float("inf")
