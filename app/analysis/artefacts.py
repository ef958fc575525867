"""Mends or leaves out what a sensor recorded and no hand did."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from app.analysis.jumps import Changes, lengths, usual
from app.analysis.recording import Array, Recording
from app.analysis.resample import long_gaps
from app.messages import Message

STRAY_ROWS = 3  # at either end of a recording
LONGEST_STRAY_S = 0.25
LONGEST_FALSE_END_S = 0.1  # of a path
LONGEST_STALL_ROWS, MOST_STALLS = 2000, 1000
SUDDEN_STOP_M_S2 = 15.0
FASTEST_M_S = 5.0
LEAST_LOSS_M = 0.01  # from zero, for a row of zeros to be a lost marker
MOST_JUMPS = 0.2  # share of the rows; with more, they are the signal's nature

WRAPPED = Message("artefact-wrap", "The angle wraps round at {time:.3f} s, and was unwrapped.")
LOST = Message(
    "artefact-lost",
    "The position jumps away and back from {time:.3f} to {end:.3f} s, as when a marker is lost, "
    "so those rows were left out.",
)
FROZEN = Message(
    "artefact-frozen",
    "The position is frozen from {time:.3f} to {end:.3f} s and then catches up, so those rows "
    "were left out.",
)
FROZEN_TO_THE_END = Message(
    "artefact-frozen-end",
    "The position stops dead at {time:.3f} s and never changes again: the sensor may have frozen.",
)
FALSE_START = Message(
    "artefact-start", "The position jumps at {after:.3f} s, so what comes before was left out."
)
FALSE_END = Message("artefact-end", "The position jumps at {time:.3f} s, so the rest was left out.")
SHIFTED = Message(
    "artefact-shift",
    "The position jumps at {time:.3f} s, faster than a hand moves, and stays there. The jump is "
    "not counted as movement.",
)
AGAIN = Message("artefact-again", "That happens {count} times, last at {time:.3f} s.")


class _Mending:
    def __init__(self, recording: Recording) -> None:
        self.whole = recording
        self.kept = np.ones(len(recording.time), bool)
        self.found: dict[Message, list[tuple[int, int]]] = defaultdict(list)  # first and last rows
        self._look()

    def _look(self) -> None:
        """`part` is what is still kept, and the methods' rows are its own."""
        self.rows = np.flatnonzero(self.kept)
        self.part = self.whole if self.kept.all() else self.whole.rows(self.kept)
        self.changes = Changes.of(self.part)

    def _leave_out(self, spans: list[tuple[Message, int, int]]) -> None:
        if not spans or sum(end - start for _, start, end in spans) > len(self.rows) - 2:
            return
        for why, start, end in spans:
            self.kept[self.rows[start:end]] = False
            self.found[why].append((self.rows[start], self.rows[end - 1]))
        self._look()

    def _move(self, why: Message, rows: NDArray[np.intp], steps: Array, target: bool) -> None:
        """Take each step out of all that follows its row."""
        shift = np.zeros_like(self.whole.position)
        shift[self.rows[rows]] = steps
        shift = shift.cumsum(axis=0)
        self.whole = replace(self.whole, position=self.whole.position - shift)
        if target and self.whole.target is not None:  # the error stays as it was recorded
            self.whole = replace(self.whole, target=self.whole.target - shift)
        self.found[why] += [(row, row) for row in self.rows[rows]]
        self._look()

    def zeros(self) -> None:
        """Leave out runs of zeros that the hand neither came to nor left from. They may be most
        rows."""
        position = self.part.position
        zero = lengths(position) == 0
        if not zero.any() or zero.all():
            return
        seen = ~(zero[1:] | zero[:-1])
        steps = lengths(np.diff(position, axis=0)[seen])
        reach = max(5 * usual(steps[steps > 0], 0.95), self.changes.scale * LEAST_LOSS_M)
        edges = np.flatnonzero(np.diff(zero, prepend=False, append=False)).reshape(-1, 2)
        spans = []
        for start, end in edges.tolist() if seen.any() else ():
            beside = position[[row for row in (start - 1, end) if 0 <= row < len(zero)]]
            if lengths(beside).min() > reach and (len(beside) > 1 or self.part.axes > 1):
                why = FALSE_START if start == 0 else FALSE_END if end == len(zero) else LOST
                spans.append((why, start, end))
        self._leave_out(spans)

    def wraps(self) -> None:
        position = self.part.position
        if not self.part.rotary or np.ptp(position, axis=0).max() > 1.001 * math.tau:
            return
        turns = (np.diff(position, axis=0) / math.tau).round()
        if len(rows := np.flatnonzero(turns.any(axis=1))):
            self._move(WRAPPED, rows + 1, math.tau * turns[rows], target=False)
        if (target := self.whole.target) is not None and (len(rows) or np.ptp(target) > math.pi):
            ahead = (target - self.whole.position + math.pi) % math.tau - math.pi
            self.whole = replace(self.whole, target=self.whole.position + ahead)

    def freezes(self) -> None:
        """Leave out a value that repeats and is then followed by a step that makes up for the
        time."""
        changes, time = self.changes, self.part.time
        if not 3 <= len(changes.rows) < len(time) - 1:  # or else no value repeats
            return
        began = np.append(0, changes.rows[:-1])
        ticks = (time[changes.rows] - time[began]) / (changes.hold_s or math.inf)
        padded = np.pad(changes.sizes, 1)
        beside = np.maximum(padded[:-2], padded[2:])
        frozen = (changes.rows - began > 1) & (ticks > 2.5) & (changes.sizes > changes.least / 2)
        most = np.where(padded[2:] > 0, 20, 1.5)  # times what the steps beside it would have made
        frozen &= (changes.sizes > 2 * beside) & (changes.sizes < most * ticks * beside)
        frozen &= changes.rows < len(time) - STRAY_ROWS
        frozen &= ~np.isin(changes.rows, long_gaps(time))  # the hand had time to get there
        frozen &= changes.sizes < FASTEST_M_S * changes.scale * ticks * changes.hold_s
        self._leave_out([(FROZEN, began[i] + 1, changes.rows[i]) for i in np.flatnonzero(frozen)])

    def stalls(self) -> None:
        """Do as `freezes` does, where one axis goes on or noise has been added to the frozen
        value."""
        position, spans = self.part.position, []
        for row, jump in islice(zip(*self.changes.jumps(), strict=True), MOST_STALLS):
            along = position[max(row - LONGEST_STALL_ROWS, 0) : row + 4] @ jump / (jump @ jump)
            if not 4 <= row < len(position) - 4 or (step := np.diff(along[-4:]).min()) <= 0:
                continue
            moved = np.abs(along[:-4] - along[-5]) > step / 2
            rows = int(np.argmax(moved[::-1]))  # 0 if it never moved
            if rows > 2 and 1 / 3 < rows * step < 3:  # in units of the jump
                spans.append((FROZEN, row - rows + 1, row))
        self._leave_out(spans)

    def sudden_stop(self) -> None:
        changes, time = self.changes, self.part.time
        if len(changes.rows) < 10 or time[-1] - time[changes.rows[-1]] < 5 * changes.hold_s:
            return
        sudden = SUDDEN_STOP_M_S2 * changes.scale * changes.seconds[-1] ** 2
        if changes.sizes[-3:].min() > max(sudden, changes.least / 4):
            self.found[FROZEN_TO_THE_END].append((self.rows[changes.rows[-1]], self.rows[-1]))

    def _returns(self, start: int, end: int, out: Array, back: Array) -> bool:
        if out @ back >= 0:
            return False
        stuck = not np.ptp(self.part.position[start:end, np.argmax(np.abs(out))])
        short = self.part.time[end] - self.part.time[start] <= LONGEST_STRAY_S
        return bool(stuck or (short and np.linalg.norm(out + back) < np.linalg.norm(out) / 2))

    def strays(self, long_ends: bool) -> None:
        """Leave out rows that lie between a jump and its return, or beyond a jump near either
        end."""
        position, (rows, steps) = self.part.position, self.changes.jumps()
        if not 0 < len(rows) <= max(MOST_JUMPS * len(position), 2):
            return
        row_s = self.part.seconds / (len(position) - 1) or math.inf
        middle = np.median(position[:: len(position) // 1000 + 1], axis=0)

        def stray(candidate: Array) -> bool:
            stuck = (
                long_ends
                and len(candidate) < len(position) / 2
                and not np.ptp(candidate, axis=0).any()
            )
            brief = len(candidate) <= min(LONGEST_FALSE_END_S / row_s, len(position) / 10)
            return len(candidate) <= STRAY_ROWS or stuck or (long_ends and brief)

        spans, i = [], 0
        while i < len(rows):
            row = int(rows[i])
            pair = i + 1 < len(rows) and self._returns(row, rows[i + 1], steps[i], steps[i + 1])
            before, after = lengths(position[row - 1 : row + 1] - middle)
            if i == 0 and stray(position[:row]) and (before > after or not pair):
                spans.append((FALSE_START, 0, row))
            elif pair:
                spans.append((LOST, row, int(rows[i := i + 1])))
            elif i == len(rows) - 1 and stray(position[row:]):
                spans.append((FALSE_END, row, len(position)))
            i += 1
        self._leave_out(spans)

    def shifts(self) -> None:
        rows, steps = self.changes.jumps()
        if 0 < len(rows) <= max(MOST_JUMPS * len(self.rows), 1):
            self._move(SHIFTED, rows, steps, target=True)

    def warnings(self, start_s: float, end_s: float) -> list[str]:
        if not self.found:
            return []
        time, warnings = (self.whole.time - self.whole.time[0]).round(9), list[str]()
        for why, spans in self.found.items():
            if spans := sorted(s for s in spans if time[s[1]] >= start_s and time[s[0]] <= end_s):
                first, last = spans[0]
                moments = time[[first, last, min(last + 1, len(time) - 1)]].tolist()
                warnings.append(why(**dict(zip(("time", "end", "after"), moments, strict=True))))
                if len(spans) > 1:
                    warnings.append(AGAIN(count=len(spans), time=float(time[spans[-1][0]])))
        return warnings


def mend(
    recording: Recording, for_path: bool, start_s: float | None = None, end_s: float | None = None
) -> tuple[Recording, list[str]]:
    """A row that is left out keeps its time, and loses its position.

    A lasting jump is taken out of a path only: a fit needs to know where the spring rests.
    """
    mending = _Mending(recording)
    mending.zeros()
    mending.wraps()
    mending.freezes()
    mending.stalls()
    mending.strays(long_ends=for_path)
    if for_path:
        mending.shifts()
        mending.sudden_stop()
    mended = mending.whole
    if not mending.kept.all():
        mended = replace(mended, position=np.where(mending.kept[:, None], mended.position, np.nan))
    return mended, mending.warnings(start_s or 0.0, math.inf if end_s is None else end_s)
