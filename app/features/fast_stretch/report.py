"""The fast stretches, in one session and over the weeks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from app.clinic.results import Session
from app.features.fast_stretch.result import FastStretchResult
from app.language import phrase, together, tr
from app.reports.chart import Section
from app.reports.feature_report import Observation, Recordings, Report, Row
from app.reports.measures import ANY, Estimate, Measure, Question, each
from app.reports.sections import stretches

FIGURES = {  # by field: the name, the unit in a column's name, and in UCUM
    "elastic_N": ("elastic", "N", "N"),
    "viscous_Ns_m": ("viscous", "Ns_m", "N.s/m"),
    "neural_N": ("neural", "N", "N"),
    "catch_m": ("catch", "m", "m"),
    "threshold_m": ("threshold", "m", "m"),
}
CONDITIONS = ("direction_deg", "near_m", "far_m", "speed_m_s", "top_speed_m_s")


def _first_reliable(session: Session) -> FastStretchResult | None:
    own = (one for one in session.assessments if isinstance(one, FastStretchResult))
    return next((one for one in own if one.reliable), None)


def _reading(session: Session, field: str) -> Estimate | None:
    if not (result := _first_reliable(session)) or (value := getattr(result, field)) is None:
        return None
    return Estimate(value, getattr(result.ci95, field))


def _conditions(session: Session) -> dict[str, object]:
    if not (result := _first_reliable(session)):
        return {}
    return {
        tr("the fast stretch's direction"): result.direction_deg,
        tr("the fast stretch's length"): result.far_m,
        tr("the method"): result.method,
    }


def _row(result: FastStretchResult) -> Row:
    row: Row = {"reliable": result.reliable}
    for field, (name, unit, _) in FIGURES.items():
        row |= {field: getattr(result, field), f"{name}_ci95_{unit}": getattr(result.ci95, field)}
    row |= {name: getattr(result, name) for name in (*CONDITIONS, "recording", "method")}
    return row | {"warnings": together(result.warnings)}


def _observations(result: FastStretchResult) -> Iterator[Observation]:
    if not result.reliable:
        yield Observation("fast-stretch", stretches.TITLE, None, why_none=result.warnings)
        return
    conditions = [
        ("stretch-direction", result.direction_deg or 0.0, "deg"),
        ("reference-place", result.far_m or 0.0, "m"),
        ("reference-speed", result.speed_m_s, "m/s"),
    ]
    for field, (name, _, unit) in FIGURES.items():
        word = "behaves like a reflex" if field == "neural_N" else name
        names = f"fast-stretch-{name}", f"Resistance to a fast stretch: {word}"
        if (value := getattr(result, field)) is not None:
            parts = [(f"{names[0]}-ci95", getattr(result.ci95, field), unit), *conditions]
            yield Observation(*names, value, unit, parts)
        elif field == "neural_N":
            yield Observation(*names, None, why_none=result.warnings, unreliable=False)


class FastStretchReport(Report[FastStretchResult]):
    result = FastStretchResult
    topic = stretches.TITLE
    method = phrase(
        "In the fast stretch, the robot moved the relaxed hand along a line, twice at each of "
        "several speeds. Elastic resistance depends on the place alone, and viscous resistance on "
        "the speed alone. What behaves like a reflex comes late, and begins sooner in a faster "
        "stretch."
    )

    def section(
        self, session: Session, results: list[FastStretchResult], recordings: Recordings
    ) -> Section:
        return stretches.section(results[0])

    def further(self, session: Session) -> list[Section]:
        """A programme may repeat the test, as before and after training."""
        later = enumerate(map(stretches.section, self.own(session)[1:]), 2)
        return [replace(one, title=f"{one.title} {number}") for number, one in later]

    def finding(self, session: Session, results: list[FastStretchResult]) -> str:
        return together(map(stretches.finding, results), " " + tr("Later:") + " ")

    def rows(self, session: Session, results: list[FastStretchResult]) -> Iterator[tuple[str, Row]]:
        for result in results:
            yield "fast_stretch", _row(result)
            for curve in result.curves:
                key = {"recording": result.recording, "speed_m_s": curve.speed_m_s}
                for place, force in zip(curve.position_m, curve.force_N, strict=True):
                    yield "fast_stretch_curve", key | {"position_m": place, "force_N": force}

    def observations(
        self, session: Session, results: list[FastStretchResult]
    ) -> Iterator[Observation]:
        return (found for one in results for found in _observations(one))

    def measures(self, sessions: Sequence[Session]) -> list[Measure]:
        if not any(map(self.own, sessions)):
            return []
        forces = {tr("Elastic"): "elastic_N", tr("Reflex-like"): "neural_N"}
        readings = each(_reading, forces)
        measure = partial(
            Measure, conditions=_conditions, possible=ANY, question=Question.RESISTANCE
        )
        return [
            measure(tr("Fast stretch"), "N", readings, digits=1, headline=tr("Reflex-like")),
            measure(
                tr("Viscous resistance"), "N·s/m", each(_reading, {"": "viscous_Ns_m"}), main=0
            ),
            measure(
                tr("Where the catch begins"), "mm", each(_reading, {"": "catch_m"}), 1000, main=0
            ),
        ]
