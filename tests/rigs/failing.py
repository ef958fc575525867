"""A simulated robot whose driver has a bug, for an engine in a process of its own."""

from random import Random

from app.hw.sim.load import Load
from app.hw.sim.simulator import EmptySpec, Simulator


class _Buggy(Simulator):
    def read(self):
        return super().read()._replace(time=self._ticks / 1000 / (self._ticks < 50))


class FailingRobot(EmptySpec):
    def open(self, limits):
        return _Buggy(self.stage, Load(), Random(0))
