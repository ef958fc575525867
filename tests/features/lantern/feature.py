from dataclasses import dataclass, replace

from app.features.lantern.settings import CHOICES, LANTERN

from app.clinic.results import EventKind
from app.feature import Feature
from app.games.play import game_step, play
from app.games.report import GameReport
from app.games.rounds import Round
from app.games.rules import Rules
from app.games.slot import Slot
from app.reports.figures import HIGHER, Figure, Measure
from app.reports.readings import Estimate
from app.reports.units import MILLIMETRES
from app.session.asking import ask
from app.session.controls import Choice, Reply

HOW_IT_WAS = Choice("Easy", "Hard")


@dataclass(frozen=True)
class LanternRound(Round):
    kind: str = CHOICES.stored_as


class Lantern(Rules):
    result = LanternRound
    say = "Light the lantern."

    def activity(self, stage, goal, aid, challenge):
        return Slot(stage, goal, aid)


def play_and_ask(context, step):
    runner = context.runner
    play(Lantern, context, step)
    runner.show(say="Was that easy or hard?")
    if answer := runner.attempt(lambda: ask(context, runner.perform(None))):
        felt = "easy" if answer is Reply.FIRST else "hard"
        runner.note(EventKind.NOTE, f"It felt {felt}.")


class LanternReport(GameReport):
    result, game, about = LanternRound, LANTERN, "The patient reaches for a lantern."

    def figures(self, sessions):
        def longest(session):
            reaches = [a.reached_m for played in self.results_in(session) for a in played.counted]
            return Estimate(max(reaches)) if reaches else None

        measure = Measure("Longest reach")
        added = Figure(
            "longest-reach", measure.title, MILLIMETRES, longest, better=HIGHER, measure=measure
        )
        return [*super().figures(sessions), added]


STEP = replace(game_step(Lantern), run=play_and_ask, choice=HOW_IT_WAS)
FEATURE = Feature({LANTERN: STEP}, LanternReport())
