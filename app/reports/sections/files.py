"""What `identify` and `metrics` find in a user's file."""

import math
from collections.abc import Iterator

import numpy as np

from app.analysis.files.load import Loaded
from app.analysis.files.roles import PLACES
from app.analysis.impedance.fitting import FittedRecording
from app.analysis.impedance.force_trace import force_trace
from app.analysis.impedance.terms import Impedance
from app.analysis.movement import PathScore
from app.analysis.recording import Array, Recording
from app.language import together, tr
from app.reports.chart import Chart, Mark, Section, Series, plane_chart, trace
from app.reports.shapes import Ink
from app.reports.wording import brief, short, with_interval

KEYS = ("mass_kg", "damping_Ns_m", "stiffness_N_m", "friction_N")
PLOTTED = 900  # points of the force, from the middle of the recording


def units(rotary: bool) -> dict[str, str]:
    names = ("kg·m²", "N·m·s/rad", "N·m/rad", "N·m") if rotary else ("kg", "N·s/m", "N/m", "N")
    return dict(zip(KEYS, names, strict=True))


def _shown(value: float, half_width: float) -> str:
    if not math.isfinite(value):
        return tr("unknown")
    if not 0 < half_width < math.inf:
        doubt = tr("unknown") if math.isnan(half_width) else short(half_width)
        return f"{short(value, '.5g')} ± {doubt}"
    digits = min(max(1 - math.floor(math.log10(half_width)), 0), 9)
    return with_interval(value, half_width, digits)


def _rows(result: Impedance, rotary: bool) -> Iterator[list[str]]:
    axes = ["X", "Y"] if len(result.friction_N) == 2 else [""]
    yield ["", *(axis or tr("Value") for axis in axes), tr("Unit")]
    names = (
        tr("Inertia") if rotary else tr("Mass"),
        tr("Damping"),
        tr("Stiffness"),
        tr("Friction"),
    )
    for name, (key, unit) in zip(names, units(rotary).items(), strict=True):
        values, widths = getattr(result, key), getattr(result.ci95, key)
        if key == "friction_N":
            yield [name, *map(_shown, values, widths), unit]
        else:
            for axis, row, row_widths in zip(axes, values, widths, strict=True):
                yield [f"{name} {axis}", *map(_shown, row, row_widths), unit]


def _further_rows(result: Impedance, rotary: bool) -> Iterator[list[str]]:
    """Yield a row for each term that was found beside mass, damping and stiffness."""
    axes, unsure = ["X", "Y"] if len(result.friction_N) == 2 else [""], result.ci95
    _, damping, stiffness, force = units(rotary).values()

    def term_rows(name: str, part: object, widths: object, key: str, unit: str) -> list[list[str]]:
        value, width = getattr(part, key), getattr(widths, key)
        if not isinstance(value, list):
            return [[name, _shown(value, width), *[""] * (len(axes) - 1), unit]] if value else []
        rows = zip(axes, value, width, strict=True) if any(map(any, value)) else ()
        return [
            [f"{name} {axis}", *map(_shown, row, row_widths), unit]
            for axis, row, row_widths in rows
        ]

    yield from term_rows(
        tr("Short-range stiffness"), result, unsure, "short_range_stiffness_N_m", stiffness
    )
    yield from term_rows(
        tr("Relaxing stiffness"), result, unsure, "relaxing_stiffness_N_m", stiffness
    )
    yield from term_rows(tr("Grip"), result, unsure, "grip_N_m", stiffness)
    yield from term_rows(tr("Trunk"), result, unsure, "trunk_N_m", stiffness)
    if (reflex := result.reflex) and (doubt := unsure.reflex):
        yield from term_rows(tr("Reflex-like: delay"), reflex, doubt, "delay_s", "s")
        yield from term_rows(
            tr("Reflex-like: position gain"), reflex, doubt, "position_gain_N_m", stiffness
        )
        yield from term_rows(
            tr("Reflex-like: velocity gain"), reflex, doubt, "velocity_gain_Ns_m", damping
        )
        for pair in zip(reflex.one_way, doubt.one_way, strict=True):
            name = tr(
                "Reflex-like at {direction_deg}°",
                direction_deg=with_interval(pair[0].direction_deg, pair[1].direction_deg),
            )
            yield from term_rows(tr("{name}: gain", name=name), *pair, "gain_Ns_m", damping)
            yield from term_rows(
                tr("{name}: length gain", name=name), *pair, "length_gain_N_m", stiffness
            )
            yield from term_rows(
                tr("{name}: from", name=name), *pair, "threshold_m_s", "rad/s" if rotary else "m/s"
            )
    if result.tremor:
        yield from term_rows(
            tr("Tremor: frequency"), result.tremor, unsure.tremor, "frequency_Hz", "Hz"
        )
        yield from term_rows(tr("Tremor: rms"), result.tremor, unsure.tremor, "rms_N", force)


