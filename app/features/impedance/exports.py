"""Measurements for spreadsheets, FHIR and JSON. These names and codes are a public interface."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from app.analysis.impedance.change import mean_stiffness
from app.analysis.impedance.identify import seeks_reflexes
from app.analysis.impedance.resistance import Resistance
from app.analysis.impedance.terms import Impedance
from app.clinic.results import Measurement, Phase, Session
from app.features.impedance.comparison import Comparison
from app.reports.feature_report import Observation, Row
from app.reports.readings import Estimate, Part, Unknown

_TERMS = {  # by field: the name, and the unit in a column's name and in UCUM
    "stiffness_N_m": ("stiffness", "N_m", "N/m"),
    "damping_Ns_m": ("damping", "Ns_m", "N.s/m"),
    "mass_kg": ("mass", "kg", "kg"),
}
_UCUM = {"N_m": "N/m", "Ns_m": "N.s/m", "m_s": "m/s"} | {u: u for u in ("N", "s", "deg", "Hz")}


def _figures(arm: Impedance) -> Iterator[tuple[str, str, float | None, float | None]]:
    """Each a name, a unit, a value and a half-width. What was not found has no value."""
    unsure, resistance = arm.ci95, Resistance.of(arm)

    def both(name: str, unit: str, parts: Sequence[Any], key: str) -> Any:
        return name, unit, *(part and getattr(part, key) for part in parts)

    def mean(name: str, unit: str, parts: Sequence[Any], key: str) -> Any:
        matrices = both(name, unit, parts, key)[2:]
        return name, unit, *(matrix and (matrix[0][0] + matrix[1][1]) / 2 for matrix in matrices)

    reflexes = arm.reflex, unsure.reflex
    yield "reflex_resistance", "N", resistance.force_N, resistance.ci95_N if arm.reflex else None
    yield both("reflex_delay", "s", reflexes, "delay_s")
    for index in range(2):
        muscles = [reflex and (*reflex.one_way, None, None)[index] for reflex in reflexes]
        for name, unit in (("direction", "deg"), ("gain", "Ns_m"), ("threshold", "m_s")):
            yield both(f"reflex_{index + 1}_{name}", unit, muscles, f"{name}_{unit}")
    for name, unit in (("position_gain", "N_m"), ("velocity_gain", "Ns_m")):
        yield mean(f"reflex_{name}", unit, reflexes, f"{name}_{unit}")
    for name, unit in (("frequency", "Hz"), ("rms", "N")):
        yield both(f"tremor_{name}", unit, (arm.tremor, unsure.tremor), f"{name}_{unit}")
    for name in ("short_range_stiffness", "relaxing_stiffness"):
        yield mean(name, "N_m", (arm, unsure), f"{name}_N_m")
    yield mean("grip_stiffness", "N_m", (arm, unsure), "grip_N_m")
    for index in range(2):
        muscles = [reflex and (*reflex.one_way, None, None)[index] for reflex in reflexes]
        yield both(f"reflex_{index + 1}_length_gain", "N_m", muscles, "length_gain_N_m")


def _further_columns(measurement: Measurement) -> Row:
    row: Row = {}
    for name, unit, value, width in _figures(measurement.arm):
        row |= {f"{name}_{unit}": value, f"{name}_ci95_{unit}": width}
    return row if seeks_reflexes(measurement.method) else dict.fromkeys(row)


def _row(measurement: Measurement) -> Row:
    arm = measurement.arm
    row: Row = {"phase": measurement.phase, "point": measurement.point, "reliable": arm.reliable}
    for key, (name, unit, _) in _TERMS.items():
        for pair, (i, j) in {"xx": (0, 0), "xy": (0, 1), "yx": (1, 0), "yy": (1, 1)}.items():
            row[f"{name}_{pair}_{unit}"] = getattr(arm, key)[i][j]
            row[f"{name}_{pair}_ci95_{unit}"] = getattr(arm.ci95, key)[i][j]
    return row | {
        "shaken_s": measurement.shaken_s,
        "recording": measurement.recording,
        "method": measurement.method,
        "warnings": " ".join(arm.warnings),
        **_further_columns(measurement),
    }


def rows(session: Session) -> Iterator[tuple[str, Row]]:
    yield from (("measurement", _row(measurement)) for measurement in session.measurements)
    yield from (("reanalysis", _row(measurement)) for measurement in session.reanalysed)
    then, now = Comparison.as_stored(session), Comparison.within(session)
    for point, change in [*then.points.items(), (None, then.overall)]:
        if change and (again := now.points[point] if point else now.overall):
            row = {"point": point, "change_share": change.share, "verdict": change.verdict}
            row |= {"smallest_clear_fall_share": change.smallest_fall, "verdict_now": again.verdict}
            yield "change", row


def observations(session: Session) -> Iterator[Observation]:
    yield from _observations(session)
    for observation in _observations(session.as_reanalysed) if session.reanalysed else ():
        yield replace(
            observation,
            code=f"{observation.code}-reanalysed",
            text=f"{observation.text}, re-analysed",
        )


def _observations(session: Session) -> Iterator[Observation]:
    latest = [measured for phase in Phase for measured in session.measured(phase).values()]
    yield from map(_stiffness, latest)
    reliable = [measured for measured in latest if measured.arm.reliable]
    for measured in reliable:
        code, text = (
            f"{measured.phase}-{measured.point}",
            f"point {measured.point}, {measured.phase}",
        )
        parts = [
            Part(name.replace("_", "-") + ending, figure, _UCUM[unit])
            for name, unit, value, width in _figures(measured.arm)
            for ending, figure in (("", value), ("-ci95", width))
            if figure is not None
        ]
        if any(other.arm.reflex for other in reliable):
            names = (
                f"reflex-like-resistance-{code}",
                f"Resistance that behaves like a reflex, {text}",
            )
            components = [part for part in parts[1:] if part.code.startswith("reflex")]
            yield Observation(*names, "N", Estimate(parts[0].value, parts=components))
        if tremor := measured.arm.tremor:
            components = [part for part in parts if part.code.startswith("tremor")]
            yield Observation(
                f"tremor-{code}", f"Tremor, {text}", "N", Estimate(tremor.rms_N, parts=components)
            )


def _stiffness(measurement: Measurement) -> Observation:
    arm, phase, point = measurement.arm, measurement.phase, measurement.point
    names = f"stiffness-{phase}-{point}", f"Mean arm stiffness, point {point}, {phase}"
    if not arm.reliable:
        return Observation(*names, "N/m", Unknown.because_of(arm.warnings))
    size, width = mean_stiffness(arm)
    parts = [Part("mean-stiffness-ci95", width, "N/m")]
    summed = arm.summed()
    for key, (name, _, unit) in _TERMS.items():
        for i, axis in enumerate("xy"):
            parts.append(Part(f"{name}-{axis}", getattr(summed, key)[i][i], unit))
            parts.append(Part(f"{name}-{axis}-ci95", getattr(summed.ci95, key)[i][i], unit))
    for name, unit, value, half_width in _figures(arm):
        if name.endswith("stiffness") and value is not None and half_width is not None:
            code = name.replace("_", "-")
            parts += [Part(code, value, _UCUM[unit]), Part(f"{code}-ci95", half_width, _UCUM[unit])]
    return Observation(*names, "N/m", Estimate(size, parts=parts))


def _measurement(measurement: Measurement) -> dict[str, Any]:
    document = {"point": measurement.point, **asdict(measurement.arm)}
    document |= {key: getattr(measurement, key) for key in ("method", "recording", "shaken_s")}
    return document | ({"truth": asdict(measurement.truth)} if measurement.truth else {})


def _changes(comparison: Comparison) -> dict[str, Any]:
    changes = {"overall": comparison.overall} | {str(p): c for p, c in comparison.points.items()}
    return {
        key: {"share": c.share, "verdict": c.verdict, "smallest_fall": c.smallest_fall}
        for key, c in changes.items()
        if c
    }


def as_json(session: Session) -> dict[str, Any]:
    rounds = {
        phase.value: [_measurement(m) for _, m in sorted(session.measured(phase).items())]
        for phase in Phase
    }
    return rounds | {
        "change": _changes(Comparison.as_stored(session)),
        "change_now": _changes(Comparison.within(session)),
        **({"reanalysed": as_json(session.as_reanalysed)} if session.reanalysed else {}),
    }
