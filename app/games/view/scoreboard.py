"""The words and figures over a game. They keep off a side that the patient may not see.

Places and sizes are in the units of `art`.
"""

from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPainterPath

from app.games.scene import Scene, Summary
from app.games.view.sprites import Sprite, sprite
from app.language import to_patient, worded
from app.ui.kit import art, theme

GOLD, PALE = "#ffd166", "#c9d6de"
CORNER, POINTS, HEADING, CARD = 0.2 + 0.11j, 0.095 + 0.055j, 0.5 + 0.17j, 0.62 + 0.58j
CAPTION = 0.068  # the size of its letters
PIXELS = 64  # fonts are not made for sizes below one
LEVEL = to_patient("Level {level}")
_WORDS = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap


def _font() -> QFont:
    font = QFont(theme.FAMILY)
    font.setPixelSize(PIXELS)
    font.setBold(True)
    return font


@lru_cache(maxsize=256)
def _width(words: str) -> float:
    """Return the width of the words at a size of one."""
    return max(QFontMetricsF(_font()).horizontalAdvance(words), 1) / PIXELS


def _text(
    painter: QPainter,
    at: complex,
    words: str,
    size: float,
    colour: str = "white",
    width: float = 1.8,
    lines: int = 1,
) -> None:
    """Words that would not fit the width are set smaller."""
    words = worded(words)
    size = min(size, 0.92 * width * lines**0.8 / _width(words))
    with art.placed(painter, at, size / PIXELS):
        painter.setFont(_font())
        painter.setPen(art.tint(colour))
        half = PIXELS * width / size / 2
        painter.drawText(QRectF(-half, -128, 2 * half, 256), _WORDS, words)


def _plate(painter: QPainter, half: complex, alpha: float = 0.78) -> None:
    path = QPainterPath()
    path.addRoundedRect(QRectF(art.point(-half), art.point(half)), 0.04, 0.04)
    art.fill(painter, path, art.tint("#0a1116", alpha))


@sprite(CORNER)
def _score(painter: QPainter, score: int, best: int) -> None:
    _plate(painter, CORNER)
    _text(painter, -0.03j, str(score), 0.13)
    below = to_patient("Best {score}", score=best) if best else to_patient("Points")
    _text(painter, 0.065j, below, 0.052, GOLD if score > best > 0 else PALE, 2 * CORNER.real)


@sprite(CORNER)
def _level(painter: QPainter, level: int, number: int, rounds: int, done: float) -> None:
    _plate(painter, CORNER)
    _text(painter, -0.045j, LEVEL(level=level), 0.075, width=2 * CORNER.real)
    said = to_patient("Round {round} of {rounds}", round=number, rounds=rounds)
    _text(painter, 0.025j, said, 0.048, PALE, 2 * CORNER.real)
    for share, colour in ((1.0, "#56646d"), (done, GOLD)):
        bar = art.lines([-0.15 + 0.075j, 0.3 * share - 0.1499 + 0.075j])
        art.stroke(painter, bar, colour, 0.016)


@sprite(POINTS)
def points(painter: QPainter, count: int) -> None:
    _plate(painter, POINTS)
    _text(painter, 0j, f"+{count}", 0.085, GOLD)


@sprite(HEADING)
def _heading(painter: QPainter, small: str, large: str) -> None:
    _plate(painter, HEADING)
    _text(painter, -0.09j, small, 0.07, PALE, 2 * HEADING.real)
    _text(painter, 0.045j, large, 0.17, width=2 * HEADING.real)


def _caption(painter: QPainter, words: str, half: complex) -> None:
    _plate(painter, half)
    lines = 1 if 0.92 * 2 * half.real >= CAPTION * _width(words) else 2
    _text(painter, 0j, words, CAPTION if lines == 1 else 0.055, width=2 * half.real, lines=lines)


@sprite(CARD)
def _summary(painter: QPainter, scene: Scene, summary: Summary, shown: float) -> None:
    _plate(painter, CARD, 0.94)
    done = (
        to_patient("Well played")
        if summary.last
        else to_patient("Round {round} done", round=scene.round)
    )
    done = to_patient("A personal best!") if summary.record else done
    _text(painter, -0.45j, done, 0.11, GOLD, 2 * CARD.real)
    _text(painter, -0.24j, str(round(shown * scene.score)), 0.27)
    shares = (summary.hits / max(summary.attempts, 1), summary.own_share)
    figures = (str(summary.hits), f"{summary.own_share:.0%}")
    names = (to_patient("of {attempts} made", attempts=summary.attempts), to_patient("by yourself"))
    for x, share, figure, name in zip((-0.26, 0.26), shares, figures, names, strict=True):
        at = complex(x, 0.1)
        art.ring(painter, at, 0.14, "#3b4850", 0.028)
        art.ring(painter, at, 0.14, GOLD, 0.028, shown * share)
        _text(painter, at, figure, 0.09)
        _text(painter, at + 0.215j, name, 0.06, PALE, 0.52)
    foot: str = LEVEL(level=scene.level)
    if summary.last and scene.rounds > 1:
        foot += " · " + to_patient("{points} points in all", points=summary.total)
    _text(painter, 0.47j, foot, 0.075, width=2 * CARD.real)


class Scoreboard:
    def __init__(self, painter: QPainter, corner: complex, unseen: int) -> None:
        self._painter, self._corner, self._unseen = painter, corner, unseen

    def _towards_the_seen_side(self, half_width: float) -> float:
        return -self._unseen * max(min(self._corner.real - half_width - 0.04, half_width), 0.0)

    def standing(self, scene: Scene) -> None:
        at = complex((0.24 - self._corner.real) * (self._unseen or 1), 0.15 - self._corner.imag)
        _score(self._painter, at, 1, scene.score, scene.best)
        at, done = at.conjugate() if self._unseen else -at.conjugate(), round(scene.round_done, 2)
        _level(self._painter, at, 1, scene.level, scene.round, scene.rounds, done)

    def caption(self, words: str, opacity: float = 1.0) -> None:
        room = self._corner.real - 0.5 * abs(self._unseen) - 0.04
        words = worded(words)
        half = complex(min(0.55 * CAPTION * _width(words) + 0.06, room), 0.075)
        at = complex(self._towards_the_seen_side(half.real + 0.46) / 2, self._corner.imag - 0.1)
        Sprite(_caption, half)(self._painter, at, 1, words, half, opacity=opacity)

    def heading(self, small: str, large: str) -> None:
        at = complex(self._towards_the_seen_side(HEADING.real), 0.24 - self._corner.imag)
        _heading(self._painter, at, 1, small, large)

    def summary(self, scene: Scene, summary: Summary, age_s: float) -> None:
        at, shown = self._towards_the_seen_side(CARD.real), round(min(age_s / 0.8, 1.0), 1)
        _summary(self._painter, at, 1, scene, summary, shown, opacity=3 * age_s)
