"""The set-up experiments, run by the code that calibrates a robot."""

from app.control.safety.guard import SET_UP_LIMITS
from app.engine.virtual import VirtualEngine
from app.hw.profiles import load_profile
from app.hw.sim.simulator import EmptySpec
from app.session.calibration.calibrator import Calibrator
from app.validation.bench import miscalibrated
from app.validation.checks import Check, Findings

# Table 2.9: mass and damping, each with its interval.
TABLE = {"Stage X": (4.1408, 0.072, 12.7184, 0.3777), "Stage Y": (0.9548, 0.0023, 6.2157, 0.1918)}


def _calibrator(spec: EmptySpec) -> Calibrator:
    """It starts from a wrong profile, so that it cannot hand the answer back."""
    believed = miscalibrated(spec.stage, mass=1.1, drag=0.9)
    calibrator = Calibrator(VirtualEngine(spec, SET_UP_LIMITS, believed), believed, simulated=True)
    calibrator.runner.prepare()
    return calibrator


def mass_by_gravity() -> Findings:
    weighed = _calibrator(EmptySpec(load_profile("two-motor-rig"), upright=True)).weigh_upright()
    return Findings([Check.within("Mass by gravity, Table 2.2", 0.610, weighed.found, 0.03, "kg")])


def calibration() -> Findings:
    calibration, checks, distances = _calibrator(EmptySpec(load_profile())).calibrate(), [], []
    for name, axis in (("Stage X", calibration.x), ("Stage Y", calibration.y)):
        mass, mass_width, damping, width = TABLE[name]
        checks.append(Check.within(f"{name} mass", mass, axis.mass_kg, mass_width, "kg"))
        checks.append(Check.within(f"{name} damping", damping, axis.damping_Ns_m, width, "N·s/m"))
        if white := axis.whiteness:
            distances.append(f"{name}: {white.distance:.3f}, against a band of {white.band:.3f}.")
    return Findings(checks, note=f"Bartlett's distance while shaken. {' '.join(distances)}")
