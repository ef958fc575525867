"""Connects, checks and calibrates a robot."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QTabWidget, QWidget

from app.errors import ArmloopError
from app.hw.profiles import bundled_profiles
from app.language import tr
from app.reports.chart import Section
from app.reports.sections import robot as sections
from app.services.doctor import serial_ports
from app.services.robots import SIMULATOR, RobotChoice
from app.services.setup import SetUpResult, SetUpRun, Task
from app.session.calibration.advice import on_calibration
from app.ui.app_state import AppState
from app.ui.kit.charts import SectionView
from app.ui.kit.widgets import (
    Grid,
    button,
    card,
    choice,
    choose,
    column,
    confirmed,
    fill,
    form,
    label,
    named,
    panel,
    progress,
    row,
    scrolling,
    spin,
    tell,
)

FRAMES_PER_READOUT = 10


class RobotScreen(QWidget):
    def __init__(self, app_state: AppState) -> None:
        super().__init__()
        self._app_state = app_state
        self._next: Callable[[], None] | None = None  # waits for the connection to close
        self._frames = 0
        self.kind = choice(
            {SIMULATOR: tr("Simulator"), "serial": tr("Serial bridge"), "odrive": "ODrive"}
        )
        self.port = QComboBox(editable=True)
        self.profile = choice({})
        self.find_ports = button(tr("&Find ports"), self._find_ports)
        self.browse = button(tr("Profile f&ile…"), self._browse)
        self.spring = spin(50, 3000, "N/m", 600)
        self.spring.setAccessibleName(tr("Stiffness of the known spring"))
        names = {
            Task.WATCH: tr("C&onnect"),
            Task.HOME: tr("1. &Home"),
            Task.WIRING: tr("2. Check the &wiring"),
            Task.CALIBRATE: tr("3. &Calibrate"),
            Task.SPRING: tr("4. Check a known &spring"),
            Task.QUICK: tr("&Quick check for drift"),
        }
        self.tasks = {task: button(text, partial(self._ask, task)) for task, text in names.items()}
        self.tasks[Task.CALIBRATE].setProperty("look", "primary")
        self.status, self.progress = label(), progress(tr("Progress"))
        self.notice = label(look="notice")
        self.passed = label(look="passed")
        self._tell("")
        self.sensors = Grid(tr("Sensors"), sections.readout(None), whole=True)
        self.link = label(look="faint")
        self.pages = {
            name: SectionView(Section(""))
            for name in (tr("Calibration"), tr("Dynamics"), tr("Last check"))
        }
        self.tabs = named(tr("Calibration results"), QTabWidget())
        for name, page in self.pages.items():
            self.tabs.addTab(page, name)

        fields = form({tr("Robot"): self.kind, tr("Port"): self.port, tr("Profile"): self.profile})
        connect, home, wiring, calibrate, spring, quick = self.tasks.values()
        left = column(
            card("", fields, row(self.find_ports, self.browse, connect)),
            card("", row(home, wiring, calibrate), row((spring, 1), self.spring), quick),
            (card("", self.status, self.progress, self.sensors, self.link, None), 1),
        )
        self.setLayout(
            row(
                (scrolling(panel(left, "")), 1),
                (column(self.notice, self.passed, (self.tabs, 1)), 2),
                margin=14,
            )
        )
        self.kind.activated.connect(self._choose)
        self.profile.activated.connect(self._choose)
        self.port.editTextChanged.connect(self._choose)
        app_state.frame.connect(self._read_out)
        app_state.robot_in_use.connect(self._offer)

    def showEvent(self, event: QShowEvent) -> None:
        if self._app_state.work:  # back from behind the lock: nothing may stall the heartbeat
            return
        robot = self._app_state.local_settings.robot
        kind, _, port = robot.name.partition(":")
        choose(self.kind, kind)
        fill(
            self.profile,
            {name: name for name in (*bundled_profiles(), robot.profile)},
            robot.profile,
        )
        self.port.setEditText(port)
        self._choose()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._watching and not event.spontaneous():
            self._app_state.stop()

    @property
    def _watching(self) -> bool:
        return (
            isinstance(self._app_state.work, SetUpRun) and self._app_state.work.task is Task.WATCH
        )

    def _tell(self, text: str, passed: bool = False) -> None:
        tell(self.notice, "" if passed else text)
        tell(self.passed, text if passed else "")

    def _fail(self, cause: str) -> None:
        self._tell(f"{tr('Failed.')} {cause}")

    def _robot(self) -> RobotChoice:
        kind = self.kind.currentData()
        name = kind if kind == SIMULATOR else f"{kind}:{self.port.currentText().strip()}"
        return replace(
            self._app_state.local_settings.robot, name=name, profile=self.profile.currentData()
        )

    def _choose(self) -> None:
        self._app_state.remember(robot=self._robot())
        self._offer()
        self._tell("")
        self._show_calibration()

    def _offer(self) -> None:
        free, real = self._app_state.work is None, self.kind.currentData() != SIMULATOR
        for field in (self.kind, self.profile, self.browse):
            field.setEnabled(free and not self._app_state.example)
        for field in (self.port, self.find_ports):
            field.setEnabled(free and real)
        for task_button in self.tasks.values():
            task_button.setEnabled(free or self._watching)
        self.tasks[Task.WATCH].setText(tr("Disc&onnect") if self._watching else tr("C&onnect"))
        if free:
            self.status.setText(
                tr("Not connected. Steps 1 to 4 move the handle, with nobody holding it.")
            )
            self.progress.setValue(0)
            self.sensors.show_rows(sections.readout(None))
            self.link.clear()

    def _show_calibration(self) -> None:
        findings, dynamics, checks = self.pages.values()
        try:
            spec = self._robot().empty()
            made = self._app_state.records.calibrations.latest(spec)
            text = tr("This robot has not been calibrated yet.")
            text += " " + (
                tr("The simulator works without.")
                if spec.simulated and not spec.stage.flawed
                else ""
            )
        except ArmloopError as error:
            made, text = None, str(error)
        if made:
            self._tell(on_calibration(made), made.mapped)
        findings.show_section(sections.findings(made) if made else Section("", text))
        dynamics.show_section(
            sections.dynamics(made, made.applied_to(spec.stage)) if made else Section("", text)
        )
        checks.show_section(Section("", tr("No check has been run since this screen opened.")))

    def _find_ports(self) -> None:
        ports = serial_ports()
        self.port.clear()
        self.port.addItems(list(ports))
        listing = "; ".join(f"{name}: {what}" for name, what in ports.items())
        self._tell(
            listing
            or tr("No USB serial port was found. Check the cable, or type the port's name."),
        )

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, tr("Robot profile"), "", "*.toml")[0]:
            fill(self.profile, {name: name for name in (*bundled_profiles(), path)}, path)
            self._choose()

    def _ask(self, task: Task) -> None:
        question = tr(
            "The handle will move. Put it on the centre mark, and keep everyone clear of it."
        )
        if task is Task.SPRING:
            question = (
                tr(
                    "Fix the spring between the handle and the frame, at rest at the centre. "
                    "Along a diagonal it checks both motors at once. "
                )
                + question
            )
        if not (
            task is Task.WATCH or self._robot().simulated or confirmed(self, question, tr("&Start"))
        ):
            return
        if self._watching:
            self._next = None if task is Task.WATCH else partial(self._run, task)
            self._app_state.stop()
        else:
            self._run(task)

    def _run(self, task: Task) -> None:
        self._tell("")
        try:
            work = SetUpRun(self._app_state.records, self._robot(), task, self.spring.value())
        except ArmloopError as error:
            self._fail(str(error))
        else:
            self._app_state.drive(work, partial(self._done, task), self._fail)

    def _done(self, task: Task, outcome: SetUpResult) -> None:
        if outcome.calibration:
            self._show_calibration()
            self.tabs.setCurrentIndex(0)
        if outcome.checks:
            heading = tr("Against the calibration before.") if task is Task.CALIBRATE else ""
            list(self.pages.values())[2].show_section(
                Section("", heading, table=sections.check_table(outcome.checks))
            )
            self.tabs.setCurrentIndex(0 if outcome.calibration else 2)
        if outcome.verdict:
            self._tell(outcome.verdict, outcome.passed)
        following, self._next = self._next, None
        if following:
            following()

    def _read_out(self) -> None:
        self._frames += 1
        if (
            isinstance(work := self._app_state.work, SetUpRun)
            and self._frames % FRAMES_PER_READOUT == 0
        ):
            self.status.setText(work.view.title)
            self.progress.setValue(round(1000 * work.view.share))
            self.sensors.show_rows(sections.readout(work.engine.recent(1)[-1]))
            self.link.setText(sections.link_quality(work.link) if work.link else "")
