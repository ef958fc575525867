"""A known spring shows how many true newtons each motor's newton is."""

import math
import secrets
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from app.analysis.impedance.terms import Impedance
from app.clinic.calibration import UNCHECKED_FORCE, Calibration, CheckedValue
from app.language import phrase

TOLERANCE = 0.02  # where there is no calibration to correct
MOST_CORRECTED = 0.12  # beyond this, the spring or the drive's settings are not as stated
SPRING_DOUBT = 0.01  # 95% half-width of the spring's stated stiffness, as a share
TWO_SPRINGS = 0.75  # one that is this stiff across as along is a spring on each axis
LEAST_SHARE = 0.2  # of the spring's stiffness that must lie along an axis, for it to be checked


def _readings(spring: Impedance) -> dict[int, tuple[float, float]]:
    """Return the spring's stiffness and its 95% half-width for each axis that it pulls along, in
    that motor's newtons."""
    stiffness, widths = np.array(spring.stiffness_N_m), np.array(spring.ci95.stiffness_N_m)
    _, (along, across), (way, _) = np.linalg.svd(stiffness)
    ways = np.eye(2) if across > TWO_SPRINGS * along else np.array([way, way])
    return {
        i: (
            float(stiffness[i] @ share / share[i]),
            float(np.linalg.norm(widths[i] * share) / abs(share[i])),
        )
        for i, share in enumerate(ways)
        if share[i] ** 2 >= LEAST_SHARE
    }


def judge_spring(
    spring: Impedance, stiffness: float, last: Calibration | None
) -> tuple[list[CheckedValue], Calibration | None]:
    """Return the checks, and `last` with its force constants corrected if they pass."""
    readings = _readings(spring)
    if not (last and last.mapped):
        read = float(np.mean([value for value, _ in readings.values()]))
        return [
            CheckedValue(
                phrase("Spring"), "N/m", stiffness, read, abs(read / stiffness - 1) <= TOLERANCE
            )
        ], None
    checks, axes = [], list(last.axes)
    for i, (read, width) in readings.items():
        share = abs(spring.stiffness_N_m[i][i] / read) ** 0.5
        doubt = math.hypot(
            SPRING_DOUBT, width / stiffness, axes[i].stiffness_doubt_N_m / share / stiffness
        )
        close = abs(read / stiffness - 1) <= MOST_CORRECTED
        name = (
            phrase("Spring")
            if len(readings) == 1
            else phrase("Spring, by the {axis} motor", axis="XY"[i])
        )
        checks.append(CheckedValue(name, "N/m", stiffness, read, close))
        if close and doubt < UNCHECKED_FORCE:
            axes[i] = replace(
                axes[i], force_scale=round(stiffness / read, 5), force_doubt=round(doubt, 4)
            )
    if axes == list(last.axes) or not all(check.passed for check in checks):
        return checks, None
    x, y = axes
    return checks, replace(last, id=secrets.token_hex(5), made_at=datetime.now(UTC), x=x, y=y)
