"""Help as a ring that closes round a moving thing. Inside it the hand may take any way."""

from app.control.plane import Vec, dot
from app.control.signals import Motion
from app.games.activity import Reaching
from app.games.slot import BackWall

SLACK_M = 0.01  # the thing may swim away a little before the patient has seen it


class Meeting(Reaching):
    def begin(self, motion: Motion, force: Vec) -> None:
        super().begin(motion, force)
        distance = abs(self._goal.at - motion.position) + SLACK_M
        self._wall = BackWall(distance, self._goal.seconds, self._kp, self._kv)

    def _help(self, motion: Motion, target: Vec) -> Vec:
        self._time += self._dt
        if not (gap := target - motion.position):
            return 0j
        way = gap / abs(gap)
        closing = dot(motion.velocity - self._goal.velocity, way)
        return self._wall.push(self._time, abs(gap), closing) * way
