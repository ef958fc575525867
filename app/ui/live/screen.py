"""The therapist's screen while a session runs."""

import cmath
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QStackedWidget, QTabWidget, QWidget

from app.analysis.reach import Reach
from app.clinic.programme import REST, Step
from app.control.signals import Instruction
from app.engine.commands import PointHand
from app.hw.sim.traits import MOUSE
from app.language import to_patient, together, tr
from app.picture import picture_in
from app.reports.wording import duration
from app.session.controls import Intent, State, View
from app.session.run import SessionRun
from app.session.traces import Traces
from app.ui.app_state import AppState
from app.ui.kit.sounds import Sounds
from app.ui.kit.widgets import button, card, column, label, named, panel, progress, row, tell
from app.ui.live.answers import Answers
from app.ui.live.buttons import Buttons
from app.ui.live.changes import ChangeMenu
from app.ui.live.easing import EaseOff
from app.ui.live.gauge import GaugeBar
from app.ui.live.patient_view import (
    NEXT,
    PatientWindow,
    PatientWords,
    for_the_patient,
    other_monitor,
)
from app.ui.live.plots import Plots, Strip
from app.ui.task.display import Display
from app.ui.task.preview import planned
from app.ui.task.scene import LARGE, Backdrop, Frame

SHORT_TRAIL, TRAIL_EVERY = 2000, 25
LONGEST_TRAIL, LONG_TRAIL_EVERY = 30_000, 100  # the engine keeps little more
FRAMES_PER_PLOT = 6
WAITING, HIDDEN = to_patient("Waiting for the hand"), to_patient("The hand is hidden in this test")


