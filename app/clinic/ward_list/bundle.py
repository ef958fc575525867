"""Reads the Patients of a FHIR file in JSON: a Bundle, one resource, or one on each line."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from app.clinic.patient import Patient
from app.clinic.spelling import plain_spelling, unaccented
from app.clinic.ward_list import cells
from app.clinic.ward_list.entries import ListedPatient, WardList
from app.errors import ArmloopError
from app.language import phrase, together
from app.tables.text import text_of
from app.tables.whole import some_of

Json = dict[str, Any]
_OTHER_PEOPLE = ("practitioner", "relatedperson", "person")


def _many(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _objects(owner: Json, key: str) -> list[Json]:
    return [value for value in _many(owner.get(key)) if isinstance(value, dict)]


def _text(owner: Json, *keys: str) -> str:
    """Give the text at a path of keys, or "" if there is none."""
    for key in keys[:-1]:
        owner = next(iter(_objects(owner, key)), {})
    parts = _many(owner.get(keys[-1]))
    return text_of(" ".join(str(part) for part in parts if isinstance(part, str | int)))


def _kind(resource: Json) -> str:
    return plain_spelling(_text(resource, "resourceType"))


class _Contents:
    """Walks through a file, and keeps its patients, the deletions and the warnings."""

    def __init__(self, document: Any) -> None:
        self.warnings: list[str] = []
        self._other_kinds: list[str] = []
        self.patients = [*self._walk(document)]
        if self._other_kinds:
            self.warnings.append(
                phrase(
                    "These entries are no patients, and are not read: {kinds}.",
                    kinds=some_of(self._other_kinds),
                )
            )

    def _walk(self, resource: Any) -> Iterator[Json]:
        if isinstance(resource, list):
            for item in resource:
                yield from self._walk(item)
        elif not isinstance(resource, dict):
            self._other_kinds.append("?")
        elif _kind(resource) == "patient":
            yield resource
        elif "entry" in resource or _kind(resource) == "bundle":
            yield from self._bundle(resource)
        elif _objects(resource, "name") and _kind(resource) not in _OTHER_PEOPLE:
            yield resource  # it may be a patient whose type is spoilt, so it is skipped by name
        else:
            self._other_kinds.append(_text(resource, "resourceType") or "?")

    def _bundle(self, bundle: Json) -> Iterator[Json]:
        entries, total = _objects(bundle, "entry"), bundle.get("total")
        links = {_text(link, "relation") for link in _objects(bundle, "link")}
        if links & {"next", "previous", "prev"} or (
            isinstance(total, int) and total > len(entries)
        ):
            self.warnings.append(
                phrase("This is only one page of a longer list: import the other pages too.")
            )
        deleted = set()  # a history has the newest entry first
        for entry in entries:
            resource = entry.get("resource")
            if _text(entry, "request", "method") == "DELETE":
                deleted.add("/".join(_text(entry, "request", "url").split("/_")[0].split("/")[-2:]))
                continue
            if isinstance(resource, dict):
                if f"Patient/{_text(resource, 'id')}" in deleted:
                    resource = resource | {"active": False}
                if "modifierExtension" in entry:
                    resource = resource | {"modifierExtension": entry["modifierExtension"]}
            yield from self._walk(resource)


def _has_ended(part: Json) -> bool:
    """Tell whether an identifier or a name is a former one. An end may be a year or a month."""
    end = _text(part, "period", "end")[:10]
    return part.get("use") == "old" or (bool(end) and end < date.today().isoformat()[: len(end)])


def _is_record_number(identifier: Json) -> bool:
    codings = (code for kind in _objects(identifier, "type") for code in _objects(kind, "coding"))
    return any(coding.get("code") == "MR" for coding in codings)


def _id(resource: Json, system: str) -> str:
    """Choose the ID of the clinic's system, or else the medical record number or the usual one."""
    stated = [item for item in _objects(resource, "identifier") if _text(item, "value")]
    if not (known := [item for item in stated if not _has_ended(item)]):
        raise ArmloopError(
            phrase("Its ID is no longer valid.") if stated else phrase("It has no ID.")
        )
    systems = ", ".join(dict.fromkeys(filter(None, (_text(item, "system") for item in known))))
    if system and systems:
        known = [item for item in known if _text(item, "system").rstrip("/") == system.rstrip("/")]
        if not known:
            raise ArmloopError(
                phrase("It has no ID of the clinic's system, only of {systems}.", systems=systems)
            )
    known = [*filter(_is_record_number, known)] or known
    for use in ("usual", "official"):
        known = [item for item in known if item.get("use") == use] or known
    if len(values := {_text(item, "value") for item in known}) > 1:
        raise ArmloopError(
            phrase(
                "It has several IDs. Set the clinic's FHIR system to the right one of: {systems}",
                systems=systems,
            )
            if systems and not system
            else phrase("It has several IDs: {values}.", values=", ".join(sorted(values)))
        )
    return cells.read_id(values.pop())


