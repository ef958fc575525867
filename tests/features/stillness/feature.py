from dataclasses import dataclass

import numpy as np
from app.features.stillness.settings import CHOICES, STILL, Settings

from app.clinic.results import Assessment
from app.feature import Feature
from app.reports.chart import Section
from app.reports.feature_report import Report
from app.reports.figures import Figure, Measure
from app.reports.readings import Estimate
from app.reports.units import MILLIMETRES
from app.session.steps import StepType, nowhere


@dataclass(frozen=True)
class Stillness(Assessment):
    drift_m: float
    kind: str = CHOICES.stored_as


def watch(context, step):
    places, runner = [], context.runner
    end = runner.now + Settings.of(context.plan.prescription).still_s
    for batch in runner.perform(None):
        places += batch["position"].tolist()
        if runner.now >= end:
            break
    context.keep(Stillness(float(np.abs(np.subtract(places, places[0])).max())))


class StillnessReport(Report):
    result = Stillness

    def sections(self, viewing, results):
        return [Section("Stillness", f"The hand drifted {1000 * results[-1].drift_m:.0f} mm.")]

    def figures(self, sessions):
        def drift(session):
            return next((Estimate(one.drift_m) for one in self.results_in(session)), None)

        def conditions(session):
            return {"the time": Settings.of(session.prescription).still_s}

        return [
            Figure(
                "drift",
                "Drift",
                MILLIMETRES,
                drift,
                conditions=conditions,
                measure=Measure("Drift"),
            )
        ]


FEATURE = Feature({STILL: StepType(watch, lambda plan, index: 2.0, nowhere)}, StillnessReport())
