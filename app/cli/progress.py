"""`armloop progress`"""

from datetime import date

import click

from app.cli.context import open_records
from app.cli.output import json_option, print_json, print_table, say


@click.command()
@click.argument("patient_id", metavar="ID")
@click.option("--arm", type=click.Choice(["right", "left"]), help="[default: the affected one]")
@json_option
def command(patient_id: str, arm: str | None, as_json: bool) -> None:
    """Say whether a patient is getting better."""
    from app.reports import verdicts
    from app.reports.sections import goals, scores
    from app.reports.sections.answer import HEADINGS, Answer, row
    from app.reports.set_up import by_arm
    from app.services import exports

    record = exports.record(open_records(), patient_id)
    patient = record.patient
    own = [one for one in record.sessions if arm in (None, one.prescription.arm)]
    name, sessions = next(iter(by_arm(own, patient.affected_side).items()), ("No sessions", []))
    answer = Answer(record, sessions)
    if as_json:
        side, simulated = (
            (sessions[0].prescription.arm, sessions[0].simulated) if sessions else (arm, False)
        )
        print_json({"arm": side, "simulated": simulated} | answer.as_json(date.today()))
        return
    say(f"{patient.name}. {name}: {answer.headline.lower()}.")
    lines = [*answer.sentences(), answer.dose_given(date.today()), goals.sentence(patient.goals)]
    say("\n".join(filter(None, lines)))
    table, every = answer.table(), [*map(row, answer.judged)]
    others = [one for one in (*every, *scores.rows(record.scores, main=False)) if one not in table]
    if table:
        print_table("Main measures", table)
    if others:
        print_table("Other measures", [HEADINGS, *others])
    if table or others:
        say(verdicts.HOW_SURE)
