"""How the hospital's other systems tell this clinic's patients and results from anyone else's."""

import re
import uuid
from dataclasses import dataclass

from app.errors import ArmloopError
from app.language import phrase
from app.tables.text import tidied

_OID = r"[0-2](\.(0|[1-9][0-9]*))+"
_UUID = r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_URI = rf"urn:oid:{_OID}|urn:uuid:{_UUID}|(?!urn:oid:|urn:uuid:)(https?://|urn:)[!-~]{{3,250}}"


@dataclass(frozen=True)
class Identifiers:
    clinic: uuid.UUID = uuid.UUID(int=0)  # this clinic's own, for good
    system: str = ""  # the URI that the hospital gives its patients' IDs, if it is known

    def of(self, *names: object) -> uuid.UUID:
        """Return an identifier that is the same for the same names, and differs in any other
        clinic."""
        return uuid.uuid5(self.clinic, "/".join(f"{len(str(name))}:{name}" for name in names))

    @property
    def patient_system(self) -> str:
        return self.system or self.of("patient IDs").urn


def read_system(typed: str) -> str:
    """Return the system's URI, or nothing for none. A bare OID, which is how many hospitals give
    theirs, becomes a URI."""
    text = tidied(typed)
    text = text.lower() if text.lower().startswith(("urn:oid:", "urn:uuid:")) else text
    text = f"urn:oid:{text}" if re.fullmatch(_OID, text) else text
    if text and not re.fullmatch(_URI, text):
        raise ArmloopError(
            phrase(
                "'{typed}' is no identifier system. Give an address or an OID, such as "
                "https://hospital.example/mrn or 2.999.1.",
                typed=typed,
            )
        )
    return text
