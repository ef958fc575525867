"""Notices force without movement, whatever the activity says of its target.

Only movement makes it forget. Easing off, a rest, a pause and the next step do not, so an arm that
stays locked is never pushed hard a second time.
"""

from typing import NamedTuple

from app.control.plane import Vec, clamped, dot

HARD_N = 20.0
HELD_FORCE_N = 15.0
HARD_FOR_S = 3.0  # in all, without movement; then the force fades
FADE_S = 0.8
LET_GO_AFTER_S = 15.0
MOVED_M = 0.015
LOCKED_N_M = 2500.0  # what a spring at least this stiff gives is flesh and strap, and no movement
PULLED_AWAY_M = 0.04  # more than a locked arm springs back as the force fades
_PUSHING_N = 0.97 * HELD_FORCE_N


class _Push(NamedTuple):
    force: Vec
    position: Vec

    def movement_to(self, force: Vec, position: Vec) -> float:
        """Return the distance that is left when a locked arm's give has been taken off."""
        added, shift = force - self.force, position - self.position
        give_m_N = dot(shift, added) / (dot(added, added) + 1e-9)
        return abs(shift - clamped(give_m_N, 0.0, 1 / LOCKED_N_M) * added)


class HeldArm:
    def __init__(self, tick_s: float) -> None:
        self._dt = tick_s
        self._forget()

    def _forget(self) -> None:
        self.fade = 0.0  # from 0, with all the force allowed, to 1, with HELD_FORCE_N
        self._hard_s = self._span = 0.0
        self._first = self._furthest = self._latest = _Push(0j, 0j)
        self.try_again()

    def try_again(self) -> None:
        """Allow a new spell of pushing. A force that has faded stays faded."""
        self.in_vain = False  # it is time to let go
        self._pushed_s = self._since_s = 0.0

    def update(self, force: Vec, position: Vec) -> None:
        """Call on every tick, at rest too, so that a hand that is moved in a pause is seen."""
        size = abs(force)
        if size <= HARD_N and not self._hard_s:
            return
        if self._hard_s >= HARD_FOR_S:
            self.fade = min(self.fade + self._dt / FADE_S, 1.0)
            moved = self._moved_on(position)
        else:
            if size > HARD_N:
                self._count_hard(_Push(force, position))
            moved = self._spread(force, position) > MOVED_M
        self._count_pushing(size > _PUSHING_N)
        if moved:
            self._forget()

    def _count_hard(self, push: _Push) -> None:
        if not self._hard_s:
            self._first = self._furthest = push
        self._hard_s += self._dt
        self._latest = push

    def _count_pushing(self, pushing: bool) -> None:
        """After the fade the breaks count too, or short pushes could go on for minutes."""
        self._pushed_s += self._dt * pushing
        self._since_s += self._dt * bool(self._pushed_s)
        self.in_vain = pushing and (self._since_s if self.fade else self._pushed_s) > LET_GO_AFTER_S

    def _spread(self, force: Vec, position: Vec) -> float:
        """Return the distance between the hand's furthest places, so that a shaken hand is
        moving."""
        from_first = self._first.movement_to(force, position)
        from_furthest = self._furthest.movement_to(force, position)
        if from_first >= self._span:
            self._span, self._furthest = from_first, _Push(force, position)
        return max(from_first, from_furthest)

    def _moved_on(self, position: Vec) -> bool:
        force, place = self._latest
        gone = position - place
        return dot(gone, force) > MOVED_M * abs(force) or abs(gone) > PULLED_AWAY_M
