"""Stiffness through a stretch."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.clinic.results import Session
from app.features.stretch.result import StretchResult, middle, peak_force, stiffness_at
from app.language import phrase, together, tr
from app.reports.chart import Chart, Mark, Section, Series
from app.reports.feature_report import NOT_SHOWN, Observation, Recordings, Report, Row
from app.reports.measures import ANY, Estimate, Measure, Question, each
from app.reports.shapes import Ink
from app.reports.wording import number, span, with_interval

TITLE = phrase("Stretch")
ALONG = phrase("Along the stretch, from the centre (mm)")
WAYS: dict[float, str] = {
    0: phrase("to the right"),
    90: phrase("away from the body"),
    180: phrase("to the left"),
    270: phrase("towards the body"),
}


def way(direction_deg: float) -> str:
    return WAYS.get(
        direction_deg, tr("in the direction {direction_deg:g}°", direction_deg=direction_deg)
    )


def _charts(result: StretchResult) -> list[Chart]:
    stiffness, resistance = [], []
    for name, curve in result.curves.items():
        places, fast = middle(curve, 11), curve is result.fast
        ink = Ink.ORANGE if fast else Ink.BLUE
        values, widths = stiffness_at(curve, places)
        tips = [f"{name}: {with_interval(*pair)} N/m" for pair in zip(values, widths, strict=True)]
        points = (1000 * places + 1j * values).tolist()
        stiffness.append(Series(name, points, ink, Mark.JOINED, fast, widths.tolist(), tips=tips))
        pairs = zip(curve.position_m, curve.resistance_N, strict=True)
        resistance.append(Series(name, [complex(1000 * y, f) for y, f in pairs], ink, open=fast))
    return [
        Chart(tr("Stiffness, with 95% intervals"), ALONG, "N/m", stiffness, from_zero=True),
        Chart(tr("Resistance on the way out"), ALONG, "N", resistance),
    ]


def _rises(result: StretchResult) -> Iterator[str]:
    for back, going in ((False, tr("on the way out")), (True, tr("on the way back"))):
        if (rise := result.rise_m(back)) is not None:
            side = tr("before the centre") if (rise > 0) == back else tr("past the centre")
            yield (
                tr(
                    "Resistance rises {going}: from {rise} mm {side}, the arm is at least twice as "
                    "stiff as early on that way.",
                    going=going,
                    rise=number(abs(rise), 0, 1000),
                    side=side,
                )
            )


def _findings(result: StretchResult) -> list[str]:
    sentences = [
        tr(
            "The relaxed arm was stretched {way}, and back. Positions count from the centre, and "
            "grow on the way out.",
            way=way(result.direction_deg),
        )
    ]
    sentences += list(_rises(result)) or [tr("Stiffness did not clearly double along the stretch.")]
    if effect := result.speed_effect():
        change = f"{with_interval(effect.stiffness_N_m, effect.ci95_N_m)} N/m"
        verdict = tr("higher") if effect.stiffness_N_m > 0 else tr("lower")
        verdict = verdict if effect.clear else tr("not clearly different")
        more = tr("more") if effect.resistance_N >= 0 else tr("less")
        sentences.append(
            tr(
                "At the faster speed, stiffness was {verdict} ({change}), and the arm resisted "
                "{force} N {more}. Every arm resists more when it is moved faster. Both speeds are "
                "too low to rule out spasticity.",
                verdict=verdict,
                change=change,
                force=number(abs(effect.resistance_N), 1),
                more=more,
            )
        )
    sentences += [
        tr(
            "The {name} stretch turned back early: the motors neared the force limit.",
            name=name.lower(),
        )
        for name in result.turned_back
    ]
    sentences.append(
        tr(
            "The strap's give can take about 5% off the stiff end, and resting muscle can add up "
            "to 10 N/m at either end. The intervals leave both out."
        )
    )
    return sentences + result.warnings


def _section(result: StretchResult) -> Section:
    if not result.reliable:
        return Section(TITLE, together(result.warnings), lead=NOT_SHOWN)
    places = result.shared(3)
    table = [[tr("Stretch"), tr("Speed (mm/s)"), tr("Travel (mm)")]]
    table[0] += [
        *(tr("At {place} mm (N/m)", place=number(place, 0, 1000)) for place in places),
        tr("Peak force (N)"),
    ]
    for name, curve in result.curves.items():
        travel = span(*(number(end, 0, 1000) for end in curve.travel_m))
        cells = map(with_interval, *stiffness_at(curve, places))
        most = number(peak_force(curve), 1)
        table.append([name, number(curve.speed_m_s, 0, 1000), travel, *cells, most])
    return Section(TITLE, together(_findings(result)), _charts(result), table)


def stretch_stiffness(session: Session, where: tuple[float, float]) -> Estimate | None:
    """Of the first reliable slow stretch that way, and so far from the centre, if it got there."""
    direction_deg, place = where
    for result in session.assessments:
        if not (isinstance(result, StretchResult) and result.reliable and result.slow):
            continue
        first, last = middle(result.slow, 2)
        if result.direction_deg == direction_deg and first <= place <= last:
            value, width = stiffness_at(result.slow, np.array([place]))
            return Estimate(value.item(), width.item())
    return None


def _observations(result: StretchResult) -> Iterator[Observation]:
    names = "stretch", "Arm stiffness at one place in a stretch"
    if not result.reliable:
        yield Observation(*names, None, why_none=result.warnings)
        return
    for curve in result.curves.values():
        places = middle(curve, 3)
        for place, value, width in zip(places, *stiffness_at(curve, places), strict=True):
            parts = [
                ("stretch-stiffness-ci95", width, "N/m"),
                ("stretch-direction", result.direction_deg, "deg"),
                ("stretch-speed", 1000 * curve.speed_m_s, "mm/s"),
                ("distance-from-centre", 1000 * place, "mm"),
            ]
            yield Observation(*names, value, "N/m", parts)


def _rows(result: StretchResult) -> Iterator[Row]:
    names = ("position_m", "stiffness_N_m", "ci95_N_m", "resistance_N")
    for name, curve in result.curves.items():
        key = {"reliable": result.reliable, "direction_deg": result.direction_deg}
        speed = {"stretch": name.lower(), "speed_m_s": curve.speed_m_s}
        for values in zip(*(getattr(curve, column) for column in names), strict=True):
            yield key | speed | dict(zip(names, values, strict=True))


class StretchReport(Report[StretchResult]):
    result = StretchResult
    topic = phrase("Stretch")

    def section(
        self, session: Session, results: list[StretchResult], recordings: Recordings
    ) -> Section:
        return _section(results[-1])

    def finding(self, session: Session, results: list[StretchResult]) -> str:
        if not (result := results[-1]).reliable:
            return NOT_SHOWN
        name, curve = next(iter(result.curves.items()))
        first, last = map(with_interval, *stiffness_at(curve, result.shared(2)))
        return tr(
            "In the {name} stretch {way}, stiffness went from {first} to {last} N/m.",
            name=name.lower(),
            way=way(result.direction_deg),
            first=first,
            last=last,
        )

    def rows(self, session: Session, results: list[StretchResult]) -> Iterator[tuple[str, Row]]:
        return ((one.kind, row) for one in results for row in _rows(one))

    def observations(self, session: Session, results: list[StretchResult]) -> Iterator[Observation]:
        return (found for one in results for found in _observations(one))

    def measures(self, sessions: Sequence[Session]) -> list[Measure]:
        """By direction, since each stretches other muscles. Every session is read at the same
        places: the centre, and two thirds of the way out in the latest."""
        outer = {r.direction_deg: 2 / 3 * r.half_length_m for s in sessions for r in self.own(s)}
        measures = []
        for towards, out in sorted(outer.items()):
            places = {
                tr("At the centre"): (towards, 0.0),
                tr("{out:.0f} mm out", out=1000 * out): (towards, out),
            }
            readings = each(stretch_stiffness, places)
            measures.append(
                Measure(
                    tr("Stretch {towards}", towards=way(towards)),
                    "N/m",
                    readings,
                    possible=ANY,
                    question=Question.RESISTANCE,
                )
            )
        return measures
