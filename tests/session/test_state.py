"""The table of states: after a pause or a stop, nothing moves again but by Resume."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.control.safety.stops import Stop
from app.session.controls import Intent, Pain, Reply, Swap
from app.session.state import NEXT, State, Trigger, after
from tests.rigs.hostile import BATCH_S, HostileArm, attended

MOVING = {State.RUNNING, State.HOMING}


@settings(max_examples=300)
@given(st.sampled_from(State), st.lists(st.sampled_from(Trigger), max_size=30))
def test_no_walk_through_the_table_moves_after_a_stop_without_a_clear_and_a_resume(state, walk):
    state, owed = after(state, Trigger.STOP) or state, [Trigger.CLEAR, Trigger.RESUME]
    for trigger in walk:
        state = after(state, trigger) or state
        if trigger is Trigger.STOP:
            owed = [Trigger.CLEAR, Trigger.RESUME]
        elif owed and trigger is owed[0]:
            owed.pop(0)
        assert not (owed and state in MOVING)


def test_only_resume_leaves_a_pause_and_homing_ends_in_one():
    def reached_without_resume(state):
        found, last = {state}, None
        while found != last:
            last = set(found)
            found |= {to for at in last for by, to in NEXT[at].items() if by is not Trigger.RESUME}
        return found

    for state in (State.PAUSED, State.LATCHED, State.UNHOMED, State.HOMING):
        assert not (reached_without_resume(state) - {state}) & MOVING
    assert after(State.UNHOMED, Trigger.RESUME) is State.HOMING
    assert after(State.HOMING, Trigger.RESUME) is None
    assert all(after(state, Trigger.PAUSE) is State.PAUSED for state in MOVING)
    assert {state for state in State if state.halted} == {State.PAUSED, State.LATCHED}


@pytest.mark.usefixtures("no_waiting")
@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_pressed_there_is_no_force_after_a_stop_until_resume(seed):
    rng, pressed = Random(seed), []
    idle = [i for i in Intent if i not in (Intent.RESUME, Intent.STOP, Intent.FINISH)]
    stops = [Stop.SPASM, Stop.HELD, Stop.EMERGENCY, Stop.OVERHEATED]

    def therapist(run, time):
        if time < 0.5 or rng.random() < 0.7:
            return
        choices = [
            *idle,
            *stops,
            Pain(3),
            Reply.FIRST,
            Swap(run.view.step, rest_s=1.0),
            Intent.CLEAR,
        ]
        what = Intent.RESUME if rng.random() < 0.08 else rng.choice(choices)
        if isinstance(what, Stop) and run.engine.loop.safety.stop:
            return  # a real fault would last, and so outlive the clearing of the earlier stop
        if what is Intent.RESUME:
            run.controls.ask(Intent.CLEAR)
        pressed.append((round((time - BATCH_S) * 1000), what))
        (run.engine.loop.safety.trip if isinstance(what, Stop) else run.controls.ask)(what)

    kinds = ["train", "gather", "strength", "circles", "reaching", "wipe"] * 3
    _, samples = attended(kinds, HostileArm(), 40, therapist)
    resumes = np.array([tick for tick, what in pressed if what is Intent.RESUME] + [10**9])
    still = 0
    for tick, what in pressed:
        if isinstance(what, Stop) or what in (Intent.HALT, Intent.PAUSE):
            quiet = samples["force"][tick + 560 : resumes[resumes >= tick].min()]
            assert not quiet.any(), (tick, what)
            still += len(quiet)
    assert still > 10_000
    assert np.count_nonzero(samples["force"]) > 1000