def fit_summary(result: Impedance, rotary: bool, without_stage: bool) -> Section:
    what = tr("Without the robot") if without_stage else tr("Totals for arm and device")
    title = tr("{what}, with 95% intervals", what=what)
    text = together([tr("Reliable.") if result.reliable else tr("Not reliable."), *result.warnings])
    if result.short_range_stiffness_N_m:
        text += " " + tr(
            "The stiffness for small movements, including resting muscle tone, is the stiffness "
            "plus the short-range stiffness."
        )
    elif not result.is_plain:
        text += " " + tr(
            "This is the stiffness for small movements, including resting muscle tone."
        )
    if result.reflex:
        text += " " + tr("Resistance that behaves like a reflex is not counted in it.")
    return Section(title, text, table=[*_rows(result, rotary), *_further_rows(result, rotary)])


def fit_charts(fitted: FittedRecording) -> list[Chart]:
    forces, charts = force_trace(fitted.recording, fitted.totals), []
    for axis in range(fitted.recording.axes) if forces else ():
        assert forces
        first = max((len(forces.time) - PLOTTED) // 2, 0)
        measured, modelled = (
            (forces.time + 1j * values[:, axis])[first : first + PLOTTED].tolist()
            for values in (forces.measured, forces.modelled)
        )
        series = [
            Series(tr("Measured"), measured),
            Series(tr("Fitted"), modelled, Ink.ORANGE, open=True),
        ]
        title = tr("Force, {axis}", axis="XY"[axis]) if fitted.recording.axes == 2 else tr("Force")
        charts.append(Chart(title, "s", units(fitted.recording.rotary)["friction_N"], series))
    return charts


def _outline(time: Array, values: Array) -> list[complex]:
    """Thin the values for drawing, but keep the highest and lowest of each stretch."""
    known = np.isfinite(values)
    time, values = time[known], values[known]
    rows = np.arange(len(values))
    if len(values) > PLOTTED:
        parts = np.array_split(rows, PLOTTED // 2)
        rows = np.unique([part[f(values[part])] for part in parts for f in (np.argmin, np.argmax)])
    return list(time[rows] + 1j * values[rows])


def reading_chart(loaded: Loaded, start_s: float | None, end_s: float | None) -> Chart:
    """Draw the position over time as it was used, and what the file has instead."""
    used, original = loaded.recording, loaded.original
    time, scale = used.time - used.time[0], 180 / math.pi if used.rotary else 1000
    inside = (time.round(9) >= (start_s or 0)) & (time.round(9) <= (end_s or math.inf))
    names = [name for role, name in loaded.choice.columns.items() if role in PLACES]
    series, unused = [], list[complex]()
    for axis, (name, ink) in enumerate(zip(names, (Ink.BLUE, Ink.GREEN, Ink.PURPLE), strict=False)):
        points = _outline(time[inside], scale * used.position[inside, axis])
        series.append(Series(brief(name, 16), points, ink, open=axis == 1))
        other = ~inside | (used.position[:, axis] != original.position[:, axis])
        unused += _outline(time[other], scale * original.position[other, axis])
    if unused:
        series.append(Series(tr("Left out or mended"), unused, Ink.ORANGE, Mark.DOTS, open=True))
    return Chart(tr("Position as read"), "s", "deg" if used.rotary else "mm", series)


def path_summary(score: PathScore, recording: Recording) -> Section:
    unit = "rad" if recording.rotary else "m"
    figures = [
        (tr("Duration"), score.seconds, "s"),
        (tr("Path length"), score.path_length_m, unit),
        (tr("Mean speed"), score.mean_speed_m_s, f"{unit}/s"),
        (tr("Peak speed"), score.peak_speed_m_s, f"{unit}/s"),
        (tr("Error from the target (rms)"), score.rms_error_m, unit),
        (tr("Roundness"), score.roundness and round(score.roundness, 3), ""),
        (tr("Smoothness (SPARC)"), score.sparc, ""),
        (tr("Smoothness (LDLJ)"), score.ldlj, ""),
    ]
    rows = [
        (name, tr("none") if v is None else f"{short(v, '.4g')} {suffix}")
        for name, v, suffix in figures
    ]
    planar = recording.axes == 2 and not recording.rotary
    charts = (
        [plane_chart(tr("Hand path"), [Series("", trace(recording, most=3000))])] if planar else []
    )
    return Section(tr("Hand path"), together(score.warnings), charts, [("", tr("Value")), *rows])
