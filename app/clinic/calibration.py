"""What a calibration has found."""

from dataclasses import dataclass, replace
from datetime import datetime

from app.analysis.stage.spectra import FrequencyResponse, Whiteness
from app.control.stage import Axis, Rail, Stage

# 95% half-widths of what has not been measured.
UNCHECKED_FORCE = 0.08  # a force constant from a data sheet, as a share
UNMAPPED_N_M = 25.0  # an empty handle was allowed this much before calibration made maps


@dataclass(frozen=True)
class AxisFindings:
    mass_kg: float
    damping_Ns_m: float
    friction_N: float
    sweep_speeds_m_s: tuple[float, ...]
    sweep_forces_N: tuple[float, ...]
    accelerometer_bias_m_s2: float | None = None
    accelerometer_noise_m_s2: float | None = None
    jerk_density_m2_s5: float | None = None
    whiteness: Whiteness | None = None
    response: FrequencyResponse | None = None
    rail: Rail | None = None  # absent from an old calibration
    left_N_m: float | None = None  # rms stiffness that the maps left on the empty handle
    stiffness_doubt_N_m: float = UNMAPPED_N_M
    force_scale: float = 1.0
    force_doubt: float = UNCHECKED_FORCE

    @property
    def spring_checked(self) -> bool:
        return self.force_doubt < UNCHECKED_FORCE

    def applied_to(self, axis: Axis) -> Axis:
        return replace(
            axis,
            mass_kg=self.mass_kg,
            damping_Ns_m=max(self.damping_Ns_m, 0.0),
            friction_N=max(self.friction_N, 0.0),
            accelerometer_noise_m_s2=self.accelerometer_noise_m_s2,
            jerk_density_m2_s5=self.jerk_density_m2_s5 or axis.jerk_density_m2_s5,
            rail=self.rail,
            force_scale=self.force_scale,
            force_doubt=self.force_doubt,
            stiffness_doubt_N_m=self.stiffness_doubt_N_m,
        )


@dataclass(frozen=True)
class Calibration:
    id: str
    made_at: datetime
    robot: str  # the name in its profile
    simulated: bool
    x: AxisFindings
    y: AxisFindings
    link_delay_s: float
    drive_delay_s: float

    @property
    def axes(self) -> tuple[AxisFindings, AxisFindings]:
        return self.x, self.y

    @property
    def mapped(self) -> bool:
        return bool(self.x.rail and self.y.rail)

    def applied_to(self, profile: Stage) -> Stage:
        return replace(
            profile,
            x=self.x.applied_to(profile.x),
            y=self.y.applied_to(profile.y),
            link_delay_s=self.link_delay_s,
            drive_delay_s=self.drive_delay_s,
        )


@dataclass(frozen=True)
class CheckedValue:
    """This is one value, as expected and as found."""

    name: str
    unit: str
    expected: float
    found: float
    passed: bool
