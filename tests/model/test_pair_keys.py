"""Two indices share a key only through `pair_keys`, which cannot overflow."""

import ast
from pathlib import Path

import numpy as np
import pytest

import fairassign_cli
from fairassign_cli.model.arrays import pair_keys, split_keys, stable_order

SOURCE = Path(fairassign_cli.__file__).parent


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int32, np.uint32, np.int64])
def test_narrow_indices_survive_packing(dtype):
    top = min(np.iinfo(dtype).max, 2**31 - 1)
    first, second = [0, 1, 1, top, top], [top, 0, 7, 0, top]
    keys = pair_keys(np.array(first, dtype), np.array(second, dtype))
    assert keys.tolist() == [a * 2**32 + b for a, b in zip(first, second, strict=True)]
    assert [half.tolist() for half in split_keys(keys)] == [first, second]


def test_int32_keys_sort_stably():
    keys = np.array([70_000, 3, 70_000, 3], dtype=np.int32)
    assert stable_order(keys, 70_001).tolist() == [1, 3, 0, 2]


def shifts_by_32(code):
    return [
        node.lineno
        for node in ast.walk(ast.parse(code))
        if isinstance(getattr(node, "op", None), ast.LShift | ast.RShift)
        and ast.unparse(node.right if isinstance(node, ast.BinOp) else node.value) == "32"
    ]


def test_nothing_else_shifts_by_32():
    assert sorted(shifts_by_32("a << 32 | b\na <<= 32\na >> 32\na << 3")) == [1, 2, 3]
    found = {
        path.relative_to(SOURCE).as_posix()
        for path in SOURCE.rglob("*.py")
        if "32" in (code := path.read_text(encoding="utf-8")) and shifts_by_32(code)
    }
    assert found == {"model/arrays.py"}, "use pair_keys and split_keys"
