"""PrivUnit as a bounded signal plus sub-Gaussian noise, which stays close at a large ε and d.

The numbered steps are those of docs/proofs/privunit_mixture.md.
"""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.channels.privunit import CHANNEL
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import d, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.vector.cap_moments import (
    cap_values,
    define_cap,
    define_weights,
    unit_weights,
)

# A report of up to one of these norms is taken whole, as signal. The bound tries each.
_WHOLE_UP_TO = (1.01, 1.5, math.inf)


def _split(case: Case, weight: Array, whole: Array) -> tuple[float, float, Array]:
    """Steps 1 and 2: return the sizes of the noise and of the signal, and each tier's 1/p."""
    sample, cap = case.sample, CHANNEL.sample_cap(case.sample, case.dim)
    # This is 1 − h·e^−ε, without cancellation.
    on_cap = -np.expm1(-sample.eps) * cap.mass * cap.density
    length = np.where(whole, cap.radius, 1 / on_cap)
    noise = sample.high(np.where(whole, 0, weight * cap.radius) ** 2) / max(case.dim - 2, 1)
    return noise * (1 + 1e-9), sample.high((weight * length) ** 2) * (1 + 1e-9), length


def _claim(case: Case, _: Choice) -> Claim:
    cap = CHANNEL.sample_cap(case.sample, case.dim)
    if (weight := unit_weights(case, cap)) is None:
        return Claim(-math.inf)

    def attempt(whole: Array) -> tuple[float, Values]:
        noise, signal, length = _split(case, weight, whole)
        total = noise + signal

        def log_miss(odds: Array) -> Array:
            # Steps 3 and 4, where 2λ(σ² + V) is odds/(1 + odds).
            x = odds / (1 + odds)
            moments = np.log1p(odds) - (case.dim - 1) * np.log1p(-x * noise / total)
            return (moments - x * case.t**2 / total) / 2

        odds, exponent = lowest(log_miss, 1e-6, 1e6)
        tilt = odds / (1 + odds) / (2 * total)
        symbols = {"lambda": tilt, "u": whole.astype(int), "b": length, **cap_values(cap)}
        return exponent, Values(np.exp(exponent), sigma_2=noise, V=signal, **symbols)

    splits = {
        (whole := (cap.radius <= most) | (case.dim < 3)).tobytes(): whole for most in _WHOLE_UP_TO
    }
    exponent, values = min(map(attempt, splits.values()), key=lambda found: found[0])
    return Claim(miss_at_most(exponent, case.beta), values=lambda: values)


def _derive() -> Derivation:
    let = Proof()
    cap = define_cap(let, CHANNEL)
    w, radius = define_weights(let, cap), cap.radius
    meaning = "1 if the whole report counts as signal, and 0 if not; either is valid"
    whole = let("u", meaning, by=j)[j]
    length = no.either(radius, no.equal(whole, 1), 1 / (1 - cap.density * sp.exp(-eps_j)))
    b = let("b", "the most that the norm of a report's signal can be", length, by=j)
    noise = over_tiers((1 - whole) * w**2 * radius**2) / (d - 2)
    noise = let("sigma_2", "the noise's sub-Gaussian variance, along any direction", noise)
    signal = let("V", "the same for the signal", over_tiers(w**2 * b[j] ** 2))
    tilt = let("lambda", "the tilt, which is searched; any that keeps N real is valid")
    moments = (1 - 2 * tilt * noise) ** ((1 - d) / 2) / sp.sqrt(1 - 2 * tilt * (noise + signal))
    mgf = let("N", "a bound on the mean of exp(lambda·error²/r²)", moments)
    statement = no.at_most(no.miss, mgf * sp.exp(-tilt * t**2 / r**2))
    let.step("A report is uniform on the cap, or else on the sphere.", b)
    let.step("About its mean in either case, it is sub-Gaussian.", noise)
    let.step("The signal adds no more than one normal coordinate would.", mgf)
    return let.conclude("By Markov's inequality,", statement)


BOUND = sharp_bound(
    name="privunit_mixture",
    title="PrivUnit, as a signal and sub-Gaussian noise",
    task="vector",
    side="upper",
    channel=CHANNEL,
    derive=_derive,
    judge=_claim,
    examples=({"users": "8:900,2000:30", "dim": 100},),
    tiers=256,
)
