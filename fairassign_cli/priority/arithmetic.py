"""The two versions of the sampler. They differ only in who computes exp, log and their like.

Version 1 asks NumPy and the C library, whose last digit varies with the machine. The posterior's
grid magnifies that digit (see `densities._refined`), and in a large market even the digit alone
can swap two people. Version 2 therefore computes every such function itself.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairassign_cli.model.arrays import Floats
from fairassign_cli.model.beliefs import ScoreModel
from fairassign_cli.priority import portable

Function = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Arithmetic:
    """All that a sample needs and IEEE 754 does not define to the bit."""

    exp: Function
    log: Function
    log_of_number: Callable[[float], float]
    sinh: Function
    tanh: Function
    logaddexp: Callable[[Floats, Floats], Floats]
    running_logaddexp: Function
    row_sums: Function
    interp: Callable[..., Floats]
    normal_cdf: Function


NATIVE = Arithmetic(
    exp=np.exp,
    log=np.log,
    log_of_number=math.log,
    sinh=np.sinh,
    tanh=np.tanh,
    logaddexp=np.logaddexp,
    running_logaddexp=np.logaddexp.accumulate,
    row_sums=lambda values: values.sum(axis=1),
    interp=np.interp,
    normal_cdf=lambda deviates: np.array([math.erfc(-z / math.sqrt(2)) / 2 for z in deviates]),
)
PORTABLE = Arithmetic(
    exp=portable.exp,
    log=portable.log,
    log_of_number=lambda number: float(portable.log(np.array(number))),
    sinh=portable.sinh,
    tanh=portable.tanh,
    logaddexp=portable.logaddexp,
    running_logaddexp=portable.running_logaddexp,
    row_sums=portable.row_sums,
    interp=portable.interp,
    normal_cdf=portable.normal_cdf,
)
_BY_VERSION = {1: NATIVE, 2: PORTABLE}


def arithmetic_of(model: ScoreModel) -> Arithmetic:
    """The functions with which this model is sampled, which its version decides."""
    return _BY_VERSION[model.version]
