"""The list of experiments. A paper's module offers its own as `EXPERIMENTS`."""

from app.errors import ArmloopError
from app.validation import deng, exoskeleton, grioli, grioli_awas, handle, limb, thesis
from app.validation.checks import Experiment

EXPERIMENTS: list[Experiment] = [
    *thesis.EXPERIMENTS,
    *exoskeleton.EXPERIMENTS,
    *handle.EXPERIMENTS,
    *deng.EXPERIMENTS,
    *grioli.EXPERIMENTS,
    *grioli_awas.EXPERIMENTS,
    *limb.EXPERIMENTS,
]


def chosen(text: str) -> list[Experiment]:
    """The experiments whose paper or title contains `text`."""
    matching = [
        experiment for experiment in EXPERIMENTS if text.casefold() in experiment.label.casefold()
    ]
    if not matching:
        papers = ", ".join(dict.fromkeys(experiment.paper for experiment in EXPERIMENTS))
        raise ArmloopError(f"No experiment matches {text!r}: try one of {papers}.")
    return matching
