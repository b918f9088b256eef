"""This module multiplies matrices of 8-bit integers, with ONNX Runtime as the library that does it.

Sums of integers are exact, so a row's result depends neither on the other rows nor on the processor.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dptk.runtime.arrays import Bytes, Floats

WEIGHT_LEVELS = 63  # processors without VNNI add pairs of products in 16 bits, which larger weights would overflow
_ELEMENT_TYPES = {np.dtype(np.float32): 1, np.dtype(np.uint8): 2, np.dtype(np.int8): 3}  # as ONNX numbers them
_EXTENSIONS = "com.microsoft"


class Matrix(NamedTuple):
    """A matrix turns a row of bytes into `(row @ levels) * steps + bias`."""

    levels: NDArray[np.int8]  # [input, output]
    steps: Floats  # [output]
    bias: Floats  # [output]

    @staticmethod
    def rounded(weights: Floats, bias: Floats, zero: int) -> "Matrix":
        """Round `weights[output, input]`, for rows in which the byte `zero` stands for 0."""
        steps = np.maximum(np.abs(weights).max(1), np.float32(1e-12)) / np.float32(WEIGHT_LEVELS)
        levels = np.rint(weights / steps[:, None])
        return Matrix(levels.T.astype(np.int8), steps, bias - zero * levels.sum(1) * steps)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _message(*fields: tuple[int, int | str | bytes]) -> bytes:
    """Encode numbered fields as a protocol buffer. The numbers in this module are those of the file `onnx.proto`."""
    parts = []
    for number, value in fields:
        if isinstance(value, int):
            parts += [_varint(number << 3), _varint(value)]
        else:
            data = value.encode() if isinstance(value, str) else value
            parts += [_varint(number << 3 | 2), _varint(len(data)), data]
    return b"".join(parts)


def _constant(name: str, array: NDArray[np.generic]) -> bytes:
    sizes = [(1, size) for size in array.shape]
    return _message(*sizes, (2, _ELEMENT_TYPES[array.dtype]), (8, name), (9, array.tobytes()))


def _variable(name: str, dtype: type, width: int) -> bytes:
    shape = _message((1, b""), (1, _message((1, width))))  # any number of rows
    return _message((1, name), (2, _message((1, _message((1, _ELEMENT_TYPES[np.dtype(dtype)]), (2, shape))))))


def _model(matrices: Sequence[Matrix]) -> bytes:
    """Return an ONNX model with one product for each matrix. Making it with the package onnx would slow start-up."""
    graph: list[tuple[int, int | str | bytes]] = [(2, "products"), (5, _constant("one", np.ones((), np.float32)))]
    for k, matrix in enumerate(matrices):
        inputs = f"rows{k}", f"levels{k}", "one", f"steps{k}", "", "", f"bias{k}"
        node = *((1, name) for name in inputs), (2, f"product{k}"), (4, "MatMulIntegerToFloat"), (7, _EXTENSIONS)
        graph += [(1, _message(*node))]
        graph += [(5, _constant(f"{name}{k}", array)) for name, array in matrix._asdict().items()]
        graph += [(11, _variable(f"rows{k}", np.uint8, matrix.levels.shape[0]))]
        graph += [(12, _variable(f"product{k}", np.float32, matrix.levels.shape[1]))]
    versions = [(8, _message((1, domain), (2, version))) for domain, version in (("", 13), (_EXTENSIONS, 1))]
    return _message((1, 8), (7, _message(*graph)), *versions)


class Products:
    """This multiplies one block of rows by each of its matrices. Several threads may call it at once."""

    def __init__(self, *matrices: Matrix) -> None:
        import onnxruntime

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.enable_cpu_mem_arena, options.enable_mem_pattern = 1, False, False
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        self._session = onnxruntime.InferenceSession(_model(matrices), options, providers=["CPUExecutionProvider"])
        self._inputs, self._outputs = ([f"{name}{k}" for k in range(len(matrices))] for name in ("rows", "product"))

    def __call__(self, *blocks: Bytes) -> list[Floats]:
        return self._session.run(self._outputs, dict(zip(self._inputs, blocks, strict=True)))
