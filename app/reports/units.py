"""The units in which figures are shown. Inside the program every value is in SI units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    symbol: str  # as a person reads it
    ucum: str  # as a hospital's system reads it
    scale: float = 1.0  # from the value inside the program

    def after(self, name: str) -> str:
        """Return a heading such as "Area (cm²)"."""
        return f"{name} ({self.symbol})" if self.symbol else f"{name}"


RATIO = Unit("", "1")
PERCENT = Unit("%", "%", 100)
SECONDS = Unit("s", "s")
DEGREES = Unit("°", "deg")
METRES = Unit("m", "m")
MILLIMETRES = Unit("mm", "mm", 1000)
SQUARE_CENTIMETRES = Unit("cm²", "cm2", 1e4)
CENTIMETRES_PER_SECOND = Unit("cm/s", "cm/s", 100)
NEWTONS = Unit("N", "N")
NEWTONS_PER_METRE = Unit("N/m", "N/m")
