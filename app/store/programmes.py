"""The built-in programmes, and those that are saved for the clinic or for one patient."""

from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection, select

from app.clinic.programme import Programme
from app.clinic.spelling import meant, twins
from app.errors import ArmloopError
from app.language import phrase
from app.store import tables
from app.store.audit import Audit
from app.store.database import Database
from app.store.loading import known_steps


def _of_patient(connection: Connection, patient_id: str, to_change: bool = False) -> dict[str, Any]:
    """They are kept in the patient's row, and so are erased and moved with it."""
    query = select(tables.patients.c.programmes).filter_by(id=patient_id)
    if (stored := connection.scalar(query.with_for_update() if to_change else query)) is None:
        raise ArmloopError(
            phrase("There is no patient with the ID {patient_id}.", patient_id=patient_id)
        )
    return dict(stored)


class Programmes:
    """It keeps the clinic's programmes, and with a `patient_id` that patient's own. One of them
    hides the clinic's of the same name."""

    def __init__(self, database: Database, audit: Audit) -> None:
        self._database = database
        self._audit = audit
        self._built_in = database.kinds.programmes

    def _saved(self, patient_id: str = "") -> dict[str, Programme | None]:
        """None stands for one that only a newer release can run."""
        query = select(tables.programmes).order_by(tables.programmes.c.name)
        with self._database.transaction() as connection:
            if patient_id:
                stored = dict(sorted(_of_patient(connection, patient_id).items()))
            else:
                stored = {row.name: row.programme for row in connection.execute(query)}
        read = {
            name: known_steps(programme, self._database.kinds) for name, programme in stored.items()
        }
        return {name: programme if whole else None for name, (programme, whole) in read.items()}

    def all(self) -> list[Programme]:
        """Those that this release can run."""
        return [*self._built_in.values(), *self.of_clinic()]

    def of_clinic(self) -> list[Programme]:
        return list(filter(None, self._saved().values()))

    def of_patient(self, patient_id: str) -> list[Programme]:
        return list(filter(None, self._saved(patient_id).values()))

    def named(self, name: str, patient_id: str = "") -> Programme:
        known = {
            **self._built_in,
            **{built_in.name: built_in for built_in in self._built_in.values()},
            **self._saved(),
            **(self._saved(patient_id) if patient_id else {}),
        }
        if len(matches := meant(name, known)) != 1:
            names = [
                key
                for key, programme in known.items()
                if key in self._built_in or programme not in self._built_in.values()
            ]
            raise ArmloopError(
                phrase(
                    "There is no programme {name}: choose {names}.",
                    name=name,
                    names=", ".join(names),
                )
            )
        if not (programme := known[matches[0]]):
            raise ArmloopError(
                phrase(
                    "A newer release of Armloop made {name}. Update Armloop to run it.", name=name
                )
            )
        return programme

    def save(self, programme: Programme, patient_id: str = "") -> None:
        programme.check()
        name, saved = programme.name, self._saved(patient_id)
        if name not in saved and twins(
            name, (built_in.name for built_in in self._built_in.values())
        ):
            raise ArmloopError(
                phrase("{name} is built in: give this programme another name.", name=name)
            )
        for other in meant(name, saved):
            if other != name or not saved[other]:
                raise ArmloopError(
                    phrase(
                        "There is already a programme {other}: choose another name.", other=other
                    )
                )
        if patient_id:
            self._change_own(patient_id, name, programme)
            return
        with self._database.transaction(write=True) as connection:
            connection.execute(tables.programmes.delete().filter_by(name=programme.name))
            connection.execute(
                tables.programmes.insert(), {"name": programme.name, "programme": programme}
            )
            self._audit.write(connection, phrase("saved a programme"))

    def delete(self, name: str, patient_id: str = "") -> None:
        if patient_id:
            self._change_own(patient_id, name, None)
            return
        with self._database.transaction(write=True) as connection:
            connection.execute(tables.programmes.delete().filter_by(name=name))
            self._audit.write(connection, phrase("deleted a programme"))

    def _change_own(self, patient_id: str, name: str, programme: Programme | None) -> None:
        with self._database.transaction(write=True) as connection:
            patients_programmes = _of_patient(connection, patient_id, to_change=True)
            patients_programmes.pop(name, None)
            patients_programmes |= {name: asdict(programme)} if programme else {}
            change = tables.patients.update().filter_by(id=patient_id)
            connection.execute(change, {"programmes": patients_programmes})
            action = phrase("saved a programme") if programme else phrase("deleted a programme")
            self._audit.write(connection, action, patient_id)
