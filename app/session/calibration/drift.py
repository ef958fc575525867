"""Whether the stage is still as an earlier calibration found it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.clinic.calibration import AxisFindings, Calibration, CheckedValue
from app.control.rail_curve import curve, felt_slope
from app.control.stage import Rail
from app.language import phrase

# How far a value may drift: a share of itself, plus an amount.
LIMITS = {
    "mass_kg": (phrase("{axis} mass"), "kg", 0.01, 0.02),
    "damping_Ns_m": (phrase("{axis} damping"), "N·s/m", 0.1, 1.0),
    "friction_N": (phrase("{axis} friction"), "N", 0.15, 0.05),
    "accelerometer_bias_m_s2": (phrase("{axis} accelerometer bias"), "m/s²", 0.0, 0.3),
}
MOST_MAP_CHANGE_N_M = 5.0  # rms of the stiffness that the old map would now add to an arm
MOST_PULL_CHANGE_N = 0.5
SHIFTS_M = np.linspace(-0.02, 0.02, 801)
RESONANCE_SHARE = 0.12
PRESLIDING_SHARE, PRESLIDING_M = 0.5, 2e-5
SHIFT_UNIT = "mm"


def _map_checks(name: str, old: Rail, new: Rail) -> list[CheckedValue]:
    """A shift is named only if it explains most of a change that matters."""
    reach = min(old.reach_m, new.reach_m)
    places = np.linspace(-reach, reach, len(new.pull_N))
    then, now = curve(old.reach_m, old.pull_N), curve(new.reach_m, new.pull_N)(places)
    change = felt_slope(reach, now - then(places))
    inner = np.abs(places) <= max(reach - SHIFTS_M[-1], reach / 2)
    moved = (places[inner] - SHIFTS_M[:, None]).clip(-reach, reach)
    errors = np.std(now[inner] - then(moved), axis=1)
    # Cogging repeats, so of the shifts that fit about as well the smallest is taken.
    near = np.flatnonzero(errors <= 1.1 * errors.min())
    best = near[np.abs(SHIFTS_M[near]).argmin()]
    shifted = change > MOST_MAP_CHANGE_N_M and errors[best] < errors[len(errors) // 2] / 2
    pull = float(np.sqrt(np.mean((now - then(places)) ** 2)))
    return [
        CheckedValue(
            phrase("{name} map's shift", name=name),
            SHIFT_UNIT,
            0.0,
            round(1000 * float(SHIFTS_M[best]), 2),
            not shifted,
        ),
        CheckedValue(
            phrase("{name} map's slope", name=name),
            "N/m",
            0.0,
            change,
            change <= MOST_MAP_CHANGE_N_M,
        ),
        CheckedValue(
            phrase("{name} map's force", name=name), "N", 0.0, pull, pull <= MOST_PULL_CHANGE_N
        ),
    ]


def _rail_checks(name: str, old: Rail, new: Rail) -> list[CheckedValue]:
    then, now = old.presliding_m, new.presliding_m
    passed = abs(now - then) <= PRESLIDING_SHARE * then + PRESLIDING_M
    checks = [
        *_map_checks(name, old, new),
        CheckedValue(phrase("{name} pre-sliding", name=name), "µm", 1e6 * then, 1e6 * now, passed),
    ]
    # A short buzz may miss a faint resonance, so only one that it finds is compared.
    if new.handle:
        then, now = old.handle.hertz if old.handle else 0.0, new.handle.hertz
        checks.append(
            CheckedValue(
                phrase("{name} resonance", name=name),
                "Hz",
                then,
                now,
                abs(now - then) <= RESONANCE_SHARE * now,
            )
        )
    return checks


def _value_checks(name: str, old: AxisFindings, new: AxisFindings) -> list[CheckedValue]:
    checks = []
    for key, (what, unit, share, amount) in LIMITS.items():
        expected, measured = getattr(old, key), getattr(new, key)
        if expected is not None and measured is not None:
            passed = abs(measured - expected) <= share * abs(expected) + amount
            checks.append(CheckedValue(what(axis=name), unit, expected, measured, passed))
    return checks


def drift(then: Calibration, now: Calibration) -> list[CheckedValue]:
    axes = list(zip("XY", then.axes, now.axes, strict=True))
    checks = [check for axis in axes for check in _value_checks(*axis)]
    for name, old, new in axes:
        if old.rail and new.rail:
            checks += _rail_checks(name, old.rail, new.rail)
    return checks


def shifts(checks: Sequence[CheckedValue]) -> dict[str, CheckedValue]:
    """Those that failed because a map has moved along its rail, by axis."""
    of_shifts = (check for check in checks if check.unit == SHIFT_UNIT)
    return {axis: check for axis, check in zip("XY", of_shifts, strict=False) if not check.passed}


def keeping_the_spring(then: Calibration, now: Calibration) -> Calibration:
    """A motor whose force constant had changed would weigh its carriage differently. One that
    weighs it as before keeps what the spring showed."""
    x, y = (
        replace(new, force_scale=old.force_scale, force_doubt=old.force_doubt)
        if abs(new.mass_kg / old.mass_kg - 1) <= LIMITS["mass_kg"][2]
        else new
        for old, new in zip(then.axes, now.axes, strict=True)
    )
    return replace(now, x=x, y=y)
