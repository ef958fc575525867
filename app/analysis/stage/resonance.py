"""Finds the handle's resonance and the amplifier's lag, from a buzz on a sliding carriage.

force = (carriage + link·handle / (link + handle))·position, as impedances
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, signal

from app.analysis.recording import Array
from app.analysis.stage.rail_model import Spectrum
from app.control.stage import Axis, Handle

BIN_HZ = 1.0
LIGHTEST_KG = 0.05  # a lighter part that rings is a cable or a cover, and does not carry the hand
CLEAR = 0.87  # of the rigid model's squared error, the most that a real resonance leaves
FAINTEST = 0.01  # rms share of the response: with clean sensors, anything explains a little
MOST_SHARE, MOST_DAMPING = 0.65, 0.3  # a fit that ends at either has followed the noise
LONGEST_LAG_S = 0.005


@dataclass(frozen=True)
class Resonance:
    handle: Handle | None
    amplifier_s: float


def _response(
    pieces: Sequence[tuple[Array, Array, Array]], dt: float, band_hz: tuple[float, float]
) -> tuple[Array, Spectrum, Array]:
    """Return frequencies, acceleration over force, and the weight that evens out the encoder's
    noise."""
    edges = np.arange(*band_hz, BIN_HZ)
    moved, pushed, asked = np.zeros((3, len(edges) - 1), complex)
    for buzz, position, force in pieces:
        hertz, taper = np.fft.rfftfreq(len(buzz) - 2, dt), signal.windows.tukey(len(buzz) - 2, 0.1)
        signals = buzz[1:-1], np.diff(position, 2) / dt**2, force[1:-1] - force.mean()
        reference, acceleration, motor = (np.fft.rfft(taper * values) for values in signals)
        # Correlating with the buzz keeps the servo's answer to the encoder's noise out.
        for total, series in ((moved, acceleration), (pushed, motor), (asked, reference)):
            total += np.histogram(hertz, edges, weights=reference.conj() * series)[0]
    middles = edges[:-1] + BIN_HZ / 2
    weight = np.abs(pushed) / np.sqrt(asked.real) / middles**2
    # Beyond this the servo's and the rails' own errors outweigh the encoder's.
    return middles, np.asarray(moved / pushed, complex), np.minimum(weight / np.median(weight), 3.0)


def find_resonance(
    pieces: Sequence[tuple[Array, Array, Array]],
    dt: float,
    band_hz: tuple[float, float],
    axis: Axis,
) -> Resonance:
    """Each piece is the buzz that was asked for, the position and the force, without a turn."""
    hertz, measured, weight = _response(pieces, dt, band_hz)
    s = 1j * math.tau * hertz
    held = (1 + np.exp(-s * dt)) / 2  # a second difference feels two ticks of held force

    def misfit(values: Array) -> Array:
        """Scale, delay and lag (ms); then the handle's share of the mass, Hz and damping ratio."""
        scale, delay, lag, *ringing = values
        mass = 1.0 + axis.damping_Ns_m / axis.mass_kg / s
        if ringing:
            share, ratio = ringing[0], s / (math.tau * ringing[1])
            mass -= share * ratio**2 / (ratio**2 + 2 * ringing[2] * ratio + 1)
        drive = held * np.exp(-s * (delay - lag) / 1000) / (1 + s * lag / 1000)
        error = weight * (measured * axis.mass_kg - scale * drive / mass)
        return np.concatenate([error.real, error.imag])

    low = [0.3, -1, 0, 0, band_hz[0], 0.005]
    high = [3, 30, 1000 * LONGEST_LAG_S, MOST_SHARE, 2 * band_hz[1], MOST_DAMPING]

    def refined(starts: Sequence[Sequence[float]]) -> optimize.OptimizeResult:
        nearest = sorted(starts, key=lambda start: float(np.sum(misfit(np.array(start)) ** 2)))[:3]
        bounds = low[: len(starts[0])], high[: len(starts[0])]
        fits = [optimize.least_squares(misfit, x, bounds=bounds, x_scale="jac") for x in nearest]
        return min(fits, key=lambda fit: fit.cost)

    rigid = refined([[1.0, delay, 0.5] for delay in np.arange(0, 12, 0.5).tolist()])
    tones = np.geomspace(1.2 * band_hz[0], 1.2 * band_hz[1], 70).tolist()
    shares = np.clip(np.array([0.15, 0.3, 0.6]) / axis.mass_kg, 0, 0.6).tolist()
    drives = rigid.x, (1.0, rigid.x[1], 0.5)
    sprung = refined(
        [[*d, share, tone, 0.04] for d in drives for share in shares for tone in tones]
    )
    _, _, lag, share, tone, ratio = sprung.x.tolist()
    mass, rate = share * axis.mass_kg, math.tau * tone
    faint = 2 * (rigid.cost - sprung.cost) < FAINTEST**2 * np.sum(weight**2)
    absurd = share > 0.99 * MOST_SHARE or ratio > 0.99 * MOST_DAMPING
    if faint or absurd or sprung.cost > CLEAR * rigid.cost or mass < LIGHTEST_KG:
        return Resonance(None, round(float(rigid.x[2]) / 1000, 5))
    handle = Handle(round(mass, 4), round(mass * rate**2), round(2 * ratio * mass * rate, 3))
    return Resonance(handle, round(lag / 1000, 5))
