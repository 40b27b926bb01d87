"""The admission model of Section 6 in Shen, Wang, Zhu, Fain and Munagala."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fairassign_cli.errors import InputError, require_one_of
from fairassign_cli.files.instance import load_data
from fairassign_cli.model.arrays import inverse
from fairassign_cli.model.beliefs import Distribution, Rankings, ScoreModel
from fairassign_cli.model.market import Market
from fairassign_cli.notices import setting
from fairassign_cli.priority.arithmetic import NATIVE
from fairassign_cli.priority.densities import Density, density_of
from fairassign_cli.priority.orders import DEFAULT_SAMPLES, require_room
from fairassign_cli.priority.posterior import Posterior
from fairassign_cli.priority.randomness import Stream
from fairassign_cli.study.generating import numbered

BIASES = ("multiplicative", "additive")
POSTERIORS = ("paper", "bayes")
DISADVANTAGED = "disadvantaged"
MOST_STUDENTS = 2_000  # every seat is an item on every list


@dataclass(frozen=True)
class Admissions:
    """One setting of the experiment: the students, the schools, and the bias, of size `beta`."""

    bias: str = "multiplicative"
    schools: int = 2
    beta: float = 0.5
    students: int = 35
    disadvantaged: int = 10
    samples: int = DEFAULT_SAMPLES

    def __post_init__(self) -> None:
        object.__setattr__(self, "bias", require_one_of("bias", self.bias, BIASES))
        if not 1 <= self.schools < self.students <= MOST_STUDENTS:
            raise InputError(
                f"{self.students:,} students do not fit: there must be more students than "
                f"schools ({self.schools}), and at most {MOST_STUDENTS:,}"
            )
        if not 1 <= self.disadvantaged <= self.students:
            raise InputError(
                f"{setting('disadvantaged')} must be from 1 to the {self.students} students"
            )
        if not 1e-3 <= self.beta <= 1e3:
            raise InputError(f"{setting('beta')} must be from 0.001 to 1000, not {self.beta}")
        require_room(self.samples, self.students, setting("samples"))


def admissions_instance(model: Admissions, seed: int, stream: Stream) -> dict[str, Any]:
    """A random instance of the model, as the data of an instance file.

    Each seat is an item. Everyone ranks a school's seats alike, and the dummy school last.
    """
    size, count = model.students // (model.schools + 1), model.disadvantaged
    seats = [numbered(f"school{school + 1}-seat", size) for school in range(model.schools)]
    rest = numbered("none-seat", model.students - size * model.schools)
    if model.bias == "multiplicative":
        prior: dict[str, Any] = {"distribution": "exponential", "mean": 1}
        bias: dict[str, Any] = {"distribution": "exponential", "mean": model.beta}
        scores = stream.sample(Distribution("exponential", 1), model.students)
        scores[:count] *= stream.sample(Distribution("exponential", model.beta), count)
    else:
        prior = {"distribution": "uniform", "low": 0, "high": 2}
        bias = {"distribution": "uniform", "low": -model.beta, "high": 0}
        scores = stream.sample(Distribution("uniform", 0, 2), model.students)
        scores[:count] += stream.sample(Distribution("uniform", -model.beta, 0), count)

    orders = stream.order(stream.uniform(model.students, model.schools)).tolist()
    agents: dict[str, Any] = {}
    for index, name in enumerate(numbered("s", model.students)):
        listed = [seat for school in orders[index] for seat in seats[school]] + rest
        agents[name] = {"preferences": listed, "score": float(f"{scores[index]:.12g}")}
        agents[name] |= {"groups": [DISADVANTAGED]} if index < count else {}
    beliefs = {"prior": prior, "groups": {DISADVANTAGED: {"bias": model.bias, **bias}}}
    return {
        "items": [seat for school in seats for seat in school] + rest,
        "agents": agents,
        "priority": {"scores": {"samples": model.samples, "seed": seed, **beliefs}},
    }


def sampled_market(model: Admissions, posterior: str, stream: Stream) -> Market:
    """One run's market. As in the paper, the raw samples are its rankings."""
    market = load_data(admissions_instance(model, 0, stream))
    beliefs, members = market.priority, market.groups[DISADVANTAGED]
    assert isinstance(beliefs, ScoreModel) and beliefs.prior and market.scores is not None
    bias = density_of(beliefs.biases[DISADVANTAGED].distribution, NATIVE)
    factors, addends = [], [bias]
    if model.bias == "multiplicative":
        factors, addends = [_without_jacobian(bias) if posterior == "paper" else bias], []
    belief = Posterior(density_of(beliefs.prior, NATIVE), factors, addends, market.scores[members])
    true = np.tile(market.scores, (model.samples, 1))
    true[:, members] = belief.sample(stream, model.samples)
    ahead = inverse(stream.order(-true).astype(np.int32))
    return replace(market, priority=Rankings((1,) * model.samples, ahead))


def _without_jacobian(bias: Density) -> Density:
    """The paper's posterior lacks Bayes' factor 1/b, which a factor b in the density cancels."""
    return Density(lambda b: bias.log_at(b) + np.log(b), bias.landmark, NATIVE)
