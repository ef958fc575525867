"""A drive train described once, as bond-graph elements, and the state space that follows.

A name is a 1-junction: everything on it shares one velocity. A spring or damper with two ends
sits on the 0-junction between them. Units are those of translation or of rotation throughout.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Array = NDArray[np.float64]
GROUND = ""


@dataclass(frozen=True)
class Inertia:
    """This is the I element: effort = value·d(flow)/dt."""

    at: str
    value: float


@dataclass(frozen=True)
class Damper:
    """This is the R element: effort = value·(flow at `at` − flow at `to`)."""

    at: str
    value: float
    to: str = GROUND


@dataclass(frozen=True)
class Spring:
    """This is the C element, given by its stiffness."""

    at: str
    value: float
    to: str = GROUND


@dataclass(frozen=True)
class Transformer:
    """This is the TF element: `to` moves `ratio` times slower than `at`, with `ratio` times the
    effort."""

    at: str
    ratio: float
    to: str


@dataclass(frozen=True)
class EffortSource:
    """This is the Se element: an input that is a force or a torque."""

    at: str


@dataclass(frozen=True)
class FlowSource:
    """This is the Sf element: an input that is the junction's velocity, whatever effort that
    takes."""

    at: str


Element = Inertia | Damper | Spring | Transformer | EffortSource | FlowSource


@dataclass(frozen=True)
class StateSpace:
    """dx/dt = a·x + b·u"""

    a: Array
    b: Array

    def held(self, dt: float) -> tuple[Array, Array]:
        """Return the discrete A and B under a zero-order hold."""
        states, inputs = self.b.shape
        both = expm(dt * np.block([[self.a, self.b], [np.zeros((inputs, states + inputs))]]))
        return both[:states, :states], both[:states, states:]


class BondGraph:
    """The states are position and velocity of each free junction, in the order of their
    inertias, and then the position of each flow source. The inputs are the sources, in order.

    Every signal is a row over the states followed by the inputs.
    """

    def __init__(self, elements: Sequence[Element]) -> None:
        self._elements = elements
        self._geared = {e.to: e for e in elements if isinstance(e, Transformer)}
        self._sources = [e for e in elements if isinstance(e, EffortSource | FlowSource)]
        driven = [e.at for e in self._sources if isinstance(e, FlowSource)]
        massive = dict.fromkeys(self._root(e.at)[0] for e in elements if isinstance(e, Inertia))
        self._free = [name for name in massive if name not in driven]
        self._states = 2 * len(self._free) + len(driven)
        self._unit = unit = np.eye(self._states + len(self._sources))
        self._motions = {GROUND: 0 * unit[:2]}
        self._motions |= {name: unit[2 * k : 2 * k + 2] for k, name in enumerate(self._free)}
        for k, name in enumerate(driven, 2 * len(self._free)):
            self._motions[name] = unit[[k, self._states + self._sources.index(FlowSource(name))]]
        self._driven = driven

    def motion(self, junction: str) -> Array:
        """Return two rows: position and velocity."""
        root, share = self._root(junction)
        if root not in self._motions:
            raise ValueError(f"The junction {root} has neither an inertia nor a flow source.")
        return share * self._motions[root]

    def effort(self, at: str, to: str) -> Array:
        """Return what the springs and dampers declared from `at` to `to` pass on to `to`."""
        links = [e for e in self._elements if isinstance(e, Spring | Damper)]
        efforts = [self._carried(e) for e in links if (e.at, e.to) == (at, to)]
        if not efforts:
            raise ValueError(f"No spring or damper leads from {at} to {to}.")
        return np.asarray(np.sum(efforts, axis=0))

    def state_space(self) -> StateSpace:
        rates = []
        for name in self._free:
            rates += [self.motion(name)[1], self._acceleration(name)]
        rows = np.array([*rates, *(self.motion(name)[1] for name in self._driven)])
        return StateSpace(rows[:, : self._states], rows[:, self._states :])

    def _root(self, junction: str) -> tuple[str, float]:
        """Return the junction that drives this one through transformers, and the ratio of their
        flows."""
        if gear := self._geared.get(junction):
            root, share = self._root(gear.at)
            return root, share / gear.ratio
        return junction, 1.0

    def _carried(self, link: Spring | Damper) -> Array:
        stretch, rate = self.motion(link.at) - self.motion(link.to)
        return np.asarray(link.value * (stretch if isinstance(link, Spring) else rate))

    def _acceleration(self, name: str) -> Array:
        """The efforts on a 1-junction sum to zero. Transformers conserve power, so an effort
        elsewhere counts by the ratio of the flows, and an inertia by its square."""

        def share(junction: str) -> float:
            root, ratio = self._root(junction)
            return ratio * (root == name)

        inertia, effort = 0.0, np.zeros(len(self._unit))
        for element in self._elements:
            if isinstance(element, Inertia):
                inertia += share(element.at) ** 2 * element.value
            elif isinstance(element, Spring | Damper):
                effort += (share(element.to) - share(element.at)) * self._carried(element)
        for k, source in enumerate(self._sources, self._states):
            if isinstance(source, EffortSource):
                effort += share(source.at) * self._unit[k]
        return effort / inertia
