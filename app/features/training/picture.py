"""The stars along the path, as the patient sees them."""

import cmath
import math
from dataclasses import dataclass

from app.control.plane import Vec
from app.picture import Demonstration
from app.reports.shapes import Fill, Ink, Line, Shape


@dataclass(frozen=True)
class Star:
    at: Vec
    caught: bool | None = None  # None until it has been passed

    def shape(self, size: float) -> Shape:
        radius = size * (0.016 if self.caught else 0.012)
        tips = [
            self.at + cmath.rect(radius * (1 - k % 2 * 0.55), math.pi * (k / 5 + 0.5))
            for k in range(11)
        ]
        if self.caught is None:
            return Line(tips, Ink.PURPLE, 0.0016 * size)
        return Fill([self.at, *tips], Ink.PURPLE if self.caught else Ink.GRID)


@dataclass(frozen=True)
class LapPicture(Demonstration):
    stars: tuple[Star, ...] = ()

    @property
    def earned(self) -> int:
        return sum(bool(star.caught) for star in self.stars)

    def still_shapes(self, size: float) -> tuple[Shape, ...]:
        return tuple(star.shape(size) for star in self.stars)
