"""The setting that every test which stretches the arm along a line shares."""

import cmath
import math
from dataclasses import dataclass
from typing import Annotated

from app.clinic.prescription import Prescription
from app.clinic.settings import MEASURING, Setting
from app.control.plane import Vec
from app.language import phrase


@dataclass(frozen=True)
class StretchLine(Prescription):
    stretch_direction_deg: Annotated[
        float,
        Setting(
            phrase("Stretch direction (90 is forward)"),
            "--stretch-direction",
            "In degrees: 0 is to the right and 90 away from the patient. [default: {}]",
            what=phrase("The stretch direction"),
            within=(0, 360),
            unit="degrees",
            card=MEASURING,
        ),
    ] = 90.0

    @property
    def stretch_way(self) -> Vec:
        return cmath.rect(1, math.radians(self.stretch_direction_deg))
