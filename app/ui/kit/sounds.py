"""Short notes, made here. Qt's essentials have no audio, so the system's own player plays them."""

import shutil
import sys
import wave
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from PySide6.QtCore import QProcess, QTemporaryDir

RATE = 22050
BEAT_S = 0.11


@dataclass(frozen=True)
class Voice:
    """This is a struck note."""

    hertz: float
    partials: tuple[tuple[float, float], ...]  # each a multiple of that, and its loudness
    ring_s: float


BELL = Voice(880.0, ((1, 1.0),), 0.07)


def synthesised(voice: Voice, notes: Sequence[int], side: int, loudness: float) -> bytes:
    """Return the notes as 16-bit stereo. `side` is -1 for the left ear alone, and 1 for the
    right."""
    time = np.arange(round(RATE * (BEAT_S * len(notes) + 5 * voice.ring_s))) / RATE
    tone = np.zeros(len(time))
    for beat, semitones in enumerate(notes):
        age = (time - beat * BEAT_S).clip(0)
        for multiple, share in voice.partials:
            if (hertz := multiple * voice.hertz * 2 ** (semitones / 12)) < RATE / 2:
                fading = np.exp(-age * multiple**0.5 / voice.ring_s)
                tone += share * np.sin(2 * np.pi * hertz * age) * (age / 0.005).clip(max=1) * fading
    ears = np.outer(tone / np.abs(tone).max(), [side <= 0, side >= 0])
    return bytes((32767 * loudness * ears).astype("<i2").tobytes())


@cache
def _player() -> str | None:
    return next(filter(None, map(shutil.which, ("pw-play", "paplay", "aplay", "afplay"))), None)


class Sounds:
    def __init__(self) -> None:
        self._folder = QTemporaryDir()
        self._files: dict[object, str] = {}

    def play(
        self,
        voice: Voice = BELL,
        notes: Sequence[int] = (0,),
        side: int = 0,
        loudness: float = 0.35,
    ) -> None:
        if (key := (voice, notes, side, loudness)) not in self._files:
            self._files[key] = self._folder.filePath(f"{len(self._files)}.wav")
            with wave.open(self._files[key], "wb") as out:
                out.setparams((2, 2, RATE, 0, "NONE", ""))
                out.writeframes(synthesised(*key))
        self._start(self._files[key])

    def _start(self, file: str) -> None:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(file, winsound.SND_FILENAME | winsound.SND_ASYNC)
        elif player := _player():
            QProcess.startDetached(player, [file])
