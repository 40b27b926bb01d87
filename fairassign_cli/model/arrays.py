"""Helpers for ragged arrays, and for arrays that hold either floats or exact numbers.

A *ragged array* is rows of unequal length, stored end to end, with the offsets at which they start.
Throughout the source, `[agent]: x` describes an array that holds x for each agent.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairassign_cli.parallel import in_threads

Ints: TypeAlias = NDArray[np.integer[Any]]  # `integers` may fill one with Python's own
Floats: TypeAlias = NDArray[np.floating[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]  # floats, or Python's exact numbers with dtype object
Number: TypeAlias = Any  # one element of Numbers

_SECOND = 0xFFFFFFFF  # the bits of a pair's key that hold its second index


def offsets(sizes: Ints | Flags) -> Ints:
    """Where each row of a ragged array starts, and where the last one ends."""
    result = np.zeros(len(sizes) + 1, dtype=np.int64)
    sizes.cumsum(dtype=np.int64, out=result[1:])
    return result


def row_numbers(sizes: Ints) -> Ints:
    """The row of each element of a ragged array."""
    return np.arange(len(sizes)).repeat(sizes)


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """`range(start, start + size)` for each pair, joined."""
    placed = offsets(sizes)
    result = (starts - placed[:-1]).repeat(sizes)
    result += np.arange(placed[-1])
    return result


def run_starts(*columns: NDArray[Any]) -> Flags:
    """Mark each place at which any column differs from the place before."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def dense_ranks(values: NDArray[Any]) -> Ints:
    """Number the distinct values from 0, smallest first."""
    return np.unique(values, return_inverse=True)[1]


def pair_keys(first: Ints | int, second: Ints | int) -> Ints:
    """Pack each pair of indices into one 64-bit key. The keys sort by `first`, then by `second`.

    Both must lie from 0 up to 2³¹. Never shift by hand: a 32-bit array, shifted by 32, loses its
    values without any error.
    """
    return np.asarray(first, dtype=np.int64) << 32 | second


def split_keys(keys: Ints) -> tuple[Ints, Ints]:
    """The two indices that `pair_keys` packed into each key."""
    return keys >> 32, keys & _SECOND


def stable_order(keys: Ints, count: int) -> Ints:
    """Indices sorted stably by key. The keys are whole numbers below `count`, and below 2³¹."""
    if count < 2**16:  # 16 bits or fewer sort in linear time
        return np.argsort(keys.astype(np.min_scalar_type(count)), kind="stable")
    pairs = pair_keys(keys, np.arange(len(keys)))
    pairs.sort()  # values sort several times quicker than indices
    return np.bitwise_and(pairs, _SECOND, out=pairs)


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Indices sorted stably by key, and the offsets of each key's share of them."""
    return stable_order(keys, count), offsets(np.bincount(keys, minlength=count))


def inverse(permutations: Ints) -> Ints:
    """Invert a permutation, or each row of a matrix of them."""
    result = np.empty_like(permutations, order="C")
    places = np.arange(permutations.shape[-1], dtype=permutations.dtype)
    put_in_rows(result, permutations, np.broadcast_to(places, result.shape))
    return result


def put_in_rows(matrix: NDArray[Any], columns: Ints, values: NDArray[Any]) -> None:
    """`matrix[row, columns[row]] = values[row]`, for each row."""
    if matrix.ndim == 1 or matrix.shape[1] < 500:
        np.put_along_axis(matrix, columns, values, axis=-1)
        return

    def put(some: slice) -> None:
        # Indexing with one array is twice as quick as with two.
        for row, places, theirs in zip(matrix[some], columns[some], values[some], strict=True):
            row[places.astype(np.intp)] = theirs

    in_threads(put, even_batches(len(matrix), matrix.shape[1], 2**20))


def transposed(matrix: NDArray[Any]) -> NDArray[Any]:
    """A contiguous copy, made in strips that fit the processor's cache."""
    result = np.empty(matrix.shape[::-1], dtype=matrix.dtype)
    rows, columns = matrix.shape

    def copy(some: slice) -> None:
        if rows > columns:
            result[:, some] = matrix[some].T
        else:
            result[some] = matrix[:, some].T

    in_threads(copy, even_batches(max(rows, columns), min(rows, columns), 2**16))
    return result


def sort_rows(matrix: NDArray[Any]) -> None:
    """Sort each row of the matrix in place."""
    in_threads(
        lambda some: matrix[some].sort(axis=1), even_batches(len(matrix), matrix.shape[1], 2**18)
    )


def sum_by(keys: Ints, values: Numbers, count: int) -> Numbers:
    """Total the values of each key, keeping their type."""
    if values.dtype == float and len(keys):
        return np.bincount(keys, values, minlength=count)
    totals = np.zeros(count, dtype=values.dtype)
    np.add.at(totals, keys, values)
    return totals


def split_sums(keys: Ints, values: Numbers, count: int) -> tuple[Numbers, Numbers]:
    """Two arrays that add up to each key's total of some shares, with no drift.

    Adding 0.05 a million times errs the same way each time. So each value is cut in two: a
    multiple of 2⁻²⁹, whose sums are exact up to 2²⁴, and a rest too small to matter.
    """
    if values.dtype != float:
        return sum_by(keys, values, count), np.zeros(count, dtype=values.dtype)
    alike = int((values != values[0]).argmax()) if len(keys) > 2 * count + 2**11 else 0
    if not alike or alike > abs(values[0]) * 2**30:
        coarse = _coarse(values)
        return sum_by(keys, coarse, count), sum_by(keys, values - coarse, count)
    # Equal values at the start are only counted. So few of their rests add up exactly too.
    times, coarse = np.bincount(keys[:alike], minlength=count), _coarse(values[alike - 1 :])
    keys = np.concatenate((np.arange(count), keys[alike:]))
    coarse, rest = (
        sum_by(keys, np.concatenate((times * part[0], part[1:])), count)
        for part in (coarse, values[alike - 1 :] - coarse)
    )
    return coarse, rest


def _coarse(values: Floats) -> Floats:
    return (values + 1.5 * 2**23) - 1.5 * 2**23


def exact_sum_by(keys: Ints, values: Numbers, count: int) -> Numbers:
    """`sum_by` for shares, with one rounding in place of one for every value."""
    if values.dtype != float or not len(keys):
        return sum_by(keys, values, count)
    if values.strides == (0,):  # one value, broadcast
        return np.bincount(keys, minlength=count) * values[0]
    return np.add(*split_sums(keys, values, count))


def running(combine: np.ufunc, values: Numbers, start: Ints) -> Numbers:
    """Running sums (or maxima) within each row of a ragged array.

    One cumulative sum over all rows would lose the digits of late rows in floats.
    """
    sums = values.copy()
    sizes = np.diff(start)
    rows = np.flatnonzero(sizes > 1)
    for column in range(1, int(sizes.max(initial=0))):
        rows = rows[sizes[rows] > column]
        places = start[rows] + column
        sums[places] = combine(sums[places], sums[places - 1])
    return sums


def batches(costs: Ints, most: int) -> Iterator[slice]:
    """Cut a sequence into slices that cost about `most` each."""
    spent = offsets(costs)
    begin = 0
    while begin < len(costs):
        end = max(begin + 1, int(np.searchsorted(spent, spent[begin] + most, side="right")) - 1)
        yield slice(begin, end)
        begin = end


def even_batches(count: int, cost: int, most: int) -> Iterator[slice]:
    """`batches` for elements of one cost."""
    step = max(1, most // max(1, cost))
    return (slice(begin, min(count, begin + step)) for begin in range(0, count, step))


def integers(values: Iterable[int], largest_sum: int) -> Ints:
    """Machine integers if sums up to `largest_sum` fit in them, and Python's otherwise."""
    return np.array(list(values), dtype=np.int64 if largest_sum < 2**62 else object)


def over_one_denominator(fractions: Iterable[Fraction]) -> tuple[list[int], int]:
    """The numerators of the fractions over their least common denominator, and that denominator."""
    values = list(fractions)
    denominator = lcm(*{value.denominator for value in values})
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


def as_written(numbers: Numbers) -> list[Fraction]:
    """A float stands for its shortest decimal: 0.1 is a tenth."""
    values = numbers.tolist()
    return values if numbers.dtype == object else [Fraction(repr(value)) for value in values]


def quotients(numerators: Ints, denominators: Ints | int, exact: bool) -> Numbers:
    """Divide integers of any size, into fractions or floats."""
    below = np.asarray(denominators)
    if exact:
        divide = np.frompyfunc(Fraction, 2, 1)
        return np.asarray(divide(numerators.astype(object), below.astype(object)))
    return np.asarray(numerators / below, dtype=float)
