from functools import partial

from app.games.view.canvas import GameCanvas
from app.games.view.scenery import Scenery, blank
from app.ui.kit import art
from app.ui.kit.sounds import BELL


class Night(Scenery):
    voice = BELL

    @staticmethod
    def backdrop(size, variant):
        (image := blank(size)).fill("navy")
        return image

    def thing(self, painter, thing, time):
        art.disc(painter, thing.at, thing.radius, "#ff00ff")

    def ended(self, painter, thing, hit, hand, time):
        art.disc(painter, thing.at, thing.radius, "yellow" if hit else "grey")

    def hand(self, painter, hand, time):
        art.ring(painter, hand.at, hand.radius, "white", 0.01)


VIEW = partial(GameCanvas, Night)
