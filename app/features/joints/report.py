"""Shoulder and elbow during movement."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from app.analysis.impedance.terms import Ellipse
from app.clinic.posture import limb_of
from app.clinic.results import Session
from app.features.joints.result import PARTS, JointMoment, JointsResult, part
from app.language import phrase, together, tr
from app.reports.chart import Chart, Section, Series
from app.reports.feature_report import NOT_SHOWN, Report, Row, Viewing
from app.reports.figures import ANY, Figure, Measure, Question
from app.reports.readings import Estimate, Reading, Unknown
from app.reports.shapes import Ink
from app.reports.units import DisplayUnit
from app.reports.wording import number, span, with_interval

TITLE = phrase("Shoulder and elbow")
INKS = {"shoulder": Ink.BLUE, "elbow": Ink.ORANGE, "cross": Ink.GREEN}
NAMES = {"shoulder": phrase("Shoulder"), "elbow": phrase("Elbow"), "cross": phrase("Cross")}
ELLIPSES = 5


def _over_time(
    result: JointsResult, title: str, unit: str, values: Callable[[str], list[float]]
) -> Chart:
    time = [moment.time_s for moment in result.moments]
    series = [
        Series(NAMES[name], list(map(complex, time, values(name))), ink, open=name == "elbow")
        for name, ink in INKS.items()
    ]
    return Chart(title, tr("Time into the movement (s)"), unit, series, from_zero=True)


def _ellipses(session: Session, result: JointsResult) -> Chart:
    last = len(result.moments) - 1
    shown = [result.moments[round(last * k / (ELLIPSES - 1))] for k in range(ELLIPSES)]
    matrices = limb_of(session.seating, session.prescription.arm).at_hand(
        np.radians([m.angles_deg for m in shown]), np.array([m.stiffness_Nm_rad for m in shown])
    )
    ellipses = [Ellipse.of(matrix.tolist()) for matrix in matrices]
    places = [1000 * complex(*moment.hand_m) for moment in shown]
    largest, length = max(e.major for e in ellipses), abs(places[-1] - places[0])
    scale = 0.25 * length / largest  # mm per N/m
    series = [Series("", places, Ink.GRID)]
    for place, ellipse in zip(places, ellipses, strict=True):
        series.append(Series("", [place + scale * z for z in ellipse.outline()]))
    key = 10 ** math.floor(math.log10(largest)) * (5 if f"{largest:e}"[0] >= "5" else 1)
    below = places[ELLIPSES // 2] - 0.38j * length
    series.append(Series("", [below - scale * key / 2, below + scale * key / 2], Ink.TEXT))
    labels = [
        (places[0], tr("Start")),
        (places[-1], tr("End")),
        (below + 0.05j * length, f"{key:g} N/m"),
    ]
    return Chart(
        tr("Stiffness at the hand"),
        tr("Left to right (mm)"),
        tr("Near to far (mm)"),
        series,
        square=True,
        labels=labels,
    )


def _section(session: Session, result: JointsResult) -> Section:
    if not result.reliable:
        return Section(TITLE, together(result.warnings), lead=NOT_SHOWN)
    table = [
        [
            tr("Joint"),
            tr("Stiffness (N·m/rad)"),
            tr("Lowest to highest"),
            tr("Viscosity (N·m·s/rad)"),
        ]
    ]
    for name in PARTS:
        values = result.stiffness(name)
        table.append(
            [
                NAMES[name],
                with_interval(*result.mean_stiffness(name), 1),
                span(number(min(values), 1), number(max(values), 1)),
                number(float(np.mean(result.viscosity(name))), 2),
            ]
        )
    shoulder, elbow = (
        span(*(f"{number(result.moments[k].angles_deg[joint])}°" for k in (0, -1)))
        for joint in range(2)
    )
    text = tr(
        "How each joint resisted small, quick shaking while the hand was moved across the body. "
        "Stiffness is the springy part, and viscosity the part that grows with speed. Cross is the "
        "share of muscles that span both joints. The shoulder flexed from {shoulder}, and the "
        "elbow went from {elbow}. The figures include resting muscle tone and any reflex. They "
        "allow for the give of the strap, and rest on the arm's lengths and the seat position, "
        "whose errors the 95% intervals do not cover.",
        shoulder=shoulder,
        elbow=elbow,
    )
    charts = [
        _over_time(result, tr("Joint stiffness"), "N·m/rad", result.stiffness),
        _over_time(result, tr("Joint viscosity"), "N·m·s/rad", result.viscosity),
        _ellipses(session, result),
    ]
    return Section(TITLE, text, charts, table)


def _first_reliable(session: Session) -> JointsResult | None:
    results = (result for result in session.assessments if isinstance(result, JointsResult))
    return next((result for result in results if result.reliable), None)


def joint_stiffness(session: Session, name: str) -> Estimate | None:
    """Return the mean stiffness in the session's first reliable movement."""
    result = _first_reliable(session)
    return Estimate(*result.mean_stiffness(name)) if result else None


def _conditions(session: Session) -> dict[str, object]:
    """A method that did not allow for the strap read the shoulder too high."""
    result = _first_reliable(session)
    return {tr("the method"): result.method} if result else {}


def _row(result: JointsResult, m: JointMoment) -> Row:
    return (
        {"reliable": result.reliable, "time_s": m.time_s, "x_m": m.hand_m[0], "y_m": m.hand_m[1]}
        | {"shoulder_deg": m.angles_deg[0], "elbow_deg": m.angles_deg[1]}
        | {f"{name}_stiffness_Nm_rad": part(m.stiffness_Nm_rad, name) for name in PARTS}
        | {f"{name}_viscosity_Nms_rad": part(m.viscosity_Nms_rad, name) for name in PARTS}
    )


class JointsReport(Report[JointsResult]):
    result = JointsResult
    topic = phrase("Joints")

    def _stiffness(self, name: str, session: Session) -> Reading | None:
        if not (tests := self.results_in(session)):
            return None
        return joint_stiffness(session, name) or Unknown.because_of(tests[-1].warnings)

    def figures(self, sessions: Sequence[Session]) -> list[Figure]:
        measure = Measure(tr("Joint stiffness"), Question.RESISTANCE)
        return [
            Figure(
                f"joint-stiffness-{name}",
                NAMES[name],
                DisplayUnit("N·m/rad", "N.m/rad"),
                partial(self._stiffness, name),
                digits=1,
                possible=ANY,
                meaning=f"Joint stiffness in movement: {name}",
                fhir_codes=(f"joint-stiffness-{name}", "joint-stiffness-ci95"),
                conditions=_conditions,
                measure=measure,
                line=NAMES[name],
                dashed=name != "elbow",
            )
            for name in PARTS
        ]

    def sections(self, viewing: Viewing, results: list[JointsResult]) -> list[Section]:
        return [_section(viewing.session, results[-1])]

    def finding(self, session: Session, results: list[JointsResult]) -> str:
        if not (last := results[-1]).reliable:
            return NOT_SHOWN
        shoulder, elbow = (with_interval(*last.mean_stiffness(n), 1) for n in ("shoulder", "elbow"))
        return tr(
            "Stiffness was {shoulder} N·m/rad at the shoulder and {elbow} N·m/rad at the elbow.",
            shoulder=shoulder,
            elbow=elbow,
        )

    def rows(self, session: Session, results: list[JointsResult]) -> Iterator[tuple[str, Row]]:
        return ((test.kind, _row(test, moment)) for test in results for moment in test.moments)
