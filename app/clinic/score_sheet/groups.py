"""Works out whose score each row holds: which patient's, of which arm, and on which scale."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from app.clinic.score_sheet import headings
from app.clinic.score_sheet.blocks import Block, is_written_date
from app.clinic.score_sheet.values import holds_scores
from app.clinic.spelling import plain_spelling
from app.clinic.ward_list.headings import field_of
from app.errors import ArmloopError
from app.language import phrase
from app.tables.numbers import as_whole
from app.tables.text import is_unknown


class Subject(NamedTuple):
    """Says what a row is about. A part is empty where the table does not tell."""

    patient: str = ""
    arm: str = ""
    scale: str = ""
    other: str = ""  # from a column that tells apart the rows of one day


def _spelt_alike(texts: Sequence[str]) -> list[str]:
    """Give every way to type one label the spelling that came first."""
    first: dict[str, str] = {}
    return [
        "" if is_unknown(text) else first.setdefault(plain_spelling(as_whole(text)), as_whole(text))
        for text in texts
    ]


def _repeats(keys: Sequence[object]) -> int:
    return len(keys) - len(set(keys))


class Grouping:
    """Gives each row its `Subject`, and lists the columns that were used for it."""

    def __init__(self, block: Block, time_columns: Sequence[int]) -> None:
        self._block = block
        self._times = list(zip(*map(block.texts, time_columns), strict=True))
        self._timed = [i for i, times in enumerate(self._times) if re.search(r"\d", "".join(times))]
        self._first_time = time_columns[0]
        self.used = set(time_columns)
        self.warnings: list[str] = []
        self._scales = self._labels(self._named(headings.SCALE), filled_down=True)
        arms = self._named(headings.ARM)
        patients = self._labels(self._patient_columns(), filled_down=True)
        self.subjects = [*map(Subject, patients, self._arms(arms, patients), self._scales)]
        while (column := self._separating_column()) is not None:
            self.used.add(column)
            name = block.name(column)
            self.subjects = [
                subject._replace(other=f"{subject.other} {name} {label}".strip())
                for subject, label in zip(self.subjects, self._labels([column]), strict=True)
            ]

    def _free(self) -> list[int]:
        return [column for column in range(len(self._block.names)) if column not in self.used]

    def _written(self, column: int) -> list[str]:
        return [text for i in self._timed if (text := self._block.rows[i].cell(column))]

    def _named(self, pattern: re.Pattern[str]) -> list[int]:
        """Find the columns of labels with such a heading. `Hand` above numbers is a score."""
        names = {column: headings.plain(self._block.names[column]) for column in self._free()}
        columns = [
            column
            for column, name in names.items()
            if pattern.fullmatch(name)
            and (re.search("side|lato", name) or not holds_scores(self._written(column)))
        ]
        self.used.update(columns)
        return columns

    def _patient_columns(self) -> list[int]:
        names, free = self._block.names, self._free()
        named = [column for column in free if headings.names_patient(names[column])]
        if any(name.startswith("redcap_") for name in names) and 0 in free:
            named = [0, *named]  # REDCap puts the record's ID first, whatever it is called
        self.used.update(named)
        named = [column for column in named if self._written(column)]
        most = len(self._timed) if len(self._timed) > 2 else 3
        if repeating := [c for c in named if len(set(self._written(c))) < most]:
            ids = [c for c in repeating if field_of(names[c]) in ("id", None)]
            return ids[:1] or repeating
        for column in named:
            if not headings.ROW_NUMBER.fullmatch(headings.plain(names[column])):
                raise ArmloopError(
                    phrase(
                        "Column '{name}' names another patient in every row, so nobody has a "
                        "trend. If it only numbers the rows, remove it.",
                        name=names[column],
                    )
                )
            self.warnings.append(
                phrase(
                    "Column '{name}' differs in every row, so it was taken for the row's number, "
                    "and all rows for one patient's.",
                    name=names[column],
                )
            )
        return self._leading_label()

    def _leading_label(self) -> list[int]:
        """Take a first column for the patient's if it repeats a few labels before the dates."""
        column = next((c for c in self._free() if self._written(c)), self._first_time)
        name, texts = headings.plain(self._block.names[column]), self._written(column)
        if column >= self._first_time or is_bookkeeping(name) or any(map(is_written_date, texts)):
            return []
        is_id = not holds_scores(texts) or re.search(r"id\b|\b(no|nr|number|code)\b", name)
        if not (self._block.has_one_score or (is_id and 2 * len(set(texts)) <= len(self._timed))):
            return []
        self.used.add(column)
        return [column]

    def _labels(self, columns: Collection[int], filled_down: bool = False) -> list[str]:
        texts = [" ".join(filter(None, map(row.cell, columns))) for row in self._block.rows]
        labels, above, gaps = _spelt_alike(texts), "", False
        for index in self._timed if filled_down else ():
            gaps |= bool(above and not labels[index])
            labels[index] = above = labels[index] or above
        if gaps and len({labels[index] for index in self._timed}) > 1:
            self.warnings.append(
                phrase(
                    "Where column '{name}' is empty, the row was taken to go with the one above.",
                    name=self._block.name(min(columns)),
                )
            )
        return labels

    def _arms(self, columns: Sequence[int], patients: Sequence[str]) -> list[str]:
        """Read the arms. One that a patient has in a single row, as at enrolment, holds for all."""
        arms = [headings.side_in(label) or label for label in self._labels(columns)]
        stated: dict[str, set[str]] = {}
        for patient, arm in zip(patients, arms, strict=True):
            stated.setdefault(patient, set()).update(filter(None, [arm]))
        only = {patient: min(sides) for patient, sides in stated.items() if len(sides) == 1}
        return [only.get(patient, arm) for patient, arm in zip(patients, arms, strict=True)]

    def _separating_column(self) -> int | None:
        """Where many days come twice, find the column of few labels that tells their rows apart."""
        keys = [(self.subjects[index], self._times[index]) for index in self._timed]
        if 5 * (repeats := _repeats(keys)) < len(keys) or not repeats:
            return None
        options: list[tuple[bool, int, int]] = []
        for column in self._free():
            labels = [self._block.rows[index].cell(column) for index in self._timed]
            name = headings.plain(self._block.names[column])
            if not all(labels) or 3 * len(set(labels)) > len(labels) or "repeat" in name:
                continue
            left = _repeats(list(zip(keys, labels, strict=True)))
            if holds_scores(labels):  # a code must tell all apart, and the last column is a score
                if not left and column < len(self._block.names) - 1:
                    options.append((True, left, column))
            elif left < 0.8 * repeats:
                options.append((False, left, column))
        return min(options)[2] if options else None


def is_bookkeeping(heading: str) -> bool:
    """Tell whether a column is about the patient or the visit, and holds no score."""
    name = headings.plain(heading)
    known = headings.VISIT.fullmatch(name) or headings.NO_SCORE.fullmatch(name)
    return bool(known or headings.days_in_unit(name) or re.search("___|_complete$", heading))
