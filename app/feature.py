"""A feature: an assessment or an exercise, in one folder of `app/features`.

Its `settings.py` has `CHOICES`: what can be asked for. Every command reads that, so it imports
nothing heavy. Its `feature.py` has `FEATURE`: how it runs, and what it reports.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from app.clinic.programme import StepKind
from app.reports.chart import Section
from app.reports.feature_report import Report
from app.session.steps import StepType


@dataclass(frozen=True)
class Feature:
    steps: Mapping[StepKind, StepType]
    report: Report[Any]


@dataclass(frozen=True)
class Judgement:
    """This is what a feature makes of a user's file: see `FileMethod`."""

    section: Section
    json: dict[str, Any]
