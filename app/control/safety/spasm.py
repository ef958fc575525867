"""Tells a hand that jerks away from its target from one that is only moving briskly."""

from app.control.plane import dot, usable
from app.control.signals import Demand, Motion
from app.control.stage import Stage

SPASM_M_S = 0.3  # away from the target
SPASM_M = 0.02  # and at least this far from it
SPASM_S = 0.01
WATCHED_S = 1.0  # in free movement, after the robot's last push
HELPING_N = 0.05
# If the robot resists a push towards a far target this hard, a handle that is let go springs back
# for about this long. That is the robot's doing, and no spasm.
RESISTING_N, RECOIL_S = 15.0, 0.1
# A hand that was catching up briskly may run past the target, unless the robot then fights it.
CATCHING_UP_M_S, OVERSHOOT_S, GENTLE_N = 0.2, 0.4, 5.0
# A handle that is only light, or evenly heavy, needs less force than these give.
LIGHT_FRICTIONS, LIGHT_N, HEAVIEST_NS_M = 1.5, 2.0, 60.0


class SpasmWatch:
    def __init__(self, stage: Stage) -> None:
        self._dt = stage.tick_s
        self._light_N = LIGHT_FRICTIONS * abs(stage.friction) + LIGHT_N
        self.rest()

    def rest(self) -> None:
        self.leaving = False  # the hand is moving away from its target, however near it still is
        self._fleeing_s = self._watched_s = self._recoil_s = self._overshoot_s = 0.0

    def jerked(self, demand: Demand, motion: Motion, free_movement: bool) -> bool:
        """In free movement any stroke is allowed, but only for as long as the robot is passive."""
        speed = abs(motion.velocity)
        watched = not free_movement or self._pushed_lately(demand, motion, speed)
        self._recoil_s -= self._dt
        self._overshoot_s -= self._dt
        self.leaving = fleeing = False
        if (speed > CATCHING_UP_M_S or abs(demand.force) > RESISTING_N) and usable(demand.target):
            fleeing = self._flees(demand, motion) and watched
            self.leaving &= watched
        self._fleeing_s = self._fleeing_s + self._dt if fleeing else 0.0
        return self._fleeing_s >= SPASM_S

    def _flees(self, demand: Demand, motion: Motion) -> bool:
        away = motion.position - demand.target
        distance = abs(away)
        self.leaving = dot(motion.velocity, away) > 0
        if distance <= SPASM_M:
            return False
        outward_m_s = dot(motion.velocity, away) / distance
        outward_N = dot(demand.force, away) / distance
        if outward_N > RESISTING_N:
            self._recoil_s = RECOIL_S
        if outward_m_s < -CATCHING_UP_M_S:
            self._overshoot_s = OVERSHOOT_S
        overshooting = self._overshoot_s > 0 and outward_N > -GENTLE_N
        return outward_m_s > SPASM_M_S and self._recoil_s <= 0 and not overshooting

    def _pushed_lately(self, demand: Demand, motion: Motion, speed: float) -> bool:
        passive_N = self._light_N + HEAVIEST_NS_M * speed
        pushing = abs(demand.help) > HELPING_N or abs(demand.force - motion.pull) > passive_N
        self._watched_s = WATCHED_S if pushing else self._watched_s - self._dt
        return self._watched_s > 0
