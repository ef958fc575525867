"""A simulated person: an arm, and the will to do what the screen asks."""

import cmath
import math
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.control.plane import Vec, capped
from app.control.signals import Demand, Instruction
from app.hw.sim.arm import VISCOSITY_S, TwoLinkArm, exert, react, times
from app.hw.sim.grip import Strap
from app.hw.sim.load import Load
from app.hw.sim.noise import slow_noise
from app.hw.sim.seeing import aim
from app.hw.sim.traits import Traits
from app.hw.sim.unaided import UnaidedMover
from app.hw.truth import Truth
from app.kernels import Records, bound, kernel, layout, records

YIELD_S = {  # how fast the rest posture gives way
    Instruction.REST: 0.3,
    Instruction.RELAX: 0.15,
    Instruction.KEEP_STILL: 20.0,
    Instruction.FOLLOW: 0.1,
    Instruction.EXPLORE: 0.1,
    Instruction.GUIDED: 0.1,
    Instruction.PUSH: 0.1,
    Instruction.REACH: 0.1,
    Instruction.CIRCLE: 0.1,
}
FOLLOW_YIELD_S = YIELD_S[Instruction.FOLLOW]
MOVING = (Instruction.FOLLOW, Instruction.EXPLORE, Instruction.GUIDED)
UNAIDED = (Instruction.REACH, Instruction.CIRCLE)
CORRECTION_RATE = 3.0  # 1/s: intended speed per unit of seen error
TOP_SPEED_M_S = 0.2  # of a correction
HANDLE_DRAG_NS_M, HANDLE_RUB_N = 15.0, 1.0  # what the person has learnt to expect of the robot
BRIDGES_SLIP_M, CREEPING_M_S = 0.011, 0.02  # and of the arm: its bridges drag, above that speed
STRENGTH_N, BUILD_UP_S = 60.0, 2.0  # of a healthy arm, asked to push
MOUSE_N_M = 400.0
RELIEF_S = 60.0
EPISODE_ANGLE = math.radians(360 + 100)
EPISODE_PLAYED_S, EPISODE_FROM_M = 12.0, 0.03  # in a game: this late, and this far from the target
BLOCK_S, BLOCK_N_M = 5.0, 4000.0
SPASM_S, SPASM_N = 0.2, 90.0
_TRAITS = (
    "tone",
    "relief",
    "wander",
    "push_N",
    "unsteadiness_N",
    "ability",
    "weakness",
    "centring_N_m",
)
_PERSON = layout(
    **dict.fromkeys(_TRAITS, float),
    dt=float,
    weak=complex,
    follows_mouse=bool,
    sees_mouse=bool,
    mouse=complex,
    ticks=int,
    instruction=int,
    last_tone=float,
    trained_s=float,
    pushed_s=float,
    # Sums over the latest shaking. The truth of a measurement is their mean.
    shaken=int,
    hands=complex,
    rests=complex,
    tones=float,
)


@kernel
def _note_posture(person: Any, instruction: int, position: Vec, rest: Vec, tone: float) -> None:
    if instruction == Instruction.KEEP_STILL:
        if person.instruction != instruction:
            person.shaken, person.hands, person.rests, person.tones = 0, 0j, 0j, 0.0
        person.shaken += 1
        person.hands += position
        person.rests += rest
        person.tones += tone
    person.instruction, person.last_tone = instruction, tone


@kernel
def _ability(person: Any, way: Vec) -> float:
    alignment = max((way * person.weak.conjugate()).real / abs(way), 0.0)
    return float(person.ability * (1 - person.weakness * alignment))


@kernel
def _intended_velocity(person: Any, position: Vec, target: Vec, target_velocity: Vec) -> Vec:
    if person.follows_mouse or (person.instruction == Instruction.GUIDED and person.sees_mouse):
        error = person.mouse - position if person.sees_mouse else 0j
        return capped(3 * CORRECTION_RATE * error, TOP_SPEED_M_S)
    return target_velocity + capped(CORRECTION_RATE * (target - position), TOP_SPEED_M_S)


@kernel
def _effort_for(person: Any, arm: Any, velocity: Vec) -> Vec:
    """The force that would move this arm at that velocity, less what weakness takes."""
    stretch = (1 - arm.short_range) * FOLLOW_YIELD_S * velocity
    stretch += arm.short_range * BRIDGES_SLIP_M * velocity / max(abs(velocity), CREEPING_M_S)
    needed = times(arm.damping, velocity + stretch / VISCOSITY_S)
    needed += HANDLE_DRAG_NS_M * velocity + capped(100 * velocity, HANDLE_RUB_N)
    if person.instruction == Instruction.GUIDED:  # a therapist's hand does the work
        return 2 * needed
    return needed * _ability(person, velocity)


@kernel
def _intended_push(person: Any, position: Vec, target: Vec) -> Vec:
    if person.instruction != Instruction.PUSH:
        person.pushed_s = 0.0
        return 0j
    person.pushed_s += person.dt
    most: float = STRENGTH_N * min(person.pushed_s / BUILD_UP_S, 1.0)
    if person.follows_mouse:
        return capped(MOUSE_N_M * (person.mouse - position), most) if person.sees_mouse else 0j
    way = cmath.rect(1.0, cmath.phase(target - position))
    return most * _ability(person, way) * way


