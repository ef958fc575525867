"""Circle drawing."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from app.analysis.recording import Recording
from app.clinic.posture import limb_of
from app.clinic.results import Session
from app.features.circles.result import CirclesResult
from app.language import phrase, together, tr, tr_count
from app.reports.arm_test import NO_NORMS, ArmTest
from app.reports.chart import Chart, Section, Series, plane_chart, trace
from app.reports.feature_report import NOT_SHOWN, Row, Viewing
from app.reports.figures import ANY, HIGHER, SHARE, Figure, Measure
from app.reports.readings import Estimate, Reading, Unknown
from app.reports.set_up import FORCE_LIMIT, Conditions
from app.reports.shapes import Ink
from app.reports.units import PERCENT, RATIO, SQUARE_CENTIMETRES, DisplayUnit
from app.reports.wording import number

ROUNDNESS = Measure(phrase("Roundness of free circles"), shown_in=(PERCENT, 0))
AREA = Measure(phrase("Area of free circles"))
HOW_TO_READ = phrase(
    "A correlation near 1 or −1 means that shoulder and elbow moved as one. Even a perfect circle "
    "has some, which depends on the seating."
)


def _median(field: str, result: CirclesResult) -> Reading:
    value = result.median(field)
    return Unknown.because_of(result.warnings) if value is None else Estimate(value)


def _charts(session: Session, result: CirclesResult, recording: Recording) -> list[Chart]:
    limb = limb_of(session.seating, session.prescription.arm)
    paths, joints, named = [], [], set()
    for circle in result.circles:
        drawn = recording.rows(
            (recording.time >= circle.start_s) & (recording.time <= circle.end_s)
        )
        name = tr("Clockwise") if circle.clockwise else tr("Counter-clockwise")
        ink = Ink.ORANGE if circle.clockwise else Ink.BLUE
        legend = "" if name in named else name
        path = Series(legend, trace(drawn, most=90), ink, open=circle.clockwise)
        named.add(name)
        paths.append(path)
        if circle.joint_correlation is not None and len(drawn.time):
            angles = np.degrees(limb.angles(drawn.position[:: len(drawn.time) // 90 + 1]))
            joints.append(replace(path, points=(angles @ [1, 1j]).tolist()))
    return [
        plane_chart(tr("Circles as drawn"), paths),
        Chart(
            tr("Elbow against shoulder"),
            tr("Shoulder flexion (°)"),
            tr("Elbow flexion (°)"),
            joints,
        ),
    ]


class CirclesReport(ArmTest[CirclesResult]):
    result = CirclesResult
    topic = phrase("Circles")
    method = (
        phrase(
            "Circle drawing follows Dipietro et al. (2007), Changing motor synergies in chronic "
            "stroke. Each figure is the median over the circles. The joints' angles come from the "
            "hand's place and the recorded seating, so a trunk that moves makes them wrong."
        )
        + " "
        + NO_NORMS
    )

    def figures(self, sessions: Sequence[Session]) -> list[Figure]:
        def figure(field: str, code: str, label: str, unit: DisplayUnit, **more: Any) -> Figure:
            return Figure(
                f"circles-{code}",
                label,
                unit,
                self.reader(partial(_median, field)),
                digits=2 if unit is RATIO else 0,
                meaning=f"Circle drawing: {label.lower()}",
                conditions=self.conditions_of,
                unaffected_by=(FORCE_LIMIT,),
                **more,
            )

        roundness = {"better": HIGHER, "possible": SHARE, "measure": ROUNDNESS, "headline": True}
        joints, perfect = tr("Shoulder–elbow correlation"), tr("Correlation for a perfect circle")
        return [
            figure("axis_ratio", "axis-ratio", tr("Axis ratio"), RATIO, **roundness),
            figure("area_m2", "area", tr("Area"), SQUARE_CENTIMETRES, better=HIGHER, measure=AREA),
            figure("joint_correlation", "joint-correlation", joints, RATIO, possible=ANY),
            figure("round_correlation", "round-correlation", perfect, RATIO, possible=ANY),
        ]

    def conditions(self, result: CirclesResult) -> Conditions:
        return {tr("the scoring of circles"): result.method}

    def column(self, session: Session) -> dict[str, str]:
        return super().column(session) | {tr("Circles"): str(len(self.shown(session).circles))}

    def finding(self, session: Session, results: list[CirclesResult]) -> str:
        result = self.shown(session)
        said = tr(
            "{circles} had an axis ratio of {ratio}, where 1 is round, and an area of {area} cm².",
            circles=tr_count("{count} free circle", "{count} free circles", len(result.circles)),
            ratio=number(result.median("axis_ratio"), 2),
            area=number(result.median("area_m2"), 0, 1e4),
        )
        return together([said if result.reliable else NOT_SHOWN, *result.warnings])

    def sections(self, viewing: Viewing, results: list[CirclesResult]) -> list[Section]:
        session = viewing.session
        result, lead = self.shown(session), self.finding(session, results)
        if not result.reliable:
            return [Section(tr("Circles"), lead=lead)]
        charts = viewing.charts(result.recording, partial(_charts, session, result))
        return [self.with_table(Section(tr("Circles"), HOW_TO_READ, charts, lead=lead), viewing)]

    def rows(self, session: Session, results: list[CirclesResult]) -> Iterator[tuple[str, Row]]:
        for test in results:
            for count, circle in enumerate(test.circles, 1):
                yield test.kind, {"circle": count, **asdict(circle), "reliable": test.reliable}
