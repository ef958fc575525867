"""Calibration and the checks of a robot, each as one piece of work that can be watched."""

from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from app import log
from app.clinic.calibration import Calibration, CheckedValue
from app.clinic.settings import Setting, check_bounds
from app.control.safety.guard import SET_UP_LIMITS
from app.control.safety.stops import Stop
from app.errors import ArmloopError
from app.hw.robot import Link
from app.language import phrase
from app.services.robots import RobotChoice
from app.session.calibration import advice
from app.session.calibration.calibrator import Calibrator, unmapped
from app.session.calibration.drift import drift, keeping_the_spring
from app.session.calibration.spring import judge_spring
from app.session.controls import View
from app.session.runner import Stopped
from app.store.records import Records


class Task(StrEnum):
    WATCH = "watch"  # the sensors, with the motors off, until stopped
    HOME = "home"
    WIRING = "wiring"
    CALIBRATE = "calibrate"
    QUICK = "quick"
    SPRING = "spring"
    UPRIGHT = "upright"


@dataclass(frozen=True)
class KnownSpring:
    stiffness_N_m: Annotated[
        float, Setting(phrase("Spring"), what=phrase("The spring"), within=(50, 3000), unit="N/m")
    ]


@dataclass(frozen=True)
class SetUpResult:
    calibration: Calibration | None  # a new one, already stored
    checks: list[CheckedValue]
    verdict: str = ""  # passed or failed, and what to do

    @property
    def passed(self) -> bool:
        """A new calibration replaces whatever had drifted."""
        return bool(self.calibration) or all(check.passed for check in self.checks)


class SetUpRun:
    """`run` blocks. Other threads watch `view`, and stop it through `controls`."""

    def __init__(
        self, records: Records, robot: RobotChoice, task: Task, spring_N_m: float = 0.0
    ) -> None:
        if task is Task.SPRING:
            check_bounds(KnownSpring(spring_N_m))
        spec = robot.empty(spring_N_m if task is Task.SPRING else 0.0, task is Task.UPRIGHT)
        self._last = records.calibrations.latest(spec)
        if task is Task.QUICK and not self._last:
            raise ArmloopError(phrase("There is no calibration to check against: calibrate first."))
        self.stage = self._last.applied_to(spec.stage) if self._last else spec.stage
        if task is not Task.SPRING:
            self.stage = unmapped(self.stage)
        self.engine = robot.engine(spec, SET_UP_LIMITS, self.stage)
        self._calibrator = Calibrator(self.engine, self.stage, spec.simulated)
        self.controls = self._calibrator.controls
        self._records, self.task, self._spring = records, task, spring_N_m

    @property
    def view(self) -> View:
        return self._calibrator.runner.view

    @property
    def link(self) -> Link | None:
        return self._calibrator.link

    def run(self) -> SetUpResult:
        log.note("Set-up work started.", task=self.task)
        with closing(self.engine):
            try:
                self._calibrator.runner.prepare(to_drive=self.task is not Task.WATCH)
                outcome = self._work()
            except Stopped:
                if self.task is Task.WATCH and self._calibrator.runner.last_stop is Stop.THERAPIST:
                    return SetUpResult(None, [])
                raise ArmloopError(
                    phrase("{notice} Nothing was stored.", notice=self.view.notice)
                ) from None
        log.note("Set-up work ended.", passed=outcome.passed)
        if outcome.calibration:
            self._records.calibrations.add(outcome.calibration)
        return outcome

    def _work(self) -> SetUpResult:
        calibrator, task, last = self._calibrator, self.task, self._last
        if task is Task.UPRIGHT:
            weighed = calibrator.weigh_upright()
            return SetUpResult(None, [weighed], advice.on_weight(weighed))
        if task is Task.WATCH:
            calibrator.watch()
        if task is Task.HOME or not calibrator.runner.homed:
            calibrator.runner.home()
        if task is Task.HOME:
            return SetUpResult(None, [], advice.HOMED)
        checks = calibrator.check_wiring()
        if task is Task.WIRING:
            return SetUpResult(None, checks, advice.WIRED)
        if task is Task.SPRING:
            checks, corrected = judge_spring(calibrator.measure_spring(), self._spring, last)
            return SetUpResult(corrected, checks, advice.on_spring(checks, corrected))
        calibration = calibrator.calibrate(quick=task is Task.QUICK)
        checks = drift(last, calibration) if last else []
        if last and task is Task.QUICK:
            return SetUpResult(None, checks, advice.on_drift(last, checks))
        calibration = keeping_the_spring(last, calibration) if last else calibration
        return SetUpResult(calibration, checks, advice.on_calibration(calibration))
