"""The cap mechanisms in a few dimensions, by how near their error's law is to a normal one.

The numbered steps are those of docs/proofs/fourier.md.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import betainc, chdtrc, chdtri, gammaincc, gammaln, ndtr

from hetldp_bounds.channels.caps import Cap, CapChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import d, r, t
from hetldp_bounds.theorems.records import channel_bound
from hetldp_bounds.theorems.vector.cap_moments import cap_values, define_moments, unit_weights
from hetldp_bounds.theorems.vector.directions import CAP_CHANNELS

_MOST_DIM = 40
# Landau's constant, rounded up: |J_ν(x)| is at most this times x^(−1/3).
_LANDAU = 0.786
_KNOTS = 16
# What is tried: the far cut, over π/max(wB); the smoothing; and its reach, in deviations.
_CUTS = np.geomspace(0.4, 40, 13)[:, None, None]
_WIDTHS = np.array([1, 1.4, 2, 2.8])[:, None]
_REACHES = np.array([1.8, 2.2, 2.6, 3.1])
# The shares of β that an isotropic normal law leaves beyond the smaller errors that are tried. The
# first law has the error's largest variance, and the others its mean variance.
_SHARES = np.array([1 / 3, 0.005, 0.02, 0.06, 0.2])


@lru_cache(maxsize=64)
def _knots(dim: int) -> tuple[Array, Array]:
    """Return knots in [0, 1], and weights that average a broken line over a squared coordinate."""
    knots, rest = np.linspace(0, 1, _KNOTS + 1) ** 2, (dim - 1) / 2
    mass, first = np.diff(betainc(0.5, rest, knots)), np.diff(betainc(1.5, rest, knots)) / dim
    upper = (first - knots[:-1] * mass) / np.diff(knots)
    return knots, np.append(mass - upper, 0) + np.append(0, upper)


def _radial(power: float, rate: Any, start: Any) -> Array:
    """Return the integral of x^(power − 1)·exp(−rate·x²), from x² = `start` on."""
    whole = np.exp(gammaln(power / 2) - power / 2 * np.log(rate)) / 2
    return whole * (gammaincc(power / 2, rate * start) + 1e-300)


def _claim(case: Case, channel: CapChannel) -> Claim:
    sample, cap = case.sample, channel.sample_cap(case.sample, case.dim)
    if (weight := unit_weights(case, cap)) is None:
        return Claim(-math.inf)
    # Lengths are in units of the largest standard deviation along any direction.
    unit = math.sqrt(sample.high(weight**2 * cap.along))
    # A smaller error is a harder claim, but it has the smaller remainder, and so may hold.
    mean = sample.high(weight**2 * (cap.across + (cap.along - cap.across) / case.dim)) / unit**2
    squares = chdtri(case.dim, case.beta * _SHARES) * np.append(1, [mean] * (len(_SHARES) - 1))
    radii = np.minimum(case.t / unit * (1 - 1e-9), np.sqrt(squares))
    claims = []
    for radius in dict.fromkeys(radii.tolist()):
        claims.append(_at_radius(case, cap, weight / unit, unit, radius))
        if claims[-1].margin > 0:
            break
    return max(claims, key=lambda claim: claim.margin)


def _at_radius(case: Case, cap: Cap, w: Array, unit: float, radius: float) -> Claim:
    sample, dim = case.sample, case.dim
    # Step 2: one user's moments along any direction.
    least, most = w**2 * np.minimum(cap.across, cap.along - 1).clip(0), w**2 * cap.along
    fourth = cap.radius * (3 * cap.density / (dim * (dim + 2))) ** 0.25 + 1
    size = w * np.minimum(cap.radius + 1, fourth**2 / np.sqrt(cap.along))
    third, rest = sample.high(most * size) / 6, sample.high(most * (size**2 / 24 + most / 4))
    if not (variance := sample.low(least)) > 0:
        return Claim(-math.inf)
    # Step 3: the characteristic function near 0, further out, and past the far cut.
    near, far = min(1 / most.max(), variance / (40 * rest)), _CUTS * np.pi / (w * cap.radius).max()
    turns = np.minimum(w * cap.radius * far[..., None] / np.pi, 1)
    decay, damping = sample.low(least * np.sinc(turns) ** 2) / 2, variance / 2 - rest * near
    tau = np.sqrt(_WIDTHS * (dim * np.log(radius * far) / 2 - 2 * math.log(case.beta))) / far
    inner, power = radius - _REACHES * tau, dim / 2 - 1 / 3
    integral = third**2 / 2 * _radial(power + 6, damping, 0) + rest * _radial(power + 4, damping, 0)
    integral = integral + 2 * _radial(power, decay, near) + 2 * _radial(power, tau**2 / 2, far**2)
    # Step 4: Fourier inversion over the ball.
    gap = _LANDAU * 2 ** (1 - dim / 2) / math.gamma(dim / 2) * inner**power * integral
    # Step 5: the worst normal law.
    across = sample.high(w**2 * cap.across) + tau**2
    extra, (knots, shares) = sample.high(w**2 * (cap.along - cap.across).clip(0)), _knots(dim)
    tails = chdtrc(dim, inner[..., None] ** 2 / (across[..., None] + extra * knots))
    normal = np.where(inner**2 >= (dim + 2) * (across + extra), tails @ shares, tails[..., -1])
    # Step 1: undo the smoothing.
    misses = (normal + gap) / ndtr(_REACHES) * (1 + 1e-8)
    misses = np.where((inner > 0) & (misses > 0), misses, np.inf)
    best = np.unravel_index(misses.argmin(), misses.shape)

    def values() -> Values:
        def at(x: Any) -> float:
            return float(np.broadcast_to(x, misses.shape)[best])

        lengths = {"t_0": radius * unit, "tau": at(tau) * unit, "t_1": at(inner) * unit}
        cuts = {"omega_1": math.sqrt(near) / unit, "omega_2": at(far) / unit}
        moments = {"T_3": third * unit**3, "T_4": rest * unit**4, "c_2": at(decay) * unit**2}
        found = {"z": at(_REACHES), "E": at(gap), "P": at(normal), "b": size * unit}
        return Values(misses[best], **lengths, **cuts, **moments, **found, **cap_values(cap))

    return Claim(miss_at_most(min(np.log(misses[best]), 1.0), case.beta), values=values)


def _define_gap(let: Proof, moments: tuple[Any, ...], tau: Any, inner: Any) -> Any:
    """Define steps 2 to 4, from the `moments` of the reports. Return the gap."""
    cap, along, across, w = moments
    least, most = w**2 * no.least(across, along - 1), w**2 * along
    fourth = cap.radius * (3 * cap.density / (d * (d + 2))) ** sp.Rational(1, 4) + 1
    size = w * no.least(cap.radius + 1, fourth**2 / sp.sqrt(along))
    b = let("b", "a term's size, as far as its third and fourth moments go", size, by=j)[j]
    third = let("T_3", "a bound on the cubic part of the exponent", over_tiers(most * b) / 6)
    rest = let("T_4", "a bound on the rest of it", over_tiers(most * (b**2 / 24 + most / 4)))
    near = let("omega_1", "the frequency up to which the exponent is expanded, which is searched")
    far = let("omega_2", "the frequency past which only the smoothing counts, which is searched")
    damping = let("c_1", "the decay up to omega_1", over_tiers(least) / 2 - rest * near**2)
    turn = no.least(w * cap.radius * far, sp.pi)
    decay = let(
        "c_2", "the decay up to omega_2", over_tiers(least * (sp.sin(turn) / turn) ** 2) / 2
    )
    power = let(
        "k", "the power of the frequency in the ball's transform", d / 2 - sp.Rational(1, 3)
    )

    def radial(k: Any, rate: Any, start: Any = None) -> Any:
        tail = sp.gamma(k / 2) if start is None else sp.uppergamma(k / 2, rate * start**2)
        return tail / (2 * rate ** (k / 2))

    integral = third**2 * radial(power + 6, damping) / 2 + rest * radial(power + 4, damping)
    integral += 2 * radial(power, decay, near) + 2 * radial(power, tau**2 / 2, far)
    integral = let("I", "the integral of the two characteristic functions' difference", integral)
    kernel = sp.Rational(str(_LANDAU)) * 2 ** (1 - d / 2) / sp.gamma(d / 2) * inner**power
    return let("E", "the most that the two laws differ on a ball", kernel * integral)


def _derive(channel: CapChannel) -> Derivation:
    let = Proof()
    radius = let("t_0", "the error that is proved, in the unit ball")
    let.such_that(radius, no.at_most(radius, t / r))
    tau = let("tau", "the deviation of a normal vector that is added, which is searched")
    z = let("z", "how many of those deviations are given away, which is searched")
    inner = let("t_1", "the radius that is left", radius - z * tau)
    _, along, across, w = moments = define_moments(let, channel)
    gap = _define_gap(let, moments, tau, inner)

    base = let(
        "v", "the smoothed error's variance across the data", over_tiers(w**2 * across) + tau**2
    )
    extra = let("e", "what the data's own direction adds", over_tiers(w**2 * (along - across)))
    i = let.index("i", "a knot")
    x = let("x", "the squared cosine at that knot", (i / sp.S(_KNOTS)) ** 2, by=i)
    tail = sp.uppergamma(d / 2, inner**2 / (2 * (base + extra * x[i]))) / sp.gamma(d / 2)
    H = let("H", "a normal error's tail, along a direction with that cosine", tail, by=i)
    mass, first = (
        sp.betainc_regularized(a, (d - 1) / 2, x[i - 1], x[i]) for a in (sp.S.Half, sp.S(3) / 2)
    )
    chord = H[i - 1] * mass + (H[i] - H[i - 1]) * (first / d - x[i - 1] * mass) / (x[i] - x[i - 1])
    is_convex = no.at_least(inner**2, (d + 2) * (base + extra))
    worst = no.either(sp.Sum(chord, (i, 1, _KNOTS)), is_convex, H[_KNOTS])
    normal = let("P", "the largest tail of a normal error", worst)
    statement = no.at_most(no.miss, (normal + gap) / no.Phi(z))
    let.step("Add a small normal vector to the error.", inner)
    let.step("Bound each user's moments along any direction.", "b")
    let.step("Compare the characteristic function with a normal one.", "I")
    let.step("Invert the transform over a ball.", gap)
    return let.conclude("The worst normal law has all the data on one line. So", statement)


def _bound(channel: CapChannel) -> Bound:
    return channel_bound(
        channel,
        "fourier",
        "by its distance from a normal law",
        page="fourier",
        side="upper",
        needs=(
            Hypothesis(f"d from 2 to {_MOST_DIM}", test=lambda case: 2 <= case.dim <= _MOST_DIM),
        ),
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        examples=(
            {"users": "1:3000,3:900", "dim": 2},
            {"users": "3", "dim": 2, "beta": 0.3, "error": 0.01},
            {"users": "1", "dim": 12, "error": 0.02},
        ),
        tiers=256,
        precision=1e-6,
    )


BOUNDS = tuple(map(_bound, CAP_CHANNELS))
