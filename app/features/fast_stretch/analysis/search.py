"""Finds the best account of the stretches with a catch, and the best without one."""

import math
from collections.abc import Sequence

import numpy as np

from app.analysis.impedance import tremor
from app.analysis.impedance.candidates import Candidate, ModelFitter
from app.analysis.impedance.regression import Regression
from app.analysis.impedance.responses import ArmResponse, HandMovement
from app.analysis.impedance.search import Search
from app.analysis.impedance.shaking import Shaking
from app.features.fast_stretch.analysis.curves import curves
from app.features.fast_stretch.analysis.line import StretchAxis
from app.features.fast_stretch.analysis.resistance import REFERENCE_M_S, PaceCurve, Parts
from app.features.fast_stretch.analysis.responses import (
    USUAL_NS_M,
    Bend,
    CatchReflex,
    Leverage,
    Onset,
    Yielding,
)

# At a steady speed, only the patient's push makes the hand's speed vary. A fit that trusted such
# small movements would describe the robot's controller instead of the arm.
FLOOR_N = 0.15
SIZING_FLOOR_N = 0.08  # once the terms are chosen: under the other, their priors shrink a catch
PRICES: dict[type, float] = {CatchReflex: 30.0, Onset: 20.0, Yielding: 15.0}  # in whitened squares
PLAIN_SHARE = 0.5  # of the catch's price and the hint, where plain tissue explains the rest
HINT = 10.0  # a catch that explains this much is not ruled out
USUAL_COST = 0.25  # for each window. Where more is left over, prices and hints rise with it.
LEAST_CATCH_N = 1.0  # at its peak: a smaller one is the model's own error
HIDDEN_N = 2.0, 3.5  # the catch that may be missed: in plain tissue, and in tissue that gives way
HIDDEN_BY_PUSH = 3.5  # or this many times the push's rms, if that is more
LEAST_ELASTIC_N = -2.0  # tissue does not pull the hand on
ROUNDS = 3


