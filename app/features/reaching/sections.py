"""Reaches, from the reaching test or from a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.features.reaching.analysis.hand_speed import HandSpeed
from app.features.reaching.analysis.in_files import FoundReaches
from app.features.reaching.analysis.scores import ReachScore, typical
from app.language import phrase, together, tr, tr_count
from app.reports.chart import Chart, Section, Series, plane_chart
from app.reports.shapes import Ink, ring
from app.reports.units import CENTIMETRES_PER_SECOND, DEGREES, RATIO, SECONDS, DisplayUnit
from app.reports.wording import number


class ReachFigure(NamedTuple):
    code: str
    label: str
    unit: DisplayUnit
    digits: int


FIGURES = {  # by the field of a reach's score
    "reaction_s": ReachFigure("reaction-time", phrase("Reaction time"), SECONDS, 2),
    "movement_s": ReachFigure("movement-time", phrase("Movement time"), SECONDS, 2),
    "direction_error_deg": ReachFigure(
        "initial-direction-error", phrase("Initial direction error"), DEGREES, 1
    ),
    "path_ratio": ReachFigure("path-length-ratio", phrase("Path length ratio"), RATIO, 2),
    "speed_peaks": ReachFigure("speed-peaks", phrase("Speed peaks"), RATIO, 1),
    "peak_speed_m_s": ReachFigure("peak-speed", phrase("Peak speed"), CENTIMETRES_PER_SECOND, 1),
    "initial_distance_ratio": ReachFigure(
        "initial-distance-ratio", phrase("Initial distance ratio"), RATIO, 2
    ),
    "initial_speed_ratio": ReachFigure(
        "initial-speed-ratio", phrase("Initial speed ratio"), RATIO, 2
    ),
    "min_max_speed_m_s": ReachFigure(
        "speed-peak-to-trough", phrase("Speed, peak to trough"), CENTIMETRES_PER_SECOND, 1
    ),
    "posture_speed_m_s": ReachFigure(
        "speed-while-waiting", phrase("Speed while waiting"), CENTIMETRES_PER_SECOND, 2
    ),
}
MOST_DRAWN, DRAWN_POINTS, LONGEST_DRAWN_S = 64, 80, 10.0


def summary(reaches: Sequence[ReachScore]) -> str:
    arrived, targets = (
        sum(reach.arrived for reach in reaches),
        tr_count("{count} target", "{count} targets", len(reaches)),
    )
    text = tr("The hand stopped in {arrived} of {targets}.", arrived=arrived, targets=targets)
    if (reaction := typical(reaches, "reaction_s")) is None:
        return text
    said = phrase(
        "It typically set off after {reaction} s, {aim}° off the line, and took {time} s."
    )
    if (movement := typical(reaches, "movement_s")) is None:
        said = phrase("It typically set off after {reaction} s, {aim}° off the line.")
    aim = number(typical(reaches, "direction_error_deg"))
    return f"{text} {said(reaction=number(reaction, 2), aim=aim, time=number(movement, 2))}"


def charts(
    reaches: Sequence[ReachScore], hand: Sequence[HandSpeed], radius_m: float = 0.005
) -> list[Chart]:
    """Draw the paths, and the speeds from the moment at which each target appeared."""
    paths, speeds, named = [], [], set()
    nexts = [*(reach.start_s for reach in reaches[1:]), np.inf]
    for reach, next_s in list(zip(reaches, nexts, strict=True))[:MOST_DRAWN]:
        whole = next((h for h in hand if h.begins_s <= reach.start_s < h.time[-1]), None)
        if whole is None:
            continue
        lasted = LONGEST_DRAWN_S
        if reach.reaction_s is not None and reach.movement_s is not None:
            lasted = reach.reaction_s + reach.movement_s + 0.1
        during = whole.part(whole.rows(reach.start_s, min(reach.start_s + lasted, next_s)))
        during = during.part(slice(None, None, len(during.time) // DRAWN_POINTS + 1))
        name, ink = (tr("Reached"), Ink.BLUE) if reach.arrived else (tr("Not reached"), Ink.ORANGE)
        path = Series("" if name in named else name, (1000 * during.place).tolist(), ink)
        named.add(name)
        paths.append(replace(path, open=not reach.arrived))
        profile = during.time - reach.start_s + 100j * during.speed
        speeds.append(replace(paths[-1], points=profile.tolist()))
    targets = dict.fromkeys(complex(*reach.target_m) for reach in reaches[:MOST_DRAWN])
    rings = [Series("", ring(1000 * at, 1000 * radius_m), Ink.FAINT) for at in targets]
    return [
        plane_chart(tr("Hand paths"), [*rings, *paths]),
        Chart(
            tr("Speed profiles"),
            tr("Time since the target appeared (s)"),
            "cm/s",
            speeds,
            from_zero=True,
        ),
    ]


def file_section(in_file: FoundReaches) -> Section:
    reaches, shown = in_file.reaches, list(FIGURES.items())[:6]
    table = [
        [
            tr("At (s)"),
            tr("React (s)"),
            tr("Move (s)"),
            tr("Aim (°)"),
            tr("Path ratio"),
            tr("Peaks"),
            tr("Peak (cm/s)"),
            tr("Path (cm)"),
        ]
    ]
    for reach in reaches:
        cells = [
            number(getattr(reach, field), 0 if field == "speed_peaks" else digits, unit.scale)
            for field, (_, _, unit, digits) in shown
        ]
        table.append([number(reach.start_s, 2), *cells, number(reach.path_length_m, 1, 100)])
    text = together([summary(reaches) if in_file.targets_known else "", *in_file.warnings])
    return Section(tr("Reaches"), text, charts(reaches, in_file.hand), table)
