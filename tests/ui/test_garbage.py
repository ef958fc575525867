"""No widget is destroyed by Python's collector at a moment that Qt cannot bear."""

import gc
import threading
import weakref

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QWidget

from app.services.records import records_in
from app.ui.main_window import MainWindow


def make_garbage():
    for _ in range(20 * gc.get_threshold()[0]):
        cycle = []
        cycle.append(cycle)


def test_a_widget_in_a_cycle_is_collected_between_events_and_never_by_a_job(user):
    lost, threads = QWidget(), []
    lost.itself = lost
    weakref.finalize(lost, lambda: threads.append(threading.current_thread()))
    del lost
    job = threading.Thread(target=make_garbage)
    job.start()
    job.join()
    make_garbage()  # as an event's handler might
    assert not threads
    user.until(lambda: threads)
    assert threads == [threading.main_thread()]


def test_no_widget_outlives_its_window():
    before = set(QApplication.allWidgets())
    window = MainWindow(records_in())
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert set(QApplication.allWidgets()) <= before
