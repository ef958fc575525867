"""The search over models, which the shaking and the fast stretches share.

It goes from a model to its best neighbour, for as long as that clearly pays. A neighbour has one
response more, one fewer, or one in another's place. The fast stretches have so few responses
that one sweep through them is enough.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from app.analysis.impedance.candidates import Candidate, ModelFitter
from app.analysis.impedance.responses import ArmResponse

MOST_ROUNDS = 8
RIVAL = 15.0  # in whitened squares: a model that comes within this of the best is not ruled out
HOPELESS = 2.0  # a loss that multiplies the cost by this is made good by no other response


class Search(ABC):
    """A subclass says which responses there are, what they cost, and which results can be true."""

    tuning_steps = 3  # for each neighbour
    tuned_starts = 1  # of a new response's starts, so many of the best are tuned
    least_gain = 0.0  # in whitened squares: a start that explains less is given up

    def __init__(self, fit: ModelFitter) -> None:
        self._fit = fit

    @abstractmethod
    def _offers(self, model: Candidate) -> Iterable[Sequence[ArmResponse]]:
        """The responses that may come and go. A later group is tried only if no earlier pays."""

    @abstractmethod
    def _price(self, response: ArmResponse) -> float:
        """What it must explain to earn its place, in whitened squares."""

    @abstractmethod
    def _is_sound(self, model: Candidate) -> bool:
        """Whether an arm could be like this."""

    def _settled(self, model: Candidate) -> Candidate:
        """Prepare a chosen model for the next round."""
        return model

    def _score(self, model: Candidate) -> float:
        return model.cost + sum(map(self._price, model.responses))

    def _with(self, model: Candidate, new: ArmResponse) -> Iterator[Candidate]:
        responses = (*model.responses, new)
        shapes = dict.fromkeys(tuple({**start, **model.shape}.items()) for start in new.starts())
        starts = [self._fit.at(responses, dict(shape)) for shape in shapes]
        starts.sort(key=lambda start: (not new.possible(start.gains[new], start.shape), start.cost))
        for start in starts[: self.tuned_starts]:
            if start.cost < model.cost - self.least_gain:
                yield self._fit.tuned(start, self.tuning_steps)

    def _without(self, model: Candidate, old: ArmResponse) -> Candidate:
        others = tuple(response for response in model.responses if response is not old)
        fewer = self._fit.at(others, model.shape)
        hopeless = fewer.cost > HOPELESS * model.cost
        return fewer if hopeless else self._fit.tuned(fewer, self.tuning_steps)

    def _best(self, *models: Candidate) -> Candidate:
        return min(models, key=lambda model: (not self._is_sound(model), self._score(model)))

    def _swept(self, model: Candidate) -> Candidate:
        """Add or drop each response once, in turn. That is enough for a few unlike responses."""
        for response in (response for group in self._offers(model) for response in group):
            if response in model.responses:
                model = self._best(model, self._without(model, response))
            else:
                model = self._best(model, *self._with(model, response))
        return model

    def _additions(self, model: Candidate, group: Iterable[ArmResponse]) -> list[Candidate]:
        absent = (response for response in group if response not in model.responses)
        return [more for response in absent for more in self._with(model, response)]

    def _neighbours(self, model: Candidate) -> Iterator[list[Candidate]]:
        """In groups, of which the later are worked out only if they are needed."""
        groups = [*self._offers(model)]
        yield self._additions(model, groups[0])
        optional = [old for old in model.responses if any(old in group for group in groups)]
        fewer = {old: self._without(model, old) for old in optional}
        yield [*fewer.values()]
        for number in range(len(groups)):
            more = self._additions(model, groups[number]) if number else []
            for old, rest in fewer.items():
                if rest.cost < HOPELESS * model.cost:
                    offered = [*self._offers(rest)][number]
                    more += self._additions(rest, (r for r in offered if type(r) is not type(old)))
            yield more

    def _searched(self, model: Candidate) -> tuple[Candidate, list[Candidate]]:
        """The best model that can be reached from this one, and its rivals."""
        rivals: list[Candidate] = []
        for _ in range(MOST_ROUNDS):
            score = self._score(model) if self._is_sound(model) else math.inf
            for group in self._neighbours(model):
                close = (other for other in group if self._score(other) < score + RIVAL)
                rivals += filter(self._is_sound, close)
                better = min(rivals, key=self._score, default=model)
                if self._score(better) < self._score(model) - 1:
                    break
            else:
                if score < math.inf or not rivals:
                    break
            model, rivals = self._settled(better), []
        return model, rivals
