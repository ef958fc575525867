"""The speed that an axis's accelerometer has felt of late, and its encoder has not shown."""

import math

MEMORY_S = 0.3  # so that an error in the bias does not add up
LEARNING_S = 2.0  # the bias and the noise are means over this long
LONGEST_GAP = 3.5  # ticks; over a longer one the acceleration is not known
SIGMAS = 6.0
LEAST_M_S = 0.008


class UnseenSpeed:
    def __init__(self, tick_s: float) -> None:
        self.speed = 0.0  # m/s; zero without an accelerometer
        self.seen = 0.0  # m/s: the encoder's change of speed, under the same memory
        self.noise = math.inf  # m/s: the most that `speed` shows on a sound axis
        self._tick = tick_s
        self._time = self._position = self._velocity = self._felt = math.nan
        self._bias = self._variance = self._learnt = self._listened = 0.0

    @property
    def felt(self) -> bool:
        """Return whether there is an accelerometer to go by."""
        return math.isfinite(self._felt)

    def update(self, time: float, position: float, felt: float, quiet: bool) -> None:
        """`quiet` says that the motors are off, so that what is felt is mostly noise."""
        dt, moved, last_felt = time - self._time, position - self._position, self._felt
        velocity = moved / dt if 0 < dt < LONGEST_GAP * self._tick else math.nan
        change = velocity - self._velocity
        self._time, self._position, self._velocity, self._felt = time, position, velocity, felt
        if math.isfinite(change):
            self.seen += change - self.seen * dt / MEMORY_S
        surplus = ((felt + last_felt) / 2 - self._bias) * dt - change
        if not math.isfinite(surplus):
            self.speed = 0.0
            return
        self._learnt = min(self._learnt + dt, LEARNING_S)
        self._bias += surplus / self._learnt
        if quiet or not moved:
            self._listened = min(self._listened + dt, LEARNING_S)
            self._variance += ((felt - last_felt) ** 2 / 2 - self._variance) * dt / self._listened
        if self._learnt > MEMORY_S:
            self.speed += surplus - self.speed * dt / MEMORY_S
            spread = math.sqrt(self._variance * self._tick * MEMORY_S / 2)
            self.noise = max(SIGMAS * spread, LEAST_M_S)

    def restart(self) -> None:
        """The origin is about to move, which is no movement."""
        self._time = math.nan
