"""The calibrations of the clinic's robots. None is ever overwritten."""

from typing import TYPE_CHECKING

from sqlalchemy import select

from app.clinic.calibration import Calibration
from app.language import phrase
from app.store import tables
from app.store.audit import Audit
from app.store.database import Database
from app.store.sequence import next_number

if TYPE_CHECKING:
    from app.hw.robot import RobotSpec


class Calibrations:
    def __init__(self, database: Database, audit: Audit) -> None:
        self._database = database
        self._audit = audit

    def add(self, calibration: Calibration) -> None:
        keys = {
            name: getattr(calibration, name) for name in ("id", "robot", "simulated", "made_at")
        }
        with self._database.transaction(write=True) as connection:
            keys["sequence"] = next_number(connection, tables.calibrations, calibration.made_at)
            connection.execute(tables.calibrations.insert(), {**keys, "calibration": calibration})
            self._audit.write(connection, phrase("created calibration {id}", id=calibration.id))

    def latest(self, robot: "RobotSpec") -> Calibration | None:
        """Return the last one stored. A robot is known by the name in its profile."""
        columns = tables.calibrations.c
        query = select(columns.calibration).filter_by(
            robot=robot.stage.name, simulated=robot.simulated
        )
        with self._database.transaction() as connection:
            calibration: Calibration | None = connection.scalar(
                query.order_by(columns.sequence.desc(), columns.made_at.desc()).limit(1)
            )
        return calibration
