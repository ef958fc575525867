"""No sequence of inputs takes the safety module past a limit."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from app.control.plane import dot
from app.control.safety.guard import Guards, Limits, Safety
from app.control.safety.stops import Stop
from app.control.safety.walls import DIRECTIONS, Walls
from app.control.signals import Demand, Instruction, Motion
from app.hw.profiles import load_profile

STAGE = replace(load_profile(), tick_s=0.004)  # so that a few hundred ticks outlast every ramp


def vectors(size):
    part = st.floats(-size, size)
    return st.builds(complex, part, part)


def demands(force, target):
    instruction = st.sampled_from(Instruction)
    return st.builds(
        Demand, instruction, force, target, st.just(0j), st.just(0j), st.booleans(), st.just(0.0),
        st.just(0.0),
    )  # fmt: skip


ANYTHING = st.builds(complex, st.floats(), st.floats())
DRIVING = st.sampled_from([Instruction.RELAX, Instruction.FOLLOW, Instruction.EXPLORE])
LIMITS = st.builds(Limits, st.floats(1, 100), st.floats(100, 3000), st.floats(0.3, 1))
SANE = st.tuples(
    demands(vectors(300), vectors(0.2)),
    st.builds(Motion, vectors(0.22), vectors(0.2) | vectors(1)),
    st.integers(1, 150),
)
WILD = st.tuples(
    demands(vectors(300) | ANYTHING, ANYTHING),
    st.builds(Motion, vectors(0.3) | ANYTHING, vectors(1) | ANYTHING),
    st.integers(1, 5),
)
REACH = st.just(()) | st.lists(st.floats(0.01, 0.2), min_size=16, max_size=16)


def warmed_up(limits):
    safety = Safety(STAGE, limits)
    for _ in range(130):
        force = safety.force(Demand(Instruction.FOLLOW, 200 + 200j, 0j), Motion(0j, 0j))
    return safety, force


@settings(max_examples=150)
@given(LIMITS, REACH, st.lists(SANE | WILD | st.sampled_from(Stop), min_size=3, max_size=10))
def test_no_input_passes_the_force_limit_the_rate_limit_or_the_speed_limit(limits, reach, script):
    safety, last = warmed_up(limits)
    safety.use(Guards(tuple(reach)))
    for entry in script:
        if entry is Stop.NONE:
            safety.clear()
        elif isinstance(entry, Stop):
            safety.trip(entry)
            last *= not entry.cuts_force
        else:
            demand, motion, ticks = entry
            for _ in range(ticks):
                force = safety.force(demand, motion)
                assert abs(force) <= min(limits.force_N, STAGE.peak_force_N)
                cut = safety.stop and not safety.active
                assert cut or abs(force - last) <= limits.force_rate_N_s * STAGE.tick_s + 1e-9
                last = force
            if not safety.stop and demand.instruction is not Instruction.REST:
                assert abs(motion.velocity) <= limits.speed_m_s


@given(st.sampled_from([stop for stop in Stop if stop]), st.lists(SANE, min_size=1, max_size=5))
def test_after_a_stop_no_demand_has_any_effect_and_the_force_is_gone_in_half_a_second(stop, script):
    (asked, _), (unasked, _) = warmed_up(Limits()), warmed_up(Limits())
    asked.trip(stop)
    unasked.trip(stop)
    forces = []
    for demand, motion, ticks in script * 2:
        for _ in range(ticks):
            forces.append(asked.force(demand, motion))
            assert forces[-1] == unasked.force(Demand(Instruction.REST, 0j, 0j), motion)
    assert asked.stop is stop
    assert not any(forces[126:])


@given(vectors(1), st.sampled_from([Stop.THERAPIST, Stop.SPASM, Stop.TOO_FAST]))
def test_braking_only_takes_energy_out(velocity, stop):
    safety, _ = warmed_up(Limits())
    safety.trip(stop)
    forces = [
        safety.force(Demand(Instruction.REST, 0j, 0j), Motion(0j, velocity)) for _ in range(130)
    ]
    assert max(dot(force, velocity) for force in forces[12:]) <= 0  # 70 N of change takes 47 ms


@given(st.lists(vectors(300), min_size=1, max_size=6), vectors(0.25), DRIVING)
def test_no_demand_and_no_wall_pushes_a_held_arm_with_more_than_15_newtons(wishes, place, how):
    safety, _ = warmed_up(Limits())
    forces = [
        safety.force(
            Demand(how, wishes[k // 20 % len(wishes)], 0j, waiting=True), Motion(place, 0j)
        )
        for k in range(600)
    ]
    assert np.abs(forces[500:]).max() <= 15 + 1e-9


@given(st.lists(st.tuples(vectors(100), st.integers(20, 200)), min_size=3, max_size=8))
def test_no_demand_overheats_a_motor_even_if_every_stop_is_cleared_at_once(script):
    stage = replace(STAGE, thermal_time_s=2.0)
    safety, heat = Safety(stage, Limits(force_N=66)), np.zeros(2)
    for wish, ticks in script:
        for _ in range(ticks):
            safety.clear()
            force = safety.force(Demand(Instruction.FOLLOW, wish, 0j), Motion(0j, 0j))
            heat += (np.array([force.real, force.imag]) ** 2 - heat) * (1 - np.exp(-0.004 / 2))
            # Slewing out from 66 N adds 66³ / (3 · 1500 · 2) N², and the last tick 66² · 0.002.
            assert heat.max() <= 20.5**2 + 32 + 9


@given(st.floats(0.02, 0.15), st.lists(st.tuples(vectors(0.2), vectors(35)), max_size=20))
def test_the_walls_shortcut_never_misses_a_wall(radius, path):
    walls = Walls(STAGE, [radius] * 16)
    for position, force in path:
        found = walls.restrain(force, position)
        assert found == Walls(STAGE, [radius] * 16).restrain(force, position)
        if max(dot(position, way) for way in DIRECTIONS) < radius:
            assert found == force
