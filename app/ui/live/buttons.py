"""The buttons that steer a running session."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QPushButton

from app.language import tr
from app.session.controls import Intent, State, View
from app.ui.kit.widgets import button, row

SECOND_CLICK_S = 1.0  # a button that takes another's place must miss the rest of a double click
_GUARDED = (Intent.RESUME, Intent.CLEAR, Intent.SKIP, Intent.FINISH)


class Buttons:
    def __init__(self, ask: Callable[[Intent], None]) -> None:
        names = {
            Intent.PAUSE: tr("&Pause"),
            Intent.RESUME: tr("&Resume"),
            Intent.CLEAR: tr("&Clear the stop"),
            Intent.SKIP: tr("&Skip"),
            Intent.SLOWER: tr("Sl&ower"),
            Intent.FASTER: tr("&Faster"),
            Intent.LESS_HELP: tr("&Less help"),
            Intent.MORE_HELP: tr("&More help"),
            Intent.FINISH: tr("Finish &now"),
        }
        self._buttons = {i: button(text, partial(ask, i)) for i, text in names.items()}
        for intent in (Intent.RESUME, Intent.CLEAR):
            self._buttons[intent].setProperty("look", "primary")
        *others, finish = self._buttons.values()
        self.layout = row(*others[:4], None, *others[4:], None, finish)
        self.layout.setSpacing(6)
        self._state: State | None = None
        self._changed_at = 0.0

    def __getitem__(self, intent: Intent) -> QPushButton:
        return self._buttons[intent]

    def offer(self, view: View) -> None:
        state = view.state
        if state is not self._state:
            self._state, self._changed_at = state, time.monotonic()
        running, waiting = state is State.RUNNING, state in (State.PAUSED, State.OFFER)
        resume = {State.OFFER: tr("&Repeat this point"), State.UNHOMED: tr("&Home the robot")}
        self[Intent.RESUME].setText(resume.get(state, tr("&Resume")))
        self[Intent.SKIP].setText(tr("&Go on without it") if state is State.OFFER else tr("&Skip"))
        helped = view.weights is not None or view.help is not None
        usable = {
            Intent.PAUSE: running or state is State.HOMING,
            Intent.RESUME: waiting or state is State.UNHOMED,
            Intent.CLEAR: state is State.LATCHED,
            Intent.SKIP: running or waiting,
            Intent.FINISH: state is not State.PREPARING,
            Intent.SLOWER: (running or state.halted) and bool(view.tuning),
            Intent.FASTER: running and bool(view.tuning),
            Intent.MORE_HELP: (running or state.halted) and helped,
            Intent.LESS_HELP: running and helped,
        }
        for intent, shown in usable.items():
            self[intent].setVisible(shown)
        for intent in _GUARDED:
            self[intent].setEnabled(time.monotonic() > self._changed_at + SECOND_CLICK_S)
