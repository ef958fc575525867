"""From the totals of a fit to the arm alone, in true newtons, with all that is unknown of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.analysis.impedance import diagnosis
from app.analysis.impedance.terms import MAIN_TERMS, Impedance, OneWay, Reflex, Terms, Tremor
from app.control.stage import Axis

# 95% half-widths of the stage's own values on the day, as shares of them.
MASS_DOUBT, DAMPING_DOUBT = 0.005, 0.15


def _further_in_true_newtons(
    measured: Impedance, scale: float, doubt: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The further fields of `Terms`, and their half-widths. Both motors share each."""

    def scaled(value: Any, width: Any, name: str) -> tuple[Any, Any]:
        if isinstance(value, Reflex | OneWay | Tremor):
            pairs = (scaled(part, getattr(width, key), key) for key, part in vars(value).items())
            values, widths = zip(*pairs, strict=True)
            return type(value)(*values), type(value)(*widths)
        if name == "one_way":
            each = [scaled(*pair, "") for pair in zip(value, width, strict=True)]
            return [part for part, _ in each], [part for _, part in each]
        if value is None or "_N" not in name:
            return value, width
        value = np.asarray(value)
        return (scale * value).tolist(), (scale * np.hypot(width, doubt * value)).tolist()

    names = [name for name in vars(measured.ci95) if name not in MAIN_TERMS]
    both = {
        name: scaled(getattr(measured, name), getattr(measured.ci95, name), name) for name in names
    }
    return {n: value for n, (value, _) in both.items()}, {n: ci for n, (_, ci) in both.items()}


def in_true_newtons(measured: Impedance, axes: Sequence[Axis]) -> Impedance:
    """Each row is one motor's force, so it takes that motor's scale and its doubt."""
    scale, doubt = np.array([(axis.force_scale, axis.force_doubt) for axis in axes]).T
    stage = np.array(
        [
            (MASS_DOUBT * a.mass_kg, DAMPING_DOUBT * a.damping_Ns_m, a.stiffness_doubt_N_m)
            if a.stiffness_doubt_N_m
            else (0.0, 0.0, 0.0)  # never calibrated, so the profile is taken at its word
            for a in axes
        ]
    )
    values, widths = [], []
    # A cable may pull on one axis with the other's position, so stiffness is in doubt across too.
    doubts = np.diag(stage[:, 0]), np.diag(stage[:, 1]), stage[:, 2], np.zeros(len(axes))
    for name, missed in zip(MAIN_TERMS, doubts, strict=True):
        value, width = (np.transpose(getattr(terms, name)) for terms in (measured, measured.ci95))
        values.append((scale * value).T.tolist())
        widths.append((scale * np.hypot(np.hypot(width, missed), doubt * value)).T.tolist())
    shares = doubt.tolist() if doubt.any() else []
    further, unsure = _further_in_true_newtons(measured, float(scale.mean()), float(doubt.max()))
    terms, ci95 = Terms(*values, **further), Terms(*widths, **unsure)
    return replace(measured, **vars(terms), ci95=ci95, force_doubt=shares)


def arm_alone(totals: Impedance, axes: Sequence[Axis]) -> Impedance:
    arm = totals.without_stage([a.mass_kg for a in axes], [a.damping_Ns_m for a in axes])
    arm = in_true_newtons(arm, axes)
    unmapped = any(axis.stiffness_doubt_N_m and not axis.rail for axis in axes)
    blames = {*diagnosis.MAY_BE_THE_STAGE, diagnosis.UNCERTAIN, diagnosis.LOOSE_STRAP} & {
        *arm.warnings
    }
    if unmapped and (blames or not arm.is_plain):
        kept = [warning for warning in arm.warnings if warning not in blames]
        arm = replace(arm, reliable=False, warnings=[diagnosis.UNMAPPED, *kept])
    return arm.flagged(diagnosis.arm_problems(arm))