class LiveScreen(QWidget):
    finished = Signal(str)  # the session's ID
    failed = Signal(str)

    def __init__(self, app_state: AppState) -> None:
        super().__init__()
        self._app_state = app_state
        self.run: SessionRun | None = None
        self.patient_window: PatientWindow | None = None
        self._traces, self._frames = Traces(), 0
        self._shown: View | None = None
        self._who, self._earned = "", (0, 0)
        self._reach: Reach | None = None
        self._walls: tuple[complex, ...] = ()
        self._heard = View()
        self._preview: tuple[Step | None, Backdrop] = None, Backdrop()

        self.display = Display()
        self.task = self.display.task
        self.display.pointed.connect(self._point)
        self.who, self.title = label(look="faint"), label(look="title")
        self.say, self.left = label(look="large"), label(look="faint", wrap=False)
        self.notice, self.event_line = label(look="notice"), label(look="faint")
        self.progress = progress(tr("Session progress"))
        self.tuning = label(look="faint")
        self.coming, self.advice = label(look="faint"), label(look="notice")
        self.advice.hide()
        self.total_left = label(look="heading", wrap=False)
        self.gauge, self.changes = GaugeBar(), ChangeMenu(app_state.ask)
        self.buttons = Buttons(app_state.ask)
        self.answers, self.ease_off = Answers(app_state.ask), EaseOff(app_state.ask)
        self.patient_view = button(tr("Patient's &view"), self._switch_view)
        self.patient_words, self.sounds = PatientWords("big"), Sounds()
        self.patient_words.setProperty("look", "card")
        self.sound = QCheckBox(tr("So&und"))
        self.sound.toggled.connect(lambda on: app_state.remember(sound=on))

        guide = card(
            "",
            row((self.title, 1), self.left),
            self.progress,
            row(self.total_left, (self.coming, 1), self.changes.button),
            self.say,
            self.notice,
            row((self.advice, 1), self.changes.rest),
            self.gauge,
            self.answers,
            self.buttons.layout,
            self.ease_off,
            row((self.event_line, 3), (self.tuning, 2)),
        )
        task = card("", row((self.who, 1), self.sound, self.patient_view), (self.display, 1))
        self._below = QStackedWidget()
        self._below.addWidget(self._make_plots())
        self._below.addWidget(self.patient_words)
        self._guide, self._side = guide, column(guide, (self._below, 1))
        self._covered = self._faced_before = False
        self._row = row((task, 8), (self._side, 9), margin=14)
        self.setLayout(self._row)
        app_state.frame.connect(self._draw)

    def _make_plots(self) -> QTabWidget:
        xy = tr("X solid, Y dashed")
        self.training_plots = Plots(
            tr("Training plots"),
            [
                Strip(tr("Distance from the target (mm)"), ["error_mm"], 40),
                Strip(tr("Robot's force (N)"), ["force_N"], 20),
                Strip(tr("Help (%)"), ["help_percent"], 100),
            ],
        )
        self.estimate_plots = Plots(
            tr("Running estimate"),
            [
                Strip(f"{tr('Stiffness, rough (N/m)')}: {xy}", ["stiffness_x", "stiffness_y"], 600),
                Strip(tr("Damping (N·s/m)"), ["damping_x", "damping_y"], 60),
                Strip(tr("Mass (kg)"), ["mass_x", "mass_y"], 3),
            ],
        )
        self.engineer_plots = Plots(
            tr("Engineer's plots"),
            [
                Strip(f"Ropt: {xy}", ["r_opt_x", "r_opt_y"], 3, log=True),
                Strip("Kp (N/m)", ["kp_x", "kp_y"], 1000),
                Strip(tr("Squared error (mm²)"), ["squared_error_x", "squared_error_y"], 500),
                Strip(tr("Angle (°): target solid, hand dashed"), ["target_deg", "hand_deg"], 360),
            ],
        )
        self._therapist = QStackedWidget()
        self._therapist.addWidget(self.training_plots)
        self._therapist.addWidget(self.estimate_plots)
        self.tabs = named(tr("Plots"), QTabWidget())
        self.tabs.addTab(panel(column(self._therapist)), tr("Therapist"))
        self.tabs.addTab(self.engineer_plots, tr("Engineer"))
        return self.tabs

    def start(self, run: SessionRun) -> None:
        self._app_state.drive(
            run,
            lambda session: self._end(self.finished, session.id),
            partial(self._end, self.failed),
        )
        self.run, self._traces, self._shown = run, Traces(), None
        plan = run.plan
        self._who = plan.patient.name + (tr(" · simulated") if plan.robot.simulated else "")
        if getattr(plan.robot, "patient", None) == MOUSE:
            self._who += tr(" · move the mouse over the picture to lead the hand")
        self.display.prepare(plan.stage.travel_m, plan.patient.screen)
        self.patient_words.prepare(plan)
        self._heard, self._preview = View(), (None, Backdrop())
        self.sound.setChecked(self._app_state.local_settings.sound)
        for plots in (self.training_plots, self.estimate_plots, self.engineer_plots):
            plots.reset()
        self._face_patient(False)
        if monitor := other_monitor(self):  # made now, since later it could stall the heartbeat
            self.patient_window = self.patient_window or PatientWindow(self)
            self.patient_window.prepare(plan)
            self.patient_window.present(monitor)
        self._draw()

    def _end(self, signal: SignalInstance, text: str) -> None:
        self.run = None
        if self.patient_window:
            self.patient_window.hide()
        signal.emit(text)

    @property
    def _facing_patient(self) -> bool:
        return self._below.currentWidget() is self.patient_words

    def _switch_view(self) -> None:
        monitor = other_monitor(self)
        if monitor and self.patient_window and not self._facing_patient:
            self.patient_window.present(monitor)
        else:
            self._face_patient(not self._facing_patient)

    def _face_patient(self, on: bool) -> None:
        """With one monitor, the patient's words replace the plots, and every control stays."""
        self._below.setCurrentIndex(on)
        mirrored = on and self.run and self.run.plan.patient.screen.unseen < 0
        ways = QBoxLayout.Direction  # the task goes on the side that is seen
        self._row.setDirection(ways.RightToLeft if mirrored else ways.LeftToRight)
        self.who.setText("" if on else self._who)
        self.patient_view.setText(tr("Therapist's &view") if on else tr("Patient's &view"))

    def cover(self, lock: QWidget | None) -> None:
        """The patient's view goes on, and `lock` takes the place of the therapist's controls."""
        if lock:
            self._side.insertWidget(0, lock)
        if bool(lock) == self._covered:
            return
        self._covered = bool(lock)
        for control in (self._guide, self.sound, self.patient_view):
            control.setEnabled(not lock)
            control.setVisible(not lock)
        if lock:
            self._faced_before = self._facing_patient
        self._face_patient(bool(lock) or self._faced_before)
        self._shown = None  # so that the focus is given afresh

    def _point(self, position: complex) -> None:
        if self.run and self.run.plan.robot.simulated and self.run.view.state is State.RUNNING:
            self.run.engine.send(PointHand(position))

    def _draw(self) -> None:
        if not (run := self.run):
            return
        view = run.view
        ticks = min(max(round(view.trail_s / run.plan.stage.tick_s), 1), LONGEST_TRAIL)
        recent = run.engine.recent(ticks, LONG_TRAIL_EVERY if ticks > SHORT_TRAIL else TRAIL_EVERY)
        now, frame = recent[-1], Frame()
        self.answers.offer(view)
        picture, size = picture_in(view.picture), LARGE**run.plan.patient.screen.large_targets
        if picture.hand_hidden:
            frame = Frame(instruction=Instruction(now["instruction"]))
        elif view.state is not State.PREPARING:
            waiting = WAITING if now["waiting"] else ""
            trail = [point for point in recent["position"].tolist() if cmath.isfinite(point)]
            frame = Frame(
                complex(now["position"]),
                complex(now["target"]),
                trail,
                waiting,
                complex(now["hand_force"]),
                bool(now["hand_force_sure"]),
                Instruction(now["instruction"]),
                picture.moving_shapes(size),
                float(now["clock"]),
                complex(now["sway"]),
            )
            self._traces.add(now, view)
        helps = tuple(view.weights.sector_help()) if view.weights else ()
        reach, sketch = run.plan.history.guided_reach, view.sketch
        if reach is not self._reach:
            self._reach, self._walls = reach, tuple(reach.corners()) if reach else ()
        backdrop = Backdrop(
            view.path,
            helps,
            picture.still_shapes(size),
            self._walls,
            True,
            sketch.points,
            sketch.strokes,
            run.plan.patient.screen,
            HIDDEN if picture.hand_hidden else "",
        )
        if view.kind == REST and view.coming:
            if view.coming != self._preview[0]:
                shown = planned([view.coming], run.plan.prescription, run.plan.history)
                self._preview = view.coming, replace(shown, needs=backdrop.needs)
            backdrop = self._preview[1]
        self._draw_task(run, view, backdrop, frame)
        self._frames += 1
        if self._frames % FRAMES_PER_PLOT == 0 or not self._shown:
            self._show_guide(run, view)
        elif self._frames % FRAMES_PER_PLOT == FRAMES_PER_PLOT // 2:
            self._therapist.setCurrentIndex(self._traces.shaking)
            for plots in (self.training_plots, self.estimate_plots, self.engineer_plots):
                if plots.isVisible():
                    plots.draw(self._traces.columns())

    def _draw_task(self, run: SessionRun, view: View, backdrop: Backdrop, frame: Frame) -> None:
        laps, watching = run.session.laps, self._facing_patient
        if watching:
            self.display.draw(view, *for_the_patient(backdrop, frame))
            self.patient_words.draw(view, frame)
        else:
            self.display.draw(view, backdrop, frame)
        if self.patient_window and self.patient_window.isVisible():
            self.patient_window.draw(view, backdrop, frame)
            watching = True
        earned = (len(laps), picture_in(view.picture).earned)
        if watching and self.sound.isChecked() and earned > self._earned:
            self.sounds.play()
        if self.display.canvas and self.sound.isChecked():
            self.display.canvas.sound(self.sounds, self._heard, view)
        self._earned, self._heard = earned, view

    def _show_guide(self, run: SessionRun, view: View) -> None:
        state, steps = view.state, len(run.plan.programme.steps)
        changed, self._shown = not self._shown or state is not self._shown.state, view
        self.title.setText(view.title)
        left = tr("Step {} of {} · about {} left").format(
            view.step + 1, steps, duration(view.seconds_left)
        )
        self.left.setText("" if state is State.PREPARING else left)
        self.total_left.setText(tr("{} left in all").format(duration(view.total_left_s)))
        self.total_left.setVisible(state is not State.PREPARING)
        self.coming.setText(NEXT(step=view.coming.label) if view.coming else "")
        tell(self.advice, view.advice if state is State.RUNNING else "")
        self.changes.offer(view)
        self.progress.setMaximum(0 if state is State.PREPARING else 1000)
        self.progress.setValue(round(1000 * view.share))
        to_say = view.say and not (view.notice or self._facing_patient)
        tell(self.say, tr("Say: “{}”").format(view.say) if to_say else "")
        tell(self.notice, view.notice)
        events = [
            event.text
            for event in run.session.events[-1:]
            if event.text not in (view.notice, view.advice)
        ]
        self.event_line.setText(together(events))
        self.tuning.setText(view.tuning)
        self.gauge.show_gauge(None if self._facing_patient else picture_in(view.picture).gauge)
        self.buttons.offer(view)
        self.ease_off.offer(view)
        if changed and not self._covered:  # never Resume or Clear: a stray Space would move it
            (self.buttons[Intent.PAUSE] if state is State.RUNNING else self.display).setFocus()
