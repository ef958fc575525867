"""What fast stretches found, in a session or in a user's file."""

from app.analysis.ramps.resistance import StretchResistance
from app.language import phrase, together, tr
from app.reports.chart import Chart, Section, Series
from app.reports.feature_report import NOT_SHOWN
from app.reports.shapes import Ink
from app.reports.wording import NONE, mm, number, way, with_interval

TITLE = phrase("Fast stretch")
INKS = (Ink.BLUE, Ink.GREEN, Ink.PURPLE, Ink.ORANGE)
HOW_TO_READ = phrase(
    "Tissue lifts each faster curve by about the same amount all along, and a catch bends it "
    "upwards. Without EMG, this cannot show that the cause is a reflex."
)


def _figure(found: StretchResistance, name: str, digits: int = 1, scale: float = 1.0) -> str:
    value, width = getattr(found, name), getattr(found.ci95, name)
    return NONE if value is None else with_interval(scale * value, scale * width, digits)


def _catch(found: StretchResistance) -> str:
    speed = f"{number(found.speed_m_s, 0, 1000)} mm/s"
    if found.neural_N is None:
        return tr("Whether it has a catch is not known.")
    if found.catch_m is None:
        return tr(
            "No catch was found, though one under {force} N could hide.",
            force=number(found.ci95.neural_N, 1),
        )
    where = (
        tr("{distance} along", distance=mm(found.catch_m)) if found.catch_m > 0 else tr("at once")
    )
    return tr(
        "At {speed}, resistance that behaves like a reflex begins {where}, and is {force} N at "
        "{place}.",
        speed=speed,
        where=where,
        force=_figure(found, "neural_N"),
        place=mm(found.far_m or 0.0),
    )


def finding(found: StretchResistance) -> str:
    if not found.reliable:
        return NOT_SHOWN
    return tr(
        "Stretched {way}, the tissue's force rose by {force} N. {catch}",
        way=way(found.direction_deg or 0.0),
        force=_figure(found, "elastic_N"),
        catch=_catch(found),
    )


def _chart(found: StretchResistance) -> Chart:
    series = []
    for index, curve in enumerate(found.curves):
        points = [
            complex(1000 * s, f) for s, f in zip(curve.position_m, curve.force_N, strict=True)
        ]
        name = f"{number(round(curve.speed_m_s, 2), 0, 1000)} mm/s"
        series.append(Series(name, points, INKS[index % len(INKS)], open=index < 2))
    forces = [force for curve in found.curves for force in curve.force_N]
    if found.reliable and forces and (catch := found.catch_m) and catch > 0:
        ends = [complex(1000 * catch, force) for force in (min(forces), max(forces))]
        series.append(Series(tr("The catch begins"), ends, Ink.TEXT))
    return Chart(tr("Force at each speed"), tr("From the start of the stretch (mm)"), "N", series)


def section(found: StretchResistance) -> Section:
    charts, body = [_chart(found)] if found.curves else [], together(found.warnings)
    if not found.reliable:
        return Section(TITLE, body, charts, lead=NOT_SHOWN)
    near, far = (number(place, 0, 1000) for place in (found.near_m, found.far_m))
    speed = f"{number(found.speed_m_s, 0, 1000)} mm/s"
    none = found.catch_m is None and found.neural_N is not None
    table = [
        [tr("Resistance"), tr("Value"), tr("Unit")],
        [
            tr("Elastic: the rise from {near} to {far} mm", near=near, far=far),
            _figure(found, "elastic_N"),
            "N",
        ],
        [tr("Viscous"), _figure(found, "viscous_Ns_m"), "N·s/m"],
        [
            tr("Reflex-like: passing {far} mm at {speed}", far=far, speed=speed),
            tr("none found") if none else _figure(found, "neural_N"),
            "N",
        ],
    ]
    if found.catch_m is not None:
        table.append(
            [
                tr("Where it begins at {speed}", speed=speed),
                _figure(found, "catch_m", 0, 1000),
                "mm",
            ]
        )
        table.append(
            [tr("Where it would begin at rest"), _figure(found, "threshold_m", 0, 1000), "mm"]
        )
    return Section(TITLE, body, charts, table, finding(found), HOW_TO_READ)
