"""From an evenly sampled recording to an impedance that says whether it can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.analysis.impedance import diagnosis
from app.analysis.impedance.coupled_fit import coupled_fit
from app.analysis.impedance.shaking import Shaking
from app.analysis.impedance.terms import Impedance, Terms
from app.analysis.recording import Recording
from app.control.stage import Axis
from app.messages import Message

METHOD = "coupled-4"  # stored with each result; a change in the numbers gets a new name
# Results compare only within a generation. The first counted part of a reflex as stiffness, and
# the second took the arm as bolted to the handle.
_EARLIER_GENERATIONS = {"coupled-1": 1, "coupled-2": 1, "coupled-3": 2}
_GENERATION = 3
LONGEST_SEARCHED_S, PART_S = 300.0, 60.0
ONLY_A_PART = Message(
    "fit-only-a-part",
    "This arm is not a plain spring, and the recording is long: only its middle {seconds:g} s "
    "were fitted.",
)


def generation(method: str) -> int:
    return _EARLIER_GENERATIONS.get(method, _GENERATION)


def is_outdated(method: str) -> bool:
    return generation(method) < _GENERATION


def seeks_reflexes(method: str) -> bool:
    return generation(method) > 1


def unknown_impedance(axes: int, warnings: list[str]) -> Impedance:
    blank = [[math.nan] * axes for _ in range(axes)]
    terms = (blank, blank, blank, blank[0])
    return Impedance(*terms, Terms(*terms), reliable=False, warnings=warnings)


def identify(recording: Recording, axes: Sequence[Axis] = (), alive: bool = True) -> Impedance:
    """Totals for all that moved, in the motors' newtons. The rails of `axes` are allowed for.

    What is not `alive` has no reflex or grip to find, and a search could only be misled.
    """
    if recording.seconds <= LONGEST_SEARCHED_S or not alive:
        return _identified(recording, axes, search=alive)
    # The search for reflexes takes more memory than all the rest, and a part tells as much.
    count = len(recording.time)
    half = round(count * PART_S / recording.seconds / 2)
    part = _identified(recording.rows(slice(count // 2 - half, count // 2 + half)), axes, True)
    if part.tremor or not part.is_plain:
        return replace(part, warnings=[*part.warnings, ONLY_A_PART(seconds=PART_S)])
    return _identified(recording, axes, search=False)


def _identified(recording: Recording, axes: Sequence[Axis], search: bool) -> Impedance:
    assert recording.force is not None
    if len(recording.time) < diagnosis.LEAST_WINDOWS:
        return unknown_impedance(recording.axes, [diagnosis.UNCERTAIN])
    shaking = Shaking.of(recording, axes)
    problems = diagnosis.motion_problems(shaking)
    if problems or not np.ptp(recording.force, axis=0).all():
        return unknown_impedance(recording.axes, problems or [diagnosis.UNCERTAIN])
    try:
        fit = coupled_fit(shaking, search)
    except np.linalg.LinAlgError:
        return unknown_impedance(recording.axes, [diagnosis.UNCERTAIN])
    problems = diagnosis.fit_problems(fit, recording.force, recording.rotary)
    terms, ci95 = fit.terms, fit.ci95
    if diagnosis.LOOSE_STRAP in problems:  # a strap that knocks would pass for a reflex
        terms, ci95 = replace(terms, reflex=None), replace(ci95, reflex=None)
    return Impedance(
        **vars(terms),
        ci95=ci95,
        reliable=not problems,
        warnings=problems,
        force_delay_s=fit.delay_s,
        includes_short_range=fit.includes_short_range,
    )
