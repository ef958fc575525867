"""Where the handle was, which the encoders do not see: it sits on a spring of compliance C.

Its flex follows from the load's impedance Z and the carriage's movement x, and also from the force
in the spring:

    (1 + C·Z)·flex = -C·Z·x            flex = -C·force

The first is blind where the load rings, and the second is noisy at high frequencies and at each
turn of friction. Least squares over both, at each frequency, has neither fault.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.analysis.impedance.equations import Kinematics
from app.analysis.recording import Array
from app.analysis.stage.rail_model import Spectrum, filtered
from app.control.stage import Axis


def at_the_handle(
    carriage: Kinematics,
    axes: Sequence[Axis],
    totals: Sequence[Array],
    driving: Array | None = None,
) -> tuple[Kinematics, Array]:
    """Return how the handle moved, and the force that the carriages took for moving otherwise.

    `totals` are the mass, damping and stiffness of all that moved. `driving` is the motors' force
    less friction and pull, which a load that is known exactly can do without.
    """
    handles, count = [axis.handle for axis in axes], len(axes)
    sprung = np.array([axis.sprung[0] for axis in axes])
    own_mass = np.array([axis.mass_kg for axis in axes]) - sprung
    own_damping = np.array([axis.damping_Ns_m for axis in axes])
    mass, damping = totals[0] - np.diag(own_mass), totals[1] - np.diag(own_damping)
    weight, in_spring = 0.0, 0 * carriage.position
    if driving is not None:
        in_spring = driving - own_mass * carriage.acceleration - own_damping * carriage.velocity
        weight, in_spring = 1.0, in_spring - in_spring.mean(axis=0)

    def flex(s: Spectrum, spectra: Spectrum) -> Spectrum:
        moved, force = np.hsplit(spectra[:, :, None], 2)
        links = [1 / (h.stiffness_N_m + h.damping_Ns_m * s) if h else 0 * s for h in handles]
        compliance = np.hstack(links)[:, :, None]
        give = compliance * (mass * s[:, None] ** 2 + damping * s[:, None] + totals[2])
        first = np.eye(count) + give
        turned = first.conj().mT
        both = turned @ give @ moved + weight * compliance * force
        return -np.linalg.solve(turned @ first + weight * np.eye(count), both)[:, :, 0]

    dt = carriage.dt
    shift = filtered(np.hstack([carriage.position, in_spring]), dt, flex)
    padded = np.pad(shift, ((1, 1), (0, 0)), "reflect", reflect_type="odd")
    velocity, acceleration = (
        (padded[2:] - padded[:-2]) / (2 * dt),
        np.diff(padded, 2, axis=0) / dt**2,
    )
    handle = replace(
        carriage,
        position=carriage.position + shift,
        flex=shift,
        velocity=carriage.velocity + velocity,
        acceleration=carriage.acceleration + acceleration,
    )
    return handle, -own_mass * acceleration - own_damping * velocity