class StretchSearch(Search):
    """The catch is weighed against the best tissue alone, so only the tissue comes and goes."""

    tuning_steps, tuned_starts, least_gain = 6, 2, -math.inf

    def __init__(self, shaking: Shaking, line: StretchAxis, mean_m: float) -> None:
        self._line, self._mean_m = line, mean_m
        self._regression = regression = Regression(shaking, held=True, passes=1)
        self._axis, movement = regression.axes[0], HandMovement(shaking.motion)
        self._axis.floor_N, self._scale, self._prices = FLOOR_N, 1.0, PRICES
        # A first fit would take a tremor's force for the arm's own answer, so look at the speed.
        drag = USUAL_NS_M * self._axis.windows.mean(shaking.motion.velocity[:, 0])
        tremor.allow_for(regression, tremor.tremor_hertz(regression, [drag]))
        regression.refine()
        super().__init__(fit := ModelFitter(regression, movement))
        bend, self._catch = Bend(movement, line, mean_m), CatchReflex(movement, line, mean_m)
        self._limb = [kind(movement, line, mean_m) for kind in (Yielding, Leverage)]
        self._tissue = [*self._limb, Onset(movement, line, mean_m)]
        model = without = fit.adopt(fit.at((bend,), {}))
        for _ in range(ROUNDS):
            earlier = model
            without = self._swept(fit.at(without.responses, without.shape))
            self._scale = max(without.cost / (USUAL_COST * len(drag)), 1.0)
            # Tissue that was chosen without the catch may be standing in for it.
            bases = {(bend,): fit.at((bend,), {}), without.responses: without}
            tried = [more for base in bases.values() for more in self._with(base, self._catch)]
            caught = self._swept(self._best(*tried))
            self._rival, share = None, PLAIN_SHARE if len(caught.responses) == 2 else 1.0
            self._prices = PRICES | {CatchReflex: share * PRICES[CatchReflex]}
            if (model := self._best(without, caught)) is without and self._is_sound(caught):
                self._rival = (
                    caught if caught.cost < model.cost - share * self._scale * HINT else None
                )
            model = fit.tuned(fit.adopt(model, passes=2), 8)
            if {*earlier.responses} == {*model.responses}:
                break
        self._model = model
        if self._catch in model.responses and not self.is_plain:
            self._model = self._beside_a_whole_limb(model)

    @property
    def is_plain(self) -> bool:
        """Whether the tissue is a spring and a damper, the same all along the line."""
        return not {*self._tissue} & {*self._model.responses}

    @property
    def push_rms(self) -> float:
        return self._axis.push_rms

    def _is_sound(self, model: Candidate) -> bool:
        elastic = self._fit.tissue(model)[2] * (self._line.far_m - self._line.near_m)
        peak = model.force(self._catch).max() if self._catch in model.gains else math.inf
        possible = all(
            response.possible(gains, model.shape) for response, gains in model.gains.items()
        )
        return bool(possible and peak > LEAST_CATCH_N and elastic > LEAST_ELASTIC_N)

    def _offers(self, model: Candidate) -> list[Sequence[ArmResponse]]:
        return [self._tissue]

    def _price(self, response: ArmResponse) -> float:
        return self._scale * self._prices.get(type(response), 0.0)

    def _beside_a_whole_limb(self, model: Candidate) -> Candidate:
        """Size a proven catch beside muscle that gives way and leverage that changes.

        Any limb has both, but beside a catch they seldom earn their price, since they and it can
        stand in for each other. Left out, they take part of the catch with them.
        """
        fit, whole = self._fit, model
        for response in self._limb:
            if response not in whole.responses:
                whole = fit.at(
                    (*whole.responses, response), {**response.starts()[0], **whole.shape}
                )
        self._axis.floor_N = SIZING_FLOOR_N
        return fit.tuned(fit.adopt(fit.tuned(whole, 8), passes=2), 12)

    def parts(self) -> tuple[Parts, Parts]:
        """With their half-widths."""
        return self._parts(self._model)

    def unproven_N(self) -> float:
        """The most that a catch may be which the data hint at, but do not prove."""
        if not self._rival:
            return 0.0
        rival = self._fit.at(self._rival.responses, self._rival.shape)
        return sum(parts.neural_N or 0.0 for parts in self._parts(rival))

    def _parts(self, model: Candidate) -> tuple[Parts, Parts]:
        line, catch, solution = self._line, self._catch, self._fit.solution(model)
        tissue, unsure = (
            (float(vector[2] * (line.far_m - line.near_m)), float(vector[1]))
            for vector in (solution.values, solution.half_widths)
        )
        if catch not in model.gains:
            hidden = max(HIDDEN_N[not self.is_plain], HIDDEN_BY_PUSH * self.push_rms)
            return Parts(*tissue, 0.0), Parts(*unsure, hidden)
        gains, shape = self._fit.half_widths(model, solution)
        gain, span = float(model.gains[catch][0]), catch.span_m(model.shape)
        place, lead = model.shape["catch"], REFERENCE_M_S * math.exp(model.shape["log lead"])
        share = max(line.far_m - place, 0.0) / span
        force = math.hypot(share * gains[catch][0], gain * shape["catch"] / span * (share < 1))
        threshold = math.hypot(shape["catch"], lead * shape["log lead"])
        return (
            Parts(*tissue, share * gain, place, place + lead),
            Parts(*unsure, force, shape["catch"], threshold),
        )

    def curves(self) -> list[PaceCurve]:
        motion, (mass, _, _, friction) = self._regression.motion, self._fit.tissue(self._model)[:4]
        columns = motion.position + self._mean_m, motion.velocity, motion.acceleration
        place, speed, gain = self._axis.windows.mean(np.hstack(columns)).T
        return curves(place, speed, self._axis.force - mass * gain - friction * np.sign(speed))
