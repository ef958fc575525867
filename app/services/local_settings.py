"""What this computer remembers between runs. It holds nothing about a patient."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from app.paths import LOCAL_SETTINGS
from app.private import private_folder
from app.services.robots import RobotChoice
from app.whole_file import whole_file


@dataclass(frozen=True)
class LocalSettings:
    robot: RobotChoice = RobotChoice()
    therapist: str = ""
    theme: str = "system"  # or light, or dark
    sound: bool = True
    welcomed: bool = False
    language: str = ""  # of the window and its reports; empty for the computer's own

    @classmethod
    def load(cls, folder: Path) -> "LocalSettings":
        """These are only conveniences, so a missing or damaged file means the defaults."""
        try:
            return TypeAdapter(cls).validate_json((folder / LOCAL_SETTINGS).read_bytes())
        except (OSError, ValidationError):
            return cls()

    def save(self, folder: Path) -> None:
        with whole_file(private_folder(folder) / LOCAL_SETTINGS) as draft:
            draft.write_bytes(TypeAdapter(LocalSettings).dump_json(self, indent=1))
