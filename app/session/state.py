"""The states of a run, and the one table that leads from each to the next."""

from enum import Enum, auto


class State(Enum):
    PREPARING = auto()
    RUNNING = auto()  # the only state in which a hand is driven
    PAUSED = auto()
    OFFER = auto()  # to repeat something
    LATCHED = auto()  # by a safety stop
    UNHOMED = auto()
    HOMING = auto()  # with an empty handle

    @property
    def halted(self) -> bool:
        """Return whether the robot rests after a pause or a stop, so that the therapist can ease
        off."""
        return self in (State.PAUSED, State.LATCHED)


class Trigger(Enum):
    START = auto()  # a step has work for the robot
    OFFER = auto()
    PAUSE = auto()
    RESUME = auto()  # also "yes" to an offer
    SKIP = auto()  # also "no"
    STOP = auto()  # any safety stop
    CLEAR = auto()
    ORIGIN_LOST = auto()
    ORIGIN_FOUND = auto()


# A trigger that is not listed for a state changes nothing there.
NEXT = {
    State.PREPARING: {
        Trigger.START: State.RUNNING,
        Trigger.PAUSE: State.PAUSED,
        Trigger.STOP: State.LATCHED,
        Trigger.ORIGIN_LOST: State.UNHOMED,
    },
    State.RUNNING: {
        Trigger.OFFER: State.OFFER,
        Trigger.PAUSE: State.PAUSED,
        Trigger.STOP: State.LATCHED,
    },
    State.OFFER: {
        Trigger.RESUME: State.RUNNING,
        Trigger.SKIP: State.RUNNING,
        Trigger.STOP: State.LATCHED,
        Trigger.ORIGIN_LOST: State.UNHOMED,
    },
    State.PAUSED: {
        Trigger.RESUME: State.RUNNING,
        Trigger.SKIP: State.PAUSED,
        Trigger.STOP: State.LATCHED,
        Trigger.ORIGIN_LOST: State.UNHOMED,
    },
    State.LATCHED: {
        Trigger.CLEAR: State.PAUSED,
    },
    State.UNHOMED: {
        Trigger.RESUME: State.HOMING,
        Trigger.STOP: State.LATCHED,
    },
    State.HOMING: {
        Trigger.ORIGIN_FOUND: State.PAUSED,
        Trigger.PAUSE: State.PAUSED,
        Trigger.SKIP: State.PAUSED,
        Trigger.STOP: State.LATCHED,
    },
}


def after(state: State, trigger: Trigger) -> State | None:
    """Return the next state, or None if the trigger means nothing in this one."""
    return NEXT[state].get(trigger)
