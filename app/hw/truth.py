"""What a simulator knows, and a measurement is checked against."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Truth:
    """A simulated arm's real 2×2 matrices."""

    mass_kg: list[list[float]]
    damping_Ns_m: list[list[float]]
    stiffness_N_m: list[list[float]]  # for small movements, so with any short-range stiffness
    grip_N_m: list[list[float]] | None = None  # between arm and handle; None if that is rigid
