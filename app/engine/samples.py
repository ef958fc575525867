"""What leaves the loop every tick. A batch is a numpy array with these fields."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.analysis.recording import Array, Recording


class Sample(NamedTuple):
    time: float
    position: complex  # from the encoders
    velocity: complex
    acceleration: complex  # from the accelerometers
    force: complex  # applied from this sample to the next
    hand_force: complex  # observed, of the hand on the handle
    hand_force_sure: bool  # False while static friction may hold an axis
    target: complex
    kp: complex
    angle: float
    lead: float
    waiting: bool
    instruction: int
    job: int
    done: bool
    stop: int
    homed: bool
    mass: complex  # this and the next two: the running estimate of the arm; NaN unless shaking
    damping: complex
    stiffness: complex
    late: float  # s after its deadline that the tick began
    clock: float  # this and the next two: a game's, as in `Demand`
    help: complex
    sway: complex


SAMPLE = np.dtype(list(Sample.__annotations__.items()))
ROW = np.dtype((np.void, SAMPLE.itemsize))  # a sample as bytes
Samples = NDArray[np.void]


def joined(batches: Iterable[Samples]) -> Samples:
    """Return one new array. It copies whole rows, where `np.concatenate` would go field by
    field."""
    return np.concatenate([batch.view(ROW) for batch in batches]).view(SAMPLE)


def as_recording(samples: Samples) -> Recording:
    def pairs(name: str) -> Array:
        return np.column_stack([samples[name].real, samples[name].imag])

    signals = ("position", "force", "acceleration", "target", "hand_force")
    return Recording(
        np.array(samples["time"], float), **{n: pairs(n) for n in signals}, rotary=False
    )
