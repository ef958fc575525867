"""The first start."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from app.language import tr
from app.ui.kit.widgets import button, card, column, label, row


class WelcomeScreen(QWidget):
    def __init__(
        self, example: Callable[[], None], robot: Callable[[], None], patients: Callable[[], None]
    ) -> None:
        super().__init__()
        self.example = button(tr("Open the &example clinic"), example, "primary")
        self.robot = button(tr("Set up a &robot"), robot)
        self.patients = button(tr("Go to my &patients"), patients)
        ways = {
            self.example: (
                tr("Look around first"),
                tr(
                    "Simulated patients with weeks of sessions, kept apart from your "
                    "records. No robot is needed."
                ),
            ),
            self.robot: (
                tr("Connect a robot"),
                tr(
                    "Choose its port, check the wiring and calibrate it. That takes about "
                    "three minutes."
                ),
            ),
            self.patients: (
                tr("Start straight away"),
                tr(
                    "Add a patient and run a session. Until a robot is set up, the simulator "
                    "stands in."
                ),
            ),
        }
        cards = [card(heading, label(text), None, go) for go, (heading, text) in ways.items()]
        for option in cards:
            option.setFixedSize(310, 200)
        middle = column(
            None,
            label(tr("Welcome to Armloop"), "huge"),
            label(
                tr("Measure an arm, train it with only the help it needs, and measure again."),
                "large",
            ),
            row(*cards),
            label(
                tr(
                    "Armloop is not a certified medical device. A real robot needs a wired "
                    "emergency stop."
                ),
                "faint",
            ),
            None,
        )
        middle.setSpacing(22)
        self.setLayout(row(None, middle, None))
