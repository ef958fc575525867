"""Why the robot stopped, in the words the therapist reads."""

from enum import IntEnum

from app.messages import Message


class Stop(IntEnum):
    NONE = 0
    THERAPIST = 1
    HELD = 2
    SPASM = 3
    TOO_FAST = 4
    OVERHEATED = 5
    NO_HEARTBEAT = 6
    NOT_HOMED = 7  # from here on, the force is cut
    NOT_A_NUMBER = 8
    SENSOR_STALE = 9
    SENSOR_JUMP = 10
    SENSOR_FROZEN = 11
    LINK_LOST = 12
    DEVICE_RESET = 13
    EMERGENCY = 14
    DEVICE_FAULT = 15
    MOTOR_REVERSED = 16
    LINK_SLOW = 17

    @property
    def cuts_force(self) -> bool:
        """Braking needs sensors that can be trusted; without them the force goes at once."""
        return self >= Stop.NOT_HOMED

    @property
    def runaway(self) -> bool:
        """Return whether a reversed motor may yet turn out to be the cause."""
        return self in (Stop.SPASM, Stop.TOO_FAST)

    @property
    def sentence(self) -> str:
        return _SENTENCES.get(self, "")


_SENTENCES = {
    Stop.THERAPIST: Message("stop-therapist", "Stopped by the therapist."),
    Stop.HELD: Message(
        "stop-held", "The hand has not moved on for 15 seconds, so the robot let go."
    ),
    Stop.SPASM: Message(
        "stop-spasm", "The hand jerked away from the target, as in a spasm, so the robot yielded."
    ),
    Stop.TOO_FAST: Message("stop-too-fast", "The handle moved too fast, so the robot stopped."),
    Stop.OVERHEATED: Message(
        "stop-overheated", "A motor is too hot. Let it cool for a minute before going on."
    ),
    Stop.NOT_HOMED: Message(
        "stop-not-homed", "The robot is not homed, so it does not know where the handle is."
    ),
    Stop.NO_HEARTBEAT: Message(
        "stop-no-heartbeat", "Armloop stopped responding, so the robot stopped."
    ),
    Stop.NOT_A_NUMBER: Message(
        "stop-not-a-number",
        "A sensor or the controller gave an invalid number, so the force was cut.",
    ),
    Stop.SENSOR_STALE: Message(
        "stop-sensor-stale", "The robot stopped sending positions, so the force was cut."
    ),
    Stop.SENSOR_JUMP: Message(
        "stop-sensor-jump", "An encoder jumped, so the force was cut. Check its cable."
    ),
    Stop.SENSOR_FROZEN: Message(
        "stop-sensor-frozen", "An encoder stopped counting, so the force was cut. Check its cable."
    ),
    Stop.LINK_LOST: Message(
        "stop-link-lost", "The link to the robot was lost, so the force was cut. Check the cable."
    ),
    Stop.DEVICE_RESET: Message(
        "stop-device-reset",
        "The robot's controller restarted. Check its power, then home it again.",
    ),
    Stop.EMERGENCY: Message("stop-emergency", "The emergency stop was pressed."),
    Stop.DEVICE_FAULT: Message("stop-device-fault", "The robot's controller stopped the motors."),
    Stop.MOTOR_REVERSED: Message(
        "stop-motor-reversed",
        "A motor pushed the wrong way, so the force was cut. The fault is the robot's: take the "
        "hand off the handle, and check the wiring.",
    ),
    Stop.LINK_SLOW: Message(
        "stop-link-slow",
        "The link to the robot turned slow, so the force was cut. Check the cable, and close other "
        "programs.",
    ),
}
