"""A gain in one measure never hides a loss in another."""

from app.reports.course import outlook
from tests.reports.test_answer import RISING, answer, ranged
from tests.rigs.courses import course


def test_an_established_gain_beside_an_established_loss_is_mixed_and_not_improving(record):
    gain, loss = (
        ranged(answer(record, course(record.sessions[0], areas)))
        for areas in (RISING, RISING[::-1])
    )
    assert outlook([gain, loss]) == "mixed"
