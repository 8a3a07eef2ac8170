"""A block on arrays, in pieces that stay in the cache and with no allocation or comparison.

The processor flags every overflow, underflow and division by zero, and NumPy reads those flags after each
operation anyway. A piece that raises none was not harmed by the range of doubles.
"""

from typing import Any

import numpy as _np

from derive.emit.python.runtime import Array, BlockFunction
from derive.emit.python.runtime.wide import _narrow, _Wide

_TAPES: dict[tuple[BlockFunction, tuple[bool, ...]], "_Tape"] = {}


def _tape_for(block: BlockFunction, varying: tuple[bool, ...]) -> "_Tape":
    """`varying` says which inputs are arrays."""
    return _TAPES.get((block, varying)) or _TAPES.setdefault((block, varying), _Tape(block, varying))


def _noting(function: Any, is_reversed: bool = False) -> Any:
    """An operator for _Traced."""

    def operator(self: "_Traced", other: Any) -> "_Traced":
        operands = (other, self) if is_reversed else (self, other)
        result = _Traced(self.trace, self.varies or (isinstance(other, _Traced) and other.varies))
        self.trace.append((function, *operands, result))
        return result

    return operator


class _Traced:
    """Stands for a value in a block, and notes down the arithmetic that is done with it."""

    def __init__(self, trace: list[tuple[Any, ...]], varies: bool) -> None:
        self.trace, self.varies = trace, varies

    def _skip_check(self, *bound: float) -> bool:
        return True

    __add__, __radd__ = _noting(_np.add), _noting(_np.add, True)
    __sub__, __rsub__ = _noting(_np.subtract), _noting(_np.subtract, True)
    __mul__, __rmul__ = _noting(_np.multiply), _noting(_np.multiply, True)
    __truediv__, __rtruediv__ = _noting(_np.divide), _noting(_np.divide, True)
    __abs__ = __lt__ = __gt__ = _skip_check


class _Tape:
    """A block as steps (function, left, right, target) on numbered slots.

    The slots hold the inputs, the results and the single numbers. Scratch arrays count back from the end.
    """

    def __init__(self, block: BlockFunction, varying: tuple[bool, ...]) -> None:
        trace: list[tuple[Any, ...]] = []
        inputs = [_Traced(trace, varies) for varies in varying]
        results = block(*inputs)[1]
        for i, result in enumerate(results):  # each needs a step of its own that fills its array
            if not result.varies or result in (*inputs, *results[:i]):
                results[i] = result * 1.0
        slots = {value: i for i, value in enumerate([*inputs, *results])}
        last_read = {operand: step for step in trace for operand in step[1:3]}
        self.results, self.arrays, self.has_flags = len(results), 0, _has_flags()
        self.numbers: list[float] = []
        free = []
        for step in trace:
            for value in dict.fromkeys(step[1:]):
                if value in slots:
                    if slots[value] < 0 and last_read[value] is step:
                        free.append(slots[value])
                elif isinstance(value, _Traced) and value.varies:
                    self.arrays += not free
                    slots[value] = free.pop() if free else -self.arrays
                else:
                    slots[value] = len(inputs) + len(results) + len(self.numbers)
                    self.numbers.append(value if isinstance(value, float) else 0.0)
        # The last result's array is idle until the last step. On a short tape it is worth using as scratch.
        if 0 < self.arrays <= 2 and trace[-1][3] in results and trace[-1][3].varies:
            slots = {value: slots[trace[-1][3]] if at == -self.arrays else at for value, at in slots.items()}
            self.arrays -= 1
        self.steps = [(function, slots[a], slots[b], slots[target]) for function, a, b, target in trace]
        # By timing: long pieces save calls, as long as the arrays stay in the cache, or at least under 8 MB.
        self.piece = max(2**17 >> self.arrays // 2, min(2**14, 2**20 // (1 + self.arrays)), 256)

    def workspace(self, width: int) -> list[Array]:
        """The slots after the results. Its arrays start on a cache line, which nearly doubles the speed."""
        slots = [*map(_np.array, self.numbers)]
        if self.arrays:
            stride = width + -width % 8
            memory = _np.empty(self.arrays * stride + 8)
            first = -memory.__array_interface__["data"][0] % 64 // 8
            slots += [
                memory[at : at + width] for at in range(first, first + self.arrays * stride, stride or 1)
            ]
        return slots

    def play(self, inputs: list[Array], targets: list[Array], workspace: list[Array]) -> bool:
        """Fills the targets, and says whether doubles were enough. NumPy must be set to raise its errors."""
        try:
            slots = [_narrow(x, _np.float64) if type(x) is _Wide else x for x in inputs] + targets + workspace
            for function, left, right, target in self.steps:
                function(slots[left], slots[right], slots[target])
        except FloatingPointError:
            return False
        return self.has_flags


def _has_flags() -> bool:
    """Whether this machine reports an underflow; WebAssembly, for one, does not."""
    try:
        with _np.errstate(all="raise"):
            _np.multiply([1e-300], 1e-300)
    except FloatingPointError:
        return True
    return False
