"""How each piece of set-up work ended, and what to do next, in plain words."""

from collections.abc import Sequence

from app.clinic.calibration import UNCHECKED_FORCE, Calibration, CheckedValue
from app.language import listed, phrase, together
from app.messages import Message
from app.session.calibration.drift import shifts

OLD_CALIBRATION = Message(
    "old-calibration",
    "This robot's calibration has no maps of force and friction, so its results are less sure "
    "than they could be. Calibrate it again.",
)
WIRED = phrase(
    "Passed. The handle should have moved to the patient's right, and then away from the patient."
)
HOMED = phrase("The robot is homed.")


def _next(calibration: Calibration) -> str:
    unchecked = [n for n, a in zip("XY", calibration.axes, strict=True) if not a.spring_checked]
    if not unchecked:
        return phrase("The robot is ready for patients.")
    where = (
        phrase("along the diagonal")
        if len(unchecked) == 2
        else phrase("along {axis}", axis=unchecked[0])
    )
    return phrase(
        "Next, check a known spring {where}. Until then the robot's newtons, and so every "
        "stiffness, may be {share:.0%} off.",
        where=where,
        share=UNCHECKED_FORCE,
    )


def on_calibration(calibration: Calibration) -> str:
    if not calibration.mapped:
        return OLD_CALIBRATION
    left = max(axis.left_N_m or 0.0 for axis in calibration.axes)
    return phrase(
        "Passed. With its maps, the empty handle reads as {left:.1f} N/m. {advice}",
        left=left,
        advice=_next(calibration),
    )


def on_drift(last: Calibration, checks: Sequence[CheckedValue]) -> str:
    if shifted := shifts(checks):
        sizes = listed(
            phrase("{size:.1f} mm along {axis}", size=abs(shift_m.found), axis=axis)
            for axis, shift_m in shifted.items()
        )
        return phrase(
            "Failed. The map has shifted by {sizes}, as when homing finds another origin. Home the "
            "robot and check again. If the shift stays, calibrate.",
            sizes=sizes,
        )
    if failed := [check.name for check in checks if not check.passed]:
        return phrase(
            "Failed. Out of tolerance: {names}. Look for a loose, dirty or new part, and then "
            "calibrate.",
            names=together(failed, "; "),
        )
    return together(
        (phrase("Passed. The robot is as it was calibrated."), OLD_CALIBRATION * (not last.mapped))
    )


def _more_or_less(axis: str, share: float) -> str:
    said = (
        phrase("{axis} gives {share:.1%} more")
        if share > 0
        else phrase("{axis} gives {share:.1%} less")
    )
    return said(axis=axis, share=abs(share))


def on_spring(checks: Sequence[CheckedValue], corrected: Calibration | None) -> str:
    if corrected:
        errors = listed(
            _more_or_less(name, axis.force_scale - 1)
            for name, axis in zip("XY", corrected.axes, strict=True)
            if axis.spring_checked
        )
        return phrase(
            "Passed. {errors} force than asked, which is now corrected. {advice}",
            errors=errors,
            advice=_next(corrected),
        )
    if all(check.passed for check in checks):
        return phrase(
            "Passed, but nothing is corrected: that needs a new calibration and a firm spring."
        )
    worst = max(checks, key=lambda check: abs(check.found - check.expected))
    return phrase(
        "Failed. Out of tolerance: the spring reads {found:.0f} N/m. Check its stated stiffness "
        "and the motors' force constant in the drive, and then calibrate.",
        found=worst.found,
    )


def on_weight(check: CheckedValue) -> str:
    return (
        phrase("Passed.")
        if check.passed
        else phrase("Failed. Out of tolerance: {name}.", name=check.name)
    )
