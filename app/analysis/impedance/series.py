"""An arm behind the flesh and the strap that join it to the handle: a spring and damper in series.

The handle moves by x and the hand by y. With the arm's impedance Z = M·s² + D·s + K, its other
responses R and the grip's compliance G = C / (1 + τ·s), the force F between them obeys

    F = Z·y + R(y)        y = x - G·F        so        F = T·(Z·x + R),  T = (1 + Z·G)⁻¹

This is driven by the encoders alone, so it needs no force from the moments in which an axis
sticks. About one solution, F is linear in M, D, K, C and the gains of R: each acts as a force in
the arm, which reaches the handle through T. The fit solves for those, and moves the solution on.

A sprung handle is one more link in the series. In a spectrum, the last index is the frequency and
the first is the axis.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from app.analysis.impedance.equations import Kinematics
from app.analysis.impedance.responses import HandMovement
from app.analysis.recording import Array
from app.analysis.stage.rail_model import Spectrum
from app.control.stage import Axis

FELT_GRID_S = 0.01  # a grip passes little that is faster
SETTLED_S = 1.0  # after the recording, for the arm to come to rest before the transform wraps round
HANDLE_TRUSTED_HZ = 25.0  # above this, the handle's own ringing is mostly the encoder's noise
USUAL_LAG_S = 0.01  # a grip's damping over its stiffness
USUAL_ARM = 1.5, 20.0, 300.0  # kg, N·s/m and N/m
LEAST_ARM = 0.05, 0.0, 0.0


def at_least(matrix: Array, least: float) -> Array:
    """The nearest matrix whose principal values are at least this."""
    values, ways = np.linalg.eigh((matrix + matrix.T) / 2)
    return np.asarray(matrix + ways * np.maximum(least - values, 0) @ ways.T)


def inverse(matrices: Spectrum) -> Spectrum:
    """Invert a 1×1 or 2×2 matrix at each frequency. numpy's own way is ten times slower."""
    if len(matrices) == 1:
        return 1 / matrices
    (xx, xy), (yx, yy) = matrices
    return np.asarray(np.array([[yy, -xy], [-yx, xx]]) / (xx * yy - xy * yx))


def times(matrices: Spectrum, vectors: Spectrum) -> Spectrum:
    """Multiply at each frequency. The vectors may have a middle index, for several at once."""
    return np.asarray(np.einsum("ijf,j...f->i...f", matrices, vectors))


@dataclass(frozen=True)
class GrippedArm:
    """An arm and its grip, in the motors' newtons."""

    impedance: Array  # the mass, damping and stiffness, without the stage's
    compliance_m_N: Array
    lag_s: float
    responses_N: Array  # their force in the arm, with a row for each axis

    @classmethod
    def usual(cls, movement: HandMovement, grip_N_m: float) -> "GrippedArm":
        unit = np.eye(movement.axes)
        impedance = np.multiply.outer(USUAL_ARM, unit)
        return cls(impedance, unit / grip_N_m, USUAL_LAG_S, 0 * movement.position.T)

    def towards(self, goal: "GrippedArm", share: float) -> "GrippedArm":
        """Go part of the way to another, but never as far as an arm that would ring for ever."""
        pairs = zip(vars(self).values(), vars(goal).values(), strict=True)
        impedance, compliance, lag_s, responses = (old + share * (new - old) for old, new in pairs)
        impedance = np.array([*map(at_least, impedance, LEAST_ARM)])
        return GrippedArm(impedance, at_least(compliance, 0.0), lag_s, responses)


