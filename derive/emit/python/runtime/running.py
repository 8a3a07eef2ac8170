"""Runs a block of arithmetic on floats or arrays: in doubles, and again more widely where they fall short."""

import math as _math
from typing import Any

import numpy as _np

from derive.emit.python.runtime import Array, BlockFunction
from derive.emit.python.runtime.tape import _tape_for
from derive.emit.python.runtime.wide import _narrow, _run_wide, _Wide

# A parameter may hide a built-in name, but not these.
_abs, _float, _ZeroDivisionError = abs, float, ZeroDivisionError


# The last call's workspace. A call takes it out while it works, so that no two threads share it.
_SPARE: dict[tuple[Any, int], list[Array]] = {}


def _run(block: BlockFunction, *inputs: Any) -> list[Array]:
    """The block's results: floats for numbers, and arrays if any input is a list or an array."""
    for value in inputs:
        if type(value) is not float:
            is_scalar = isinstance(value, (int, float)) and all(isinstance(x, (int, float)) for x in inputs)
            return _run(block, *map(float, inputs)) if is_scalar else _run_arrays(block, inputs)
    try:
        ok, results = block(*inputs)
    except ZeroDivisionError:
        ok = False
    return results if ok else [float(result) for result in _run_wide(block, inputs)]


def _run_arrays(block: BlockFunction, given: tuple[Any, ...]) -> list[Array]:
    # Plain loops and few calls, since on a short formula this work counts even beside 100,000 points.
    columns = []
    shape: tuple[int, ...] = ()
    for value in given:
        columns.append(column := value if type(value) is _Wide else _np.asarray(value, float))
        if column.shape != shape and column.shape:
            shape = _np.broadcast_shapes(shape, column.shape) if shape else column.shape
    size, varying = _math.prod(shape), []
    for i, column in enumerate(columns):
        varying.append(column.shape != ())
        if column.shape != (size,):
            columns[i] = _flat(column, shape)
    tape = _tape_for(block, tuple(varying))
    outputs = list(map(_np.empty, [size] * tape.results))
    # All pieces have one width, so that one workspace serves. The last may overlap the one before it.
    count = -(-size // tape.piece)
    width = -(-size // (count or 1))
    workspace, parts, targets = _SPARE.pop((tape, width), None) or tape.workspace(width), columns, outputs
    with _np.errstate(all="raise"):
        for i in range(count):
            if count > 1:
                piece = slice(start := min(i * width, size - width), start + width)
                parts = [column[piece] if column.shape else column for column in columns]
                targets = [output[piece] for output in outputs]
            if size == 1 or not tape.play(parts, targets, workspace):
                _run_checked(block, parts, targets)
    _SPARE.clear()
    _SPARE[tape, width] = workspace
    if len(shape) == 1:
        return outputs
    return [output.reshape(shape) if shape else float(output[0]) for output in outputs]


def _flat(value: Array, shape: tuple[int, ...]) -> Array:
    """One entry for each point, unless the value is the same for all."""
    if isinstance(value, _Wide):
        return _Wide(_flat(value.mantissa, shape), _flat(value.exponent, shape))
    if not value.shape:
        return value
    return (value if value.shape == shape else _np.broadcast_to(value, shape)).reshape(-1)


def _run_checked(block: BlockFunction, inputs: list[Array], targets: list[Array]) -> None:
    """Fills the targets. The block's own comparisons tell which points need more than doubles."""
    with _np.errstate(all="ignore"):
        ok, results = block(*[_narrow(value, _np.float64) for value in inputs])
    for target, result in zip(targets, results):
        target[:] = result
    if not _np.all(ok):
        failed = _np.flatnonzero(~_np.broadcast_to(ok, targets[0].shape))
        results = _run_wide(block, [value[failed] if value.shape else value for value in inputs])
        for target, result in zip(targets, results):
            target[failed] = result
