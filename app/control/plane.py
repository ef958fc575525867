"""Vectors in the plane of the table.

A position, velocity or force is a Python complex, x + iy, with x to the patient's right and y
away from the patient. That makes vector arithmetic one machine call instead of a numpy round
trip, which matters at 1 kHz. A per-axis pair, such as two gains, travels the same way.
"""

import cmath
import math

Vec = complex
NOWHERE = complex(math.nan, math.nan)
BOTH = 1 + 1j  # as a factor per axis, it changes nothing
# A range is how far the hand gets along each of these directions: a convex polygon.
DIRECTIONS = [cmath.rect(1, math.tau * k / 16) for k in range(16)]


def usable(vector: Vec, second: Vec = 0j, third: Vec = 0j) -> bool:
    """Return False for not-a-number, and for a value so large that arithmetic could overflow."""
    try:
        return abs(vector) + abs(second) + abs(third) < 1e9
    except OverflowError:
        return False


def per_axis(a: Vec, b: Vec) -> Vec:
    """Multiply x by x and y by y."""
    return complex(a.real * b.real, a.imag * b.imag)


def dot(a: Vec, b: Vec) -> float:
    return a.real * b.real + a.imag * b.imag


def clamped(value: float, low: float, high: float) -> float:
    """Return min(max(value, low), high), in a fifth of the time."""
    value = low if value < low else value
    return high if value > high else value


def capped(vector: Vec, length: float) -> Vec:
    """Shorten a vector to `length`, keeping its direction. Rounding never leaves it longer."""
    size = abs(vector)
    return vector if size <= length else vector * (length / size * (1 - 1e-12))
