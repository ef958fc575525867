"""The pictures behind the mist: each number gives other hills, in another light."""

import cmath
import math
from itertools import pairwise
from random import Random

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QImage, QPainter

from app.games.view.scenery import blank
from app.ui.kit import art

# The sky from the top down, the nearest land, and the sun or the moon.
LIGHTS = (
    (("#2b2d6e", "#c8557b", "#ffb765"), "#1a1233", "#fff1c2"),
    (("#1f6fc0", "#79bdea", "#e8f4f4"), "#0f3b33", "#fffbe6"),
    (("#060d2b", "#17356b", "#3f8f9c"), "#030a18", "#f2f5ff"),
    (("#5a86b8", "#f0b9a8", "#ffe9bd"), "#26304d", "#ffffff"),
    (("#57203f", "#d9532c", "#ffcf5c"), "#250d18", "#fff3c9"),
)
NIGHT = 2
SHORE = 0.22


def _ridge(rng: Random, half_width: float, height: float, rough: float) -> list[complex]:
    count = math.ceil(2 * half_width / 0.55)
    points = [
        complex(
            half_width * (2 * k / count - 1),
            -height * (rng.uniform(0.7, 1), rng.uniform(0.2, 0.5))[k % 2],
        )
        for k in range(count + 1)
    ]
    for _ in range(5):
        halves = [
            (a + b) / 2 + 1j * rough * rng.gauss(0, 1) * (b - a).real for a, b in pairwise(points)
        ]
        points = [*(p for pair in zip(points, halves, strict=False) for p in pair), points[-1]]
    return points


def _pine(painter: QPainter, foot: complex, height: float, colour: QColor) -> None:
    side = [
        complex(0.22 * (k + 1) / 7 * wide, -1 + 0.9 * (k + 1) / 7 - lift)
        for k in range(7)
        for wide, lift in ((1, 0), (0.4, 0.02))
    ]
    outline = [-1j, *side, 0.02, -0.02, *(-p.conjugate() for p in reversed(side))]
    art.fill(painter, art.lines([foot + height * p for p in outline], True), colour)


def _boat(painter: QPainter, at: complex, land: str, light: str) -> None:
    with art.placed(painter, at, 0.2):
        art.fill(painter, art.lines([-0.5, 0.55, 0.38 + 0.14j, -0.38 + 0.14j], True), land)
        art.fill(painter, art.lines([-0.06j, -1.15j, -0.45 - 0.06j], True), light)
        art.fill(
            painter,
            art.lines([0.05 - 0.06j, 0.05 - 0.95j, 0.5 - 0.06j], True),
            art.mix(light, land, 0.25),
        )
        art.fill(painter, art.lines([-0.4 + 0.2j, 0.4 + 0.2j, 1.0j], True), art.tint(light, 0.15))


def _above_the_shore(painter: QPainter, corner: complex, number: int, sun: complex) -> None:
    (sky, land, light), rng = LIGHTS[number % len(LIGHTS)], Random(number)
    art.cover(painter, 2 * corner, art.linear(-1.2j, -0.1j, *sky))
    for _ in range(160 * (number % len(LIGHTS) == NIGHT)):
        star = art.anywhere(rng, corner) - 1j * corner.imag
        art.disc(painter, star, rng.uniform(0.002, 0.005), art.tint("white", rng.random()))
    art.glow(painter, sun, 0.9, light, 0.55)
    art.disc(painter, sun, 0.095, light)
    for _ in range(7):
        cloud = complex(rng.uniform(-1, 1) * corner.real, rng.uniform(-1.15, -0.55))
        for _ in range(6):
            at = cloud + complex(rng.gauss(0, 0.13), rng.gauss(0, 0.015))
            art.disc(painter, at, rng.uniform(0.1, 0.25), art.tint(sky[2], 0.13), 0.1)
    for depth, height in enumerate((0.68, 0.48, 0.3, 0.13)):
        ridge = _ridge(rng, 1.05 * corner.real + 0.2 * depth, height, 0.14 - 0.025 * depth)
        rock = art.mix(sky[1], land, 0.3 + 0.19 * depth)
        top = art.mix(rock, light, 0.55) if depth == 0 else rock
        haze = art.linear(-1j * height, 0.03j, top, rock, art.mix(rock, sky[2], 0.5 - 0.13 * depth))
        art.fill(
            painter, art.lines([*ridge, ridge[-1].real + 0.1j, ridge[0].real + 0.1j], True), haze
        )
    for foot in ridge[::2]:
        _pine(painter, foot + 0.01j, rng.uniform(0.04, 0.09), rock)


def landscape(size: QSize, number: int) -> QImage:
    (sky, land, light), rng, image = LIGHTS[number % len(LIGHTS)], Random(number + 1), blank(size)
    sun = complex(rng.uniform(-0.4, 0.4), rng.uniform(-0.78, -0.62))
    with art.painting(image) as (painter, corner):
        for flip in (1.0, -0.8):  # the lake mirrors the land
            with art.placed(painter, 1j * SHORE):
                painter.scale(1, flip)
                painter.setClipPath(art.lines([-9, 9, 9 - 9j, -9 - 9j], True))
                _above_the_shore(painter, corner, number, sun)
        low, shore = complex(corner.real, corner.imag), complex(corner.real, SHORE)
        lake = art.lines([shore, low, -low.conjugate(), -shore.conjugate()], True)
        art.fill(painter, lake, art.linear(shore, low, art.tint(sky[1], 0.35), art.tint(land, 0.6)))
        for k in range(190):
            y = SHORE + (corner.imag - SHORE) * rng.random() ** 1.5
            x = sun.real + rng.gauss(0, 0.09) if k % 3 == 0 else rng.uniform(-1, 1) * corner.real
            ripple = art.tint(light, 0.4 if k % 3 == 0 else 0.1)
            art.disc(painter, complex(x, y), rng.uniform(0.02, 0.05 + 0.1 * y), ripple, 0.035)
        _boat(painter, complex(rng.choice([-0.33, 0.33]), 0.48), land, light)
        for k in range(5):
            at = complex(-sun.real, -0.5) + cmath.rect(0.05 * k, rng.uniform(-0.6, 0.6))
            for wing in (-0.022, 0.022):
                art.stroke(
                    painter,
                    art.curve([at, at + wing / 2 - 0.014j, at + wing - 0.008j]),
                    land,
                    0.004,
                )
        for side in (-1, 1):
            bank = complex(side * corner.real, corner.imag)
            art.disc(painter, bank, 0.62, land, 0.3)
            for k in range(6):
                foot = bank - side * 0.085 * k - 0.1j + 0.015j * k
                _pine(painter, foot, rng.uniform(0.75, 1) * (0.95 - 0.12 * k), QColor(land))
    return image
