"""A two-link arm in the plane of the table: from the hand to the joints, and back.

The shoulder's angle counts from the line through both shoulders, outwards, and the elbow's from
a straight arm. Both grow with flexion, for a left arm as for a right one.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.analysis.recording import Array
from app.control.plane import Vec

# Nearer to straight, a millimetre of error in the seating is a large error in the angles.
ELBOW_RANGE_RAD = (math.radians(25), math.radians(150))


@dataclass(frozen=True)
class Limb:
    upper_m: float
    fore_m: float
    shoulder: Vec = 0j
    left: bool = False

    @property
    def _mirror(self) -> Array:
        return np.array([-1.0 if self.left else 1.0, 1.0])

    @property
    def span_m(self) -> tuple[float, float]:
        """Return the nearest and the furthest that the hand may be from the shoulder."""
        far, near = (abs(self.upper_m + self.fore_m * np.exp(1j * q)) for q in ELBOW_RANGE_RAD)
        return float(near), float(far)

    def angles(self, hand: Array) -> Array:
        """Return the shoulder's and the elbow's angle, with a row for each row of `hand`."""
        reach = ((hand - [self.shoulder.real, self.shoulder.imag]) * self._mirror) @ [1, 1j]
        upper, fore = self.upper_m, self.fore_m
        cosine = (np.abs(reach) ** 2 - upper**2 - fore**2) / (2 * upper * fore)
        elbow = np.arccos(np.clip(cosine, -0.999, 0.999))
        shoulder = np.angle(reach) - np.angle(upper + fore * np.exp(1j * elbow))
        return np.column_stack([np.unwrap(shoulder), elbow])

    def jacobian(self, angles: Array) -> Array:
        """Return the hand's velocity per unit of each joint's: a 2×2 matrix for each row."""
        fore = 1j * self.fore_m * np.exp(1j * angles.sum(axis=1))
        columns = np.column_stack([1j * self.upper_m * np.exp(1j * angles[:, 0]) + fore, fore])
        jacobian: Array = np.stack([columns.real, columns.imag], axis=1) * self._mirror[:, None]
        return jacobian

    def at_hand(self, angles: Array, joint_matrices: Array) -> Array:
        """Return j⁻ᵀ·R·J⁻¹: what the joints' stiffness or viscosity feels like at the hand."""
        inverse = np.linalg.inv(self.jacobian(angles))
        matrices: Array = inverse.mT @ joint_matrices @ inverse
        return matrices


def inertia_terms(angles: Array, speeds: Array, accelerations: Array) -> Array:
    """Return y, a 2×3 matrix for each row, such that I(q)·q̈ + H(q̇, q) = Y·(Z1, Z2, Z3)."""
    cosine, sine = np.cos(angles[:, 1]), np.sin(angles[:, 1])
    (w1, w2), (a1, a2) = speeds.T, accelerations.T
    shoulder = [a1, cosine * (2 * a1 + a2) - sine * w2 * (2 * w1 + w2), a2]
    elbow = [np.zeros_like(a1), cosine * a1 + sine * w1**2, a1 + a2]
    return np.array([shoulder, elbow]).transpose(2, 0, 1)
