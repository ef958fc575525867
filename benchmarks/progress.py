"""How often the verdicts over the weeks are right: `python -m benchmarks.progress [PART] [COUNT]`.

The parts are `verdict`, `looks`, `levelling` and `pooled`.
"""

import sys
from itertools import product

import numpy as np
from scipy import signal

from app.analysis.impedance.change import Direction
from app.analysis.trend import trend
from app.features.impedance.pooled import Pooled


def days(count):
    """Monday, Wednesday and Friday."""
    return [7 * (k // 3) + 2 * (k % 3) for k in range(count)]


def patients(truth, count, scatter=0.1, alike=0.3, tails=None, seed=0):
    """A row for each patient. `tails` is the freedom of a Student's t, in place of a normal."""
    rng, shape = np.random.default_rng(seed), (count, len(truth) + 20)
    shocks = (
        rng.standard_t(tails, shape) * np.sqrt(1 - 2 / tails) if tails else rng.normal(size=shape)
    )
    noise = signal.lfilter([np.sqrt(1 - alike**2)], [1, -alike], shocks)[:, 20:]
    return truth * (1 + scatter * noise)


def judged(rows):
    return [trend(zip(days(len(row)), row, strict=True)) for row in rows]


def with_a_wild_day(rows, factor):
    rows, places = rows.copy(), np.arange(len(rows)) % rows.shape[1]
    rows[np.arange(len(rows)), places] *= factor
    return rows


def verdict(count):
    print("12 sessions | unchanged called changed | a fall of 35% found")
    truths = np.ones(12), 1 - 0.35 * np.array(days(12)) / days(12)[-1]
    cases = {
        "scatter 10%, neighbours 0.3": patients,
        "neighbours 0": lambda *given: patients(*given, alike=0.0),
        "neighbours 0.6": lambda *given: patients(*given, alike=0.6),
        "heavy tails": lambda *given: patients(*given, tails=3),
        "one day doubled": lambda *given: with_a_wild_day(patients(*given), 2.0),
        "one day at a fifth": lambda *given: with_a_wild_day(patients(*given), 0.2),
        "one day halved": lambda *given: with_a_wild_day(patients(*given), 0.5),
    }
    for name, draw in cases.items():
        same, fallen = (np.array([one.sign for one in judged(draw(t, count))]) for t in truths)
        print(f"{name} | {np.mean(same != 0):.1%} | {np.mean(fallen < 0):.1%}", flush=True)


def looks(count):
    print("judged after each session from 5 to 24 | ever a first sign | ever established")
    for name, truth, alike in (
        ("unchanged", np.ones(24), 0.3),
        ("unchanged, neighbours 0.6", np.ones(24), 0.6),
        ("falling by 35% in all", np.linspace(1, 0.65, 24), 0.3),
    ):
        rows = patients(truth, count, alike=alike)
        seen = [[(one.sign, one.established) for one in judged(rows[:, :n])] for n in range(5, 25)]
        ever = np.any(seen, axis=0)
        print(f"{name}, one measure | {ever[:, 0].mean():.1%} | {ever[:, 1].mean():.1%}")
        four = ever[: count // 4 * 4].reshape(-1, 4, 2).any(axis=1).mean(axis=0)
        print(f"{name}, any of four | {four[0]:.1%} | {four[1]:.1%}", flush=True)


def levelling(count):
    print(
        "a rise of 60%, scatter | sessions | steady rise called level | level from half-way found"
    )
    for scatter in (0.05, 0.1):
        for sessions in (12, 24):
            time = np.array(days(sessions)) / days(sessions)[-1]
            truths = 1 + 0.6 * time, 1 + 0.6 * np.minimum(2 * time, 1)
            found = (judged(patients(truth, count, scatter)) for truth in truths)
            shares = (np.mean([one.levelled_from is not None for one in row]) for row in found)
            print(f"{scatter:.0%} | {sessions} |", " | ".join(f"{s:.1%}" for s in shares))


def pooled(count):
    print("before against after | sessions | unchanged called changed | a fall of 10% found")
    rng = np.random.default_rng(0)
    for wander, sessions in product((0.04, 0.07), (4, 8, 12)):
        ratios = rng.normal(0, wander * 2**0.5, (count, sessions))
        same, fallen = (
            [Pooled.of(row).change.verdict for row in ratios + np.log(kept)] for kept in (1, 0.9)
        )
        shares = 1 - same.count(Direction.UNCLEAR) / count, fallen.count(Direction.LOWER) / count
        print(f"wander {wander:.0%} | {sessions} | {shares[0]:.1%} | {shares[1]:.1%}")


if __name__ == "__main__":
    parts = {"verdict": verdict, "looks": looks, "levelling": levelling, "pooled": pooled}
    name, count, *_ = *sys.argv[1:], *["", "2000"][len(sys.argv) - 1 :]
    for part in [parts[name]] if name else parts.values():
        part(int(count))