def _spelt_out(name: Json) -> str:
    """Use a name's `text`, completed from its parts where it lacks the surname or a given name."""
    text, given, family = (_text(name, key) for key in ("text", "given", "family"))
    if not text or unaccented(text) == unaccented(family):
        return cells.whole_name(given, family)
    if unaccented(family) in unaccented(text) or text.isascii() != family.isascii():
        return text if text != given else cells.whole_name(given, family)
    has_given = any(part in unaccented(text) for part in unaccented(given).split())
    return cells.whole_name(text if has_given or not given else given, family)


def _name(resource: Json) -> tuple[str, str]:
    """Choose the present name, or else a former one with a remark."""
    ranks = {"official": 0, "usual": 1, "": 2}
    names = [name for name in _objects(resource, "name") if _spelt_out(name)]
    if not names:
        return "", ""
    best = min(names, key=lambda name: (_has_ended(name), ranks.get(_text(name, "use"), 3)))
    former = phrase("Check the name: the file gives only a former one.")
    return _spelt_out(best), former if _has_ended(best) else ""


def _has_died(resource: Json) -> bool:
    said = _text(resource, "deceasedBoolean").lower() in ("true", "1")
    return said or bool(resource.get("deceasedDateTime"))


def _check_in_use(resource: Json) -> None:
    if _kind(resource) != "patient":
        kind = _text(resource, "resourceType")[:40]
        raise ArmloopError(phrase("Its resourceType is '{kind}', and not Patient.", kind=kind))
    if _has_died(resource):
        raise ArmloopError(phrase("The file says that this patient has died."))
    replaced = any(link.get("type") == "replaced-by" for link in _objects(resource, "link"))
    if replaced or _text(resource, "active").lower() in ("false", "0"):
        raise ArmloopError(phrase("The file says that this record is no longer in use."))
    parts = [
        resource,
        *(p for key in ("link", "identifier", "name") for p in _objects(resource, key)),
    ]
    for key in ("modifierExtension", "implicitRules"):
        if any(part.get(key) for part in parts):
            raise ArmloopError(
                phrase("Its {key} may change its meaning, and Armloop cannot tell how.", key=key)
            )


def _entry(number: int, resource: Json, system: str) -> ListedPatient:
    name, about_name = _name(resource)
    entry = ListedPatient(number, phrase("Patient {number}", number=number), "", name[:200])
    try:
        entry = replace(entry, id=_id(resource, system))
        _check_in_use(resource)
        born, about_birth = cells.read_day(_text(resource, "birthDate"), None, birth=True)
        patient = Patient(entry.id, cells.read_name(name), born)
    except ArmloopError as error:
        return replace(entry, remark=str(error))
    return replace(entry, patient=patient, remark=together([about_name, about_birth]))


def _age_rank(resource: Json) -> tuple[float, int]:
    """Rank the versions of a record, the newest highest."""
    updated, version = 0.0, _text(resource, "meta", "versionId")[:18]
    with suppress(ValueError, OverflowError, OSError):
        updated = datetime.fromisoformat(_text(resource, "meta", "lastUpdated")).timestamp()
    return updated, int(version) if version.isdecimal() else 0


def _newest_only(entries: list[ListedPatient], resources: list[Json]) -> Iterator[ListedPatient]:
    """Skip a record's older versions, and every record of an ID whose patient has died."""
    pairs = list(zip(entries, resources, strict=True))
    newest: dict[str, Json] = {}
    for resource in sorted(resources, key=_age_rank, reverse=True):
        newest.setdefault(_text(resource, "id"), resource)

    def is_outdated(resource: Json) -> bool:
        latest = newest[record := _text(resource, "id")]
        return bool(record) and _age_rank(latest) > _age_rank(resource)

    dead = {entry.id for entry, record in pairs if _has_died(record) and not is_outdated(record)}
    for entry, resource in pairs:
        latest = newest[_text(resource, "id")]
        withdrawn = _text(resource, "id") and latest.get("active") is False
        if entry.patient and (is_outdated(resource) or withdrawn):
            reason = phrase("The file has a newer version of this record.")
            yield replace(entry, patient=None, remark=reason)
        elif entry.patient and entry.id in dead:
            reason = phrase("The file says that this patient has died.")
            yield replace(entry, patient=None, remark=reason)
        else:
            yield entry


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if text[error.pos - 1 : error.pos + 1] != "\n{":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def read_bundle(name: str, text: str, system: str) -> WardList:
    try:
        contents = _Contents(_parsed(text))
    except (ValueError, RecursionError) as error:
        raise ArmloopError(
            phrase(
                "{name} is damaged or cut short, and is no valid JSON: {cause}.",
                name=name,
                cause=error,
            )
        ) from error
    if not (patients := contents.patients):
        raise ArmloopError(phrase("{name} holds no FHIR Patient.", name=name))
    entries = [_entry(number, patient, system) for number, patient in enumerate(patients, 1)]
    return WardList([*_newest_only(entries, patients)], contents.warnings)
