"""The one exception whose message is meant for the user."""

import errno

from app.language import phrase

OUT_OF_MEMORY = phrase(
    "The computer ran out of memory: close other programs and try again, or split a long "
    "recording into shorter files with only the columns that are needed."
)


class ArmloopError(Exception):
    """This is something the user can put right. The message is a plain sentence that names the
    cause."""

    def __str__(self) -> str:
        """Return the phrase itself, so that the window can still put it into the user's
        language."""
        said = self.args[0] if len(self.args) == 1 else None
        return said if isinstance(said, str) else super().__str__()

    def __format__(self, format_spec: str) -> str:
        return format(str(self), format_spec)


def is_out_of_memory(error: BaseException) -> bool:
    """The system says so in other ways too, as when it has no room to load a library."""
    if isinstance(error, ImportError):
        return "failed to map segment" in str(error) or "allocate memory" in str(error)
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM
