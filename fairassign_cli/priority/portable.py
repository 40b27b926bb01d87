"""Elementary functions that give the same bits on every machine.

NumPy's and the C library's differ in the last digit with the processor and the build. These use
only what IEEE 754 defines to the bit: + − × ÷, comparing, and scaling by powers of two, each as a
NumPy call of its own, so that no compiler can fuse two of them. Receipts rest on every bit.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from math import factorial, pi, sqrt

import numpy as np

from fairassign_cli.model.arrays import Floats

_BLOCK = 2**14  # values that stay in the cache through a few dozen passes
_LN_2 = 0.6931471805599453
# ln 2 in two parts. The first has 24 bits, so its product with any exponent is exact.
_LN_2_HEAD, _LN_2_REST = 11629080 / 2**24, -1.904654299957768e-09
# The [6/6] Padé approximant of exp is p(x) / p(-x), where p has these coefficients.
_PADE = [factorial(12 - n) // (factorial(n) * factorial(6 - n)) for n in range(7)]
_ATANH = [2 / (2 * n + 1) for n in range(10)]  # 2 atanh(s) / s, in powers of s²


def _in_blocks(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    @wraps(function)
    def blockwise(values: Floats) -> Floats:
        flat = np.asarray(values, dtype=float).ravel()
        result = np.empty_like(flat)
        with np.errstate(all="ignore"):
            for start in range(0, len(flat), _BLOCK):
                result[start : start + _BLOCK] = function(flat[start : start + _BLOCK])
        return result.reshape(np.shape(values))

    return blockwise


def _polynomial(coefficients: Sequence[float], x: Floats) -> Floats:
    """By Horner's scheme. The constant term comes first."""
    result = x * coefficients[-1]
    for coefficient in coefficients[-2:0:-1]:
        result += coefficient
        result *= x
    result += coefficients[0]
    return result


@_in_blocks
def exp(x: Floats) -> Floats:
    """exp(x) = 2^k exp(r), where |r| is at most ln 2 / 2."""
    x = np.clip(x, -750, 750)  # beyond which it is 0 or infinite
    k = np.rint(x / _LN_2)
    r = x - k * _LN_2_HEAD - k * _LN_2_REST
    square = r * r
    even, odd = _polynomial(_PADE[::2], square), r * _polynomial(_PADE[1::2], square)
    return np.ldexp(1 + 2 * odd / (even - odd), k.astype(np.int32))


@_in_blocks
def log(x: Floats) -> Floats:
    """log(2^k m) = k ln 2 + 2 atanh((m − 1) / (m + 1)), where m lies between √½ and √2."""
    m, k = np.frexp(x)
    is_small = m < sqrt(0.5)
    m += m * is_small
    s = (m - 1) / (m + 1)
    result = (k - is_small) * _LN_2 + s * _polynomial(_ATANH, s * s)
    if len(odd := np.flatnonzero(~((x > 0) & (x < np.inf)))):
        result[odd] = np.log(x[odd])  # infinite or NaN everywhere
    return result


def sinh(x: Floats) -> Floats:
    """The hyperbolic sine. Near 0 its error is that of 1 and not of the result, as for `tanh`."""
    return (exp(x) - exp(-x)) / 2


def tanh(x: Floats) -> Floats:
    """The hyperbolic tangent."""
    return 1 - 2 / (exp(2 * x) + 1)


def logaddexp(first: Floats, second: Floats) -> Floats:
    """log(exp(first) + exp(second)), without overflow."""
    with np.errstate(all="ignore"):
        small = exp(np.where(first == second, 0, -np.abs(first - second)))
        # log(1 + small), with the rounding of that sum divided out.
        rounded = 1 + small
        gain = np.where(rounded == 1, small, log(rounded) * (small / (rounded - 1)))
    return np.maximum(first, second) + gain


def running_logaddexp(logs: Floats) -> Floats:
    """The logarithms of the running sums. Each pass doubles how many terms a sum holds."""
    sums, reach = logs.copy(), 1
    while reach < len(sums):
        sums[reach:] = logaddexp(sums[reach:], sums[:-reach])
        reach *= 2
    return np.maximum.accumulate(sums)  # rounding must not let them fall


def row_sums(values: Floats) -> Floats:
    """From left to right. The order in which `sum` adds is NumPy's to change."""
    return values.cumsum(axis=1)[:, -1]


def interp(
    x: Floats, points: Floats, values: Floats, left: float | None = None, right: float | None = None
) -> Floats:
    """As `numpy.interp`, in which compilers for ARM fuse the product and the sum."""
    after = np.searchsorted(points, x, side="right")
    start = np.maximum(after - 1, 0)
    with np.errstate(all="ignore"):
        past, base = x - points[start], values[start]
        end = np.minimum(after, len(points) - 1)
        between = base + past / (points[end] - points[start]) * (values[end] - base)
    result = np.where((start == end) | (past == 0), base, between)
    result[np.isnan(x)] = np.nan
    if left is not None:
        result[x < points[0]] = left
    if right is not None:
        result[x > points[-1]] = right
    return result


def normal_cdf(z: Floats) -> Floats:
    """½ + φ(z) (z + z³/3 + z⁵/(3·5) + …), to about 1e-15 for z within ±6."""
    square, term, series = z * z, z, z
    for odd in range(3, 240, 2):
        term = term * square / odd
        series = series + term
    return 0.5 + exp(-square / 2) / sqrt(2 * pi) * series