@kernel
def _react(
    state: Records,
    arm: Records,
    seen: NDArray[np.complex128],
    meant: NDArray[np.complex128],
    position: Vec,
    velocity: Vec,
    instruction: int,
    following: bool,
    yield_s: float,
    target: Vec,
    target_velocity: Vec,
    wander: Vec,
    unrest: Vec,
    episode: Vec,
    locked: float,
) -> Vec:
    """`seen` and `meant` are rings of the velocities and pushes on their way to the muscles."""
    person = state[0]
    person.trained_s += following * person.dt
    tone = person.tone * (1 + person.relief * math.expm1(-person.trained_s / RELIEF_S))
    tone *= math.exp(person.wander * wander.real)
    _note_posture(person, instruction, position, arm[0].rest, tone)

    person.ticks += 1
    due = person.ticks % len(seen)
    intended, push = seen[due], meant[due]
    seen[due] = _intended_velocity(person, position, target, target_velocity) if following else 0j
    meant[due] = _intended_push(person, position, target)
    if instruction == Instruction.GUIDED:  # the therapist does not share the delay
        intended, seen[due] = seen[due], 0j
    effort = (_effort_for(person, arm[0], intended) if intended else 0j) + push
    noise = unrest * (person.unsteadiness_N if following else person.push_N)
    force = react(arm, position, velocity, tone, yield_s, person.dt) + episode
    force += exert(arm, (1 - locked) * effort, person.dt)
    return complex(force + noise - person.centring_N_m * position)


class SimulatedPatient(Load):
    """Behind a soft grip, its matrices are zero: the stage feels only the force of `react`."""

    def __init__(self, traits: Traits, left: bool, dt: float, rng: Random, mouse: bool) -> None:
        super().__init__()
        self._arm = arm = TwoLinkArm(
            left, traits.passive_Nm_rad, 0j, traits.end_range_Nm, traits.short_range
        )
        self._grip = Strap(arm, traits.grip_N_m, dt) if math.isfinite(traits.grip_N_m) else None
        if not self._grip:
            self.mass, self.damping, self.stiffness = arm.mass, arm.damping, arm.stiffness
        self._hand = self._hand_velocity = 0j
        self._traits = traits
        self._dt = dt
        weak = cmath.rect(1, math.radians(traits.weak_direction_deg))
        self._state = records(
            _PERSON,
            **{name: getattr(traits, name) for name in _TRAITS},
            dt=dt,
            weak=-weak.conjugate() if left else weak,
            follows_mouse=mouse,
            instruction=Instruction.REST,
            last_tone=traits.tone,
            shaken=1,
            rests=arm.rest,
            tones=traits.tone,
        )
        seen, meant = np.zeros((2, max(round(traits.reaction_s / dt), 1)), complex)
        self._react = bound(_react, self._state, arm.state, seen, meant)
        self._push = slow_noise(rng, 0.25, dt)
        self._wander = slow_noise(rng, 15.0, dt)
        self._unaided = None if mouse else UnaidedMover(traits, left, dt, rng, STRENGTH_N)
        self._episode_time = self._played_s = 0.0
        self._episode_place = self._episode_way = 0j

    @property
    def tone(self) -> float:
        """As it was in the last tick."""
        return float(self._state["last_tone"][0])

    def weaken(self, share: float) -> None:
        """Tiredness: only that share of the ability is left."""
        self._state["ability"] *= share

    def point_hand(self, position: Vec) -> None:
        self._state["mouse"], self._state["sees_mouse"] = position, True

    def truth(self) -> Truth:
        n, hands, rests, tones = self._state[["shaken", "hands", "rests", "tones"]].item()
        arm = self._arm.truth(hands / n, rests / n, tones / n)
        centring = self._traits.centring_N_m * np.eye(2)
        grip = self._grip.stiffness_at(hands / n) if self._grip else None
        return replace(arm, stiffness_N_m=(arm.stiffness_N_m + centring).tolist(), grip_N_m=grip)

    def react(self, position: Vec, velocity: Vec, shown: Demand) -> Vec:
        if not self._grip:
            return self._pull(position, velocity, shown)
        pull = self._pull(self._hand, self._hand_velocity, shown)
        force, self._hand, self._hand_velocity = self._grip.pass_on(position, velocity, pull)
        return force

    def _pull(self, position: Vec, velocity: Vec, shown: Demand) -> Vec:
        """The arm's force on a hand that has this place and velocity."""
        instruction, episode, locked = shown.instruction, 0j, 0.0
        if self._traits.episode and (self._episode_time or self._due(position, shown)):
            episode, locked = self._episode(position, shown)
        target, pace = shown.target, shown.target_velocity
        following = instruction in MOVING
        if shown.clock >= 0:  # in a game, or unaided
            target, pace = aim(position, shown), 0j
            self._played_s += self._dt
            if instruction in UNAIDED and self._unaided:
                effort = self._unaided.force(position, velocity, shown, self._arm.damping)
                episode += (1 - locked) * effort
            elif instruction in UNAIDED:  # the mouse leads
                following = True
        return self._react(
            position,
            velocity,
            instruction,
            following,
            YIELD_S[instruction],
            target,
            pace,
            next(self._wander),
            next(self._push),
            episode,
            locked,
        )

    def _due(self, position: Vec, shown: Demand) -> bool:
        if self._played_s >= EPISODE_PLAYED_S:
            return shown.clock >= 0.3 and abs(shown.target - position) > EPISODE_FROM_M
        return shown.angle >= EPISODE_ANGLE

    def _episode(self, position: Vec, shown: Demand) -> tuple[Vec, float]:
        """Its force, and the share of the person's own effort that it takes away."""
        if not self._episode_time:
            self._episode_place = position
            going = shown.target - position if shown.clock >= 0 else shown.target_velocity
            self._episode_way = -cmath.rect(1, cmath.phase(going))
        self._episode_time = time = self._episode_time + self._dt
        if self._traits.episode == "spasm":
            return SPASM_N * math.sin(math.pi * min(time / SPASM_S, 1.0)) * self._episode_way, 0.0
        locked = min(max(1 - (time - BLOCK_S) / 0.3, 0.0), 1.0)
        return locked**3 * BLOCK_N_M * (self._episode_place - position), locked
