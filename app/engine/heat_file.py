"""Carries a real robot's modelled motor heat from one run to the next."""

import contextlib
import hashlib
import math
import time
from dataclasses import dataclass
from pathlib import Path

from app.control.plane import Vec
from app.control.stage import Stage
from app.errors import ArmloopError
from app.whole_file import check_writable, whole_file


@dataclass(frozen=True)
class HeatFile:
    """It holds each motor's mean squared force, and the time since the computer started.

    The date is not used: a clock that is set forward would cool the motors at once.
    """

    folder: Path
    stage: Stage

    @property
    def path(self) -> Path:
        return self.folder / f"heat-{hashlib.sha256(self.stage.name.encode()).hexdigest()[:8]}.txt"

    def load(self) -> Vec:
        """Raises ArmloopError if the heat could not be kept for the next run."""
        check_writable(self.path)
        try:
            x, y, then = map(float, self.path.read_bytes().split())
        except FileNotFoundError:
            return 0j
        except (OSError, ValueError):
            x = y = then = math.nan
        if not all(0 <= value < math.inf for value in (x, y, then)):
            return self.stage.continuous_force_N**2 * (1 + 1j)  # unknown, so as hot as is allowed
        now = time.monotonic()
        cooled_s = now - then if now >= then else now  # after a restart, the least it can be
        return complex(x, y) * math.exp(-cooled_s / self.stage.thermal_time_s)

    def save(self, heat: Vec) -> None:
        with contextlib.suppress(ArmloopError), whole_file(self.path) as draft:
            draft.write_text(f"{heat.real} {heat.imag} {time.monotonic()}\n")
