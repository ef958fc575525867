"""Fits the fast stretches in a user's file."""

from dataclasses import asdict, replace

from app.analysis.files.load import Loaded
from app.analysis.impedance.fitting import FitOptions
from app.feature import Judgement
from app.features.fast_stretch.analysis.fit import fit_stretches
from app.features.fast_stretch.sections import section


def judge(loaded: Loaded, options: FitOptions) -> Judgement:
    fitted = fit_stretches(loaded.recording, options)
    fitted = replace(fitted, warnings=[*fitted.warnings, *loaded.warnings])
    return Judgement(section(fitted), asdict(fitted))