class GripSeries:
    """One solution of the equations above.

    Forces in the arm are on the movement's grid. What the handle feels has a value for every
    `felt_step` samples of the recording.
    """

    def __init__(self, motion: Kinematics, movement: HandMovement, axes: Sequence[Axis]) -> None:
        self._movement, self._count = movement, len(movement.position)
        self._thinning = max(round(FELT_GRID_S / movement.dt), 1)
        self.felt_step = self._thinning * movement.step
        points = math.ceil((self._count + SETTLED_S / movement.dt) / self._thinning)
        self._size = self._thinning * fft.next_fast_len(points, real=True)
        felt_dt = self._thinning * movement.dt
        hertz = fft.rfftfreq(self._size // self._thinning, felt_dt)
        self.s: Spectrum = 1j * math.tau * hertz
        self._powers = np.array([self.s**2, self.s, self.s**0])
        # The windows' means join the grid's points by straight lines, which rounds off fast tones.
        self._sharpening = (np.sinc(hertz * motion.dt) / np.sinc(hertz * felt_dt)) ** 2
        rails = [(axis.mass_kg, axis.damping_Ns_m, 0.0) for axis in axes]
        self.stage = np.array([np.diag(term) for term in np.transpose(rails)])
        self._mount_handle(motion, axes, hertz)
        self.hold(GrippedArm.usual(movement, math.inf))

    def _mount_handle(self, motion: Kinematics, axes: Sequence[Axis], hertz: Array) -> None:
        """The flex in `motion` was worked out for a rigid arm, so start from the carriages."""
        s, step = self.s, self._movement.step
        self._assumed = self._spectrum(motion.position.T, step)
        carriages = self._assumed - (
            0 if motion.flex is None else self._spectrum(motion.flex.T, step)
        )
        handles = [axis.handle for axis in axes]
        give = [1 / (h.stiffness_N_m + h.damping_Ns_m * s) if h else 0 * s for h in handles]
        inertia = np.array([[axis.sprung[0]] for axis in axes]) * s**2
        self._swing = 1 / (1 + inertia * give)  # of an empty handle, over its carriage's movement
        self._unloaded, self._handle_give = self._swing * carriages, self._swing * give
        trusted = 1 / (1 + (hertz / HANDLE_TRUSTED_HZ) ** 8)
        self._handle_inertia = trusted * inertia * (self._unloaded - self._assumed)

    def _spectrum(self, signals: Array, finer: int = 1) -> Spectrum:
        """The end is joined smoothly to the start, because the transform takes them as one."""
        blend = np.sin(np.linspace(0, math.pi / 2, finer * self._size - signals.shape[-1])) ** 2
        first, last = signals[..., :1], signals[..., -1:]
        joined = np.concatenate([signals, last + blend * (first - last)], axis=-1)
        return np.asarray(fft.rfft(joined)[..., : len(self.s)] / finer)

    def signals(self, spectra: Spectrum) -> Array:
        """Turn spectra into signals on the movement's grid."""
        return np.asarray(fft.irfft(spectra, self._size)[..., : self._count])

    def _felt_signals(self, spectra: Spectrum) -> Array:
        signals = fft.irfft(
            spectra * (self._sharpening / self._thinning), self._size // self._thinning
        )
        return np.asarray(signals[..., : math.ceil(self._count / self._thinning)])

    def hold(self, arm: GrippedArm) -> None:
        """Solve for this arm, and let the movement follow its hand."""
        self.arm, self.is_rigid = arm, not arm.compliance_m_N.any()
        self.impedance: Spectrum = np.tensordot(arm.impedance, self._powers, (0, 0))
        unit = np.eye(self._movement.axes)[:, :, None]
        grip = arm.compliance_m_N[:, :, None] / (1 + arm.lag_s * self.s)
        passing = inverse(unit + times(self.impedance, grip + unit * self._handle_give))
        in_the_arm = times(self.impedance, self._unloaded) + self._spectrum(arm.responses_N)
        self.force = times(passing, in_the_arm)
        self._stretch = times(grip, self.force)
        self.hand = self._unloaded - self._stretch - self._handle_give * self.force
        self._passing = passing * self._swing[:, None]
        self._movement.lag_behind(self.signals(self._assumed - self.hand).T * (not self.is_rigid))

    def in_the_arm(self, signals: Array, mixing: Array) -> Spectrum:
        """A response's force, by axis and by gain."""
        return np.asarray(mixing.transpose(0, 2, 1) @ self._spectrum(signals.T))

    def felt(self, in_the_arm: Spectrum) -> Array:
        """What the stage feels of forces in the arm: by axis, by column and over time."""
        return self._felt_signals(times(self._passing, in_the_arm))

    def felt_force(self) -> Array:
        """What the stage feels of the whole solution, with a row for each axis."""
        return self._felt_signals(self.force * self._swing + self._handle_inertia)

    def felt_impedance(self) -> Array:
        """A column for each entry of M, D and K, row by row, where they include the stage's. A
        last column has the force that no unknown stands for."""
        moves = (self._powers[:, None] * self.hand).reshape(-1, len(self.s))
        entries = (self._passing[:, :, None] * moves).reshape(len(self.hand), -1, len(self.s))
        # The grip's own columns count from no grip at all, so its stretch comes in twice.
        relief = times(self.impedance, 2 * self._stretch + self._handle_give * self.force)
        stage = times(np.tensordot(self.stage, self._powers, (0, 0)), self.hand)
        rest = times(self._passing, relief - stage) + self._handle_inertia
        return self._felt_signals(np.concatenate([entries, rest[:, None]], axis=1))
