"""Values reach a kernel and come back unchanged, and dptk's use of numba leaves other users of it alone."""

import gc
import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TEST, command, is_native

from dptk.features.weights import sum_rows
from dptk.runtime.intrinsics import OVERREAD, find_byte, first_largest, move_items, sum_4_columns, sum_16_columns
from dptk.runtime.jit import kernel

RECORD = np.dtype([("weight", "f8"), ("count", "i4")], align=True)


class Inner(NamedTuple):
    table: np.ndarray
    flag: bool


class Outer(NamedTuple):
    small: np.float32
    inner: Inner
    pair: tuple
    big: int


@kernel
def _spread(outer, nothing):
    table, (first, second) = outer.inner.table, outer.pair
    return outer.small, Inner(table, outer.inner.flag), (first, second.table[1, 2]), outer.big, nothing is None


@kernel
def _records(count):
    made = np.empty(count, RECORD)
    for k in range(count):
        made[k]["weight"], made[k]["count"] = k / 2, -k
    return made[1:]


@kernel
def _columns(weights, rows, total):
    sum_4_columns(weights, rows, len(rows), total[0])
    sum_16_columns(weights, rows, len(rows), total[1])


@kernel
def _sum_rows(weights, rows, total):
    sum_rows(weights, rows, len(rows), total)


@kernel
def _first_largest(scores, start, end, allowed):
    return first_largest(scores, start, end, allowed)


@kernel
def _line_at(data, start, line):
    end = find_byte(data, start, 10)
    move_items(data, start, end - start, line, 0)
    return end


@pytest.mark.parametrize("view", [lambda a: a, lambda a: a.T, lambda a: a[::2, ::-1]], ids=["C", "F", "strided"])
def test_nested_arguments_come_back(view):
    table = view(np.arange(30, dtype=np.int16).reshape(6, 5))
    given = Outer(np.float32(0.25), Inner(table, True), (np.int8(-3), Inner(table, False)), 2**64 - 1)
    small, inner, pair, big, is_none = _spread(given, None)
    assert (small, pair, big, is_none, inner.flag) == (0.25, (-3, table[1, 2]), 2**64 - 1, True, True)
    assert inner.table.dtype == np.int16 and inner.table.tolist() == table.tolist()
    assert np.shares_memory(inner.table, table)


def test_a_returned_array_outlives_the_call_and_is_then_freed():
    tail = _records(1000)[-2:]
    gc.collect()
    others = [_records(1000) for _ in range(20)]
    assert tail.dtype == RECORD and tail.tolist() == [(499.0, -998), (499.5, -999)]
    assert not any(np.shares_memory(tail, other) for other in others)
    assert len({_records(1000).ctypes.data for _ in range(200)}) < 100  # memory that is freed is used again


def test_errors_are_raised():
    with pytest.raises(ValueError, match="negative dimensions"):
        _records(-1)
    with pytest.raises(TypeError, match="not a str"):
        _records("3")


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_rows_are_summed(dtype):
    weights, rows = (
        np.random.RandomState(1).randint(-32767, 32768, 99).astype(dtype),
        np.array([83, 0, 7, 7], np.uint32),
    )
    _columns(weights, rows, total := np.zeros((2, 16), np.float32))
    expected = [sum(int(weights[row + column]) for row in rows) for column in range(16)]
    assert total.tolist() == [expected[:4] + [0] * 12, expected]


@pytest.mark.parametrize("width", [1, 15, 16, 17, 63, 64, 65, 79, 80, 128, 150])
def test_rows_of_any_width_are_summed(width):
    weights, rows = np.random.RandomState(1).randint(-999, 999, 200).astype(np.int16), np.array([50, 0, 7], np.uint32)
    _sum_rows(weights, rows, (total := np.zeros(width + 1, np.float32))[:width])
    assert total.tolist() == [*sum(weights[row : row + width] for row in rows), 0]


@pytest.mark.parametrize("end", [1, 15, 16, 17, 33, 70])
def test_the_first_of_the_largest_allowed_scores_is_found(end):
    draw = np.random.RandomState(end)
    for start in draw.randint(end, size=100).tolist():
        scores, allowed = draw.randint(-9, 3, end + OVERREAD).astype(np.float32), draw.rand(end + OVERREAD) < 0.7
        expected = max((k for k in range(start, end) if allowed[k]), key=scores.__getitem__, default=start)
        assert _first_largest(scores, start, end, allowed) == expected


@given(st.text("a\n", max_size=40), st.integers(0, 40))
def test_bytes_are_found_and_moved(text, start):
    start, line = min(start, len(text)), np.zeros(40, np.uint8)
    expected = text[start:].partition("\n")[0]
    assert _line_at(np.array(list(text.encode()), np.uint8), start, line) == start + len(expected)
    assert line.tobytes() == expected.encode().ljust(40, b"\0")


@pytest.mark.slow
@pytest.mark.skipif(not is_native(), reason="the plain back end needs numba")
def test_a_warm_parse_does_not_import_numba(dptk, model):
    dptk("parse", model, TEST)
    arguments = command("parse", model, TEST)
    imports = subprocess.run([sys.executable, "-X", "importtime", *arguments[1:]], capture_output=True).stderr
    assert b"llvmlite" in imports and b"numba" not in imports


@pytest.mark.slow
@pytest.mark.parametrize("runs", [1, 2], ids=["after compiling", "after loading"])
def test_the_host_program_can_use_numba_too(tmp_path, runs):
    program = """
import numpy as np
from dptk.tokenising.graphemes import hash_strings
assert len(set(hash_strings(["a", "b", "a"]).tolist())) == 2
import numba
print(numba.njit(lambda n: np.zeros(n, np.uint64))(3).tolist())
"""
    for _ in range(runs):
        run = subprocess.run(
            [sys.executable, "-c", program], capture_output=True, env={**os.environ, "DPTK_CACHE_DIR": str(tmp_path)}
        )
        assert run.stdout.strip() == b"[0, 0, 0]", run.stderr
