"""The therapist leads the hand once along the path."""

from app.clinic.programme import Step
from app.control.signals import Instruction
from app.features.teach.analysis import taught_path
from app.features.teach.result import TaughtPath
from app.language import to_patient
from app.session.context import Context
from app.session.exploring import explored

SECONDS = 12.0


def teach(context: Context, step: Step) -> None:
    context.runner.show(
        say=to_patient("Let your arm go loose. I will move it once along the path.")
    )
    guide = context.plan.prescription.circle
    if recorded := explored(context, step.kind, Instruction.GUIDED, guide, SECONDS):
        position, recording = recorded
        context.keep(TaughtPath(tuple((p.real, p.imag) for p in taught_path(position)), recording))
