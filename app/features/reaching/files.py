"""Scores each reach in a user's file."""

from dataclasses import asdict

from app.analysis.files.load import Loaded
from app.analysis.impedance.fitting import FitOptions
from app.feature import Judgement
from app.features.reaching.analysis.in_files import find_reaches
from app.features.reaching.analysis.scores import METHOD
from app.features.reaching.sections import file_section


def judge(loaded: Loaded, options: FitOptions) -> Judgement:
    result = find_reaches(loaded, options.start_s, options.end_s)
    scores = [*map(asdict, result.reaches)]
    return Judgement(
        file_section(result), {"warnings": result.warnings, "reaches": scores, "method": METHOD}
    )
