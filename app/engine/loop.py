"""One tick: robot, estimators, activity, safety, robot. The same for every robot and clock."""

from app.control.activities.assist import compile_assist
from app.control.activities.base import Activity
from app.control.activities.servo import compile_servo
from app.control.estimation.aakf import PlaneAaKF
from app.control.estimation.force_observer import ForceObserver
from app.control.plane import NOWHERE, Vec
from app.control.safety.guard import Limits, Safety
from app.control.safety.sensor_check import SensorCheck, readable
from app.control.safety.stops import Stop
from app.control.signals import Demand, Instruction, Motion, Reading, tuple_of
from app.control.stage import Stage
from app.engine.commands import ClearStop, Command, Finish, Home, PointHand, Retune, Run
from app.engine.live_estimate import LiveEstimate
from app.engine.samples import Sample
from app.hw.robot import Robot

RESTING = Demand(Instruction.REST, 0j, NOWHERE)
UNREAD = Reading(0.0, 0j, NOWHERE, 0j, homed=False)
LONGEST_GAP = 50  # lost samples; after more, the filters start afresh
_KEEP_STILL = Instruction.KEEP_STILL  # looking up a member is slow for a tick


class Loop:
    def __init__(self, robot: Robot, stage: Stage, limits: Limits, heat: Vec = 0j) -> None:
        self.robot = robot
        self.safety = Safety(stage, limits, heat)
        self._stage = stage
        self._sensors = SensorCheck(stage)
        # Every kernel compiles now, with no force on the motors, and never in a later tick.
        compile_assist()
        compile_servo()
        self._aakf = PlaneAaKF(stage)
        self._hand = ForceObserver(stage)
        self._activity: Activity | None = None
        self._job = 0
        self._motion = Motion(0j, 0j)
        self._force = 0j
        self._enabled = self._homing = self._was_homed = False
        self._filtered: Reading | None = None
        self._idle = self._estimate = LiveEstimate(stage)
        self.tick()

    @property
    def moving(self) -> bool:
        return self._activity is not None or self._homing

    def obey(self, command: Command) -> None:
        match command:
            case Run(job, activity, guards):
                self.safety.use(guards)
                self._job, self._activity, self._estimate = job, activity, self._idle
                if self._homing:  # whatever comes next, a pause included, ends homing
                    self._homing = False
                    self.robot.enable(False)
                if activity:
                    activity.begin(self._motion, self._force)
            case Finish() if self._activity:
                self._activity.finish()
            case Retune(schedule, pace) if self._activity:
                self._activity.retune(schedule, pace)
            case ClearStop():
                self._activity = None
                self.safety.clear()
                self.robot.clear()
            case Home() if not self.safety.active:
                self._homing = True
                self.robot.home()
            case PointHand(position):
                self.robot.point_hand(position)

    def tick(self, late: float = 0.0) -> Sample:
        reading = self.robot.read()
        fault = self._sensors.fault(reading)
        # A robot at rest may wait to be homed; it is a stop only if something is asked of it.
        if fault and (fault is not Stop.NOT_HOMED or self._activity or self._enabled):
            self.safety.trip(fault)
        if fault and not readable(reading):  # it would stay in the filters and spoil the clock
            reading = (self._filtered or UNREAD)._replace(force=0j)
        else:
            self._span_gap(reading)
            position, velocity = self._aakf.update(reading.position, reading.acceleration)
            self._hand.update(reading, velocity)
            maps = self._hand.maps
            self._motion = tuple_of(Motion, (position, velocity, maps.pull, maps.rub))
        self._homing &= not (reading.homed and not self._was_homed) and not self.safety.stop
        self._was_homed = reading.homed
        if self.safety.stop:
            self._activity = None
            if not reading.homed:
                self.robot.enable(False)  # homing is a movement too

        motion, activity = self._motion, self._activity
        demand = activity.step(motion) if activity else RESTING
        self.safety.watch_motors(reading, motion, demand, self.robot.shares)
        self._force = self.safety.force(demand, motion)
        if self.safety.active != self._enabled:
            self._enabled = self.safety.active
            self.robot.enable(self._enabled)
        self.robot.show(demand)
        self.robot.drive(self._force)

        if demand.instruction is not _KEEP_STILL:
            self._estimate = self._idle  # the RLS assumes an arm that is not moving on purpose
        else:
            if self._estimate is self._idle:
                self._estimate = LiveEstimate(self._stage)
            self._estimate.update(reading, motion.velocity, self._hand.maps)
        estimate = self._estimate
        return tuple_of(
            Sample,
            (
                reading.time,
                reading.position,
                motion.velocity,
                reading.acceleration,
                reading.force,
                self._hand.force,
                self._hand.sure,
                demand.target,
                demand.kp,
                demand.angle,
                demand.lead,
                demand.waiting,
                demand.instruction,
                self._job,
                bool(activity and activity.done),
                self.safety.stop,
                reading.homed,
                estimate.mass,
                estimate.damping,
                estimate.stiffness,
                late,
                demand.clock,
                demand.help,
                demand.sway,
            ),
        )

    def _span_gap(self, reading: Reading) -> None:
        """The filters step one tick at a time: a gap or a new origin would look like speed."""
        last, self._filtered = self._filtered or reading, reading
        stage = self._stage
        ticks = (reading.time - last.time) / stage.tick_s
        if 0.5 < ticks < 1.5 and reading.homed == last.homed:
            return
        steps = round(ticks)
        if steps > LONGEST_GAP or reading.homed != last.homed:
            self._aakf = PlaneAaKF(stage)
            self._hand.restart()
            return
        for step in range(1, steps):
            between = last.position + (reading.position - last.position) * step / steps
            self._aakf.update(between, reading.acceleration)
            self._hand.update(last._replace(position=between), self._motion.velocity)
