"""Compiled formulas on many states at once.

Arithmetic and logic on whole numbers run in NumPy. Any other formula is run as usual, but only for one state
of each class within which its whole-number parts are equal. So values and errors are those of the usual run.
"""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from derive.model.formulas import COMPARISONS, Compiled, Value, parts_of

Array = Any

LARGEST = 2**62


class _Whole(NamedTuple):
    values: Any  # an array, or one number for all states
    low: int
    high: int

    @property
    def size(self) -> int:
        return max(-self.low, self.high, 1)


def integer_type(size: int) -> Any:
    """The narrowest type for numbers from -size to size."""
    return np.min_scalar_type(-size - 1)


def classes_of(keys: list[Array], count: int) -> tuple[Array, Array]:
    """One position for each distinct combination of the keys, and for each position which of those it has."""
    codes, span = np.zeros(count, np.int64), 1
    for key in keys:
        low, width = int(key.min()), int(key.max()) - int(key.min()) + 1
        if span * width > LARGEST:
            codes, key = (np.unique(part, return_inverse=True)[1] for part in (codes, key))
            low, span, width = 0, count, count
        codes, span = codes * width + (key.astype(np.int64) - low), span * width
    if span > 4 * count:
        return np.unique(codes, return_index=True, return_inverse=True)[1:]
    examples = np.full(span, -1)
    examples[codes] = np.arange(count)
    return examples[examples >= 0], (np.cumsum(examples >= 0) - 1)[codes]


class Batch:
    """Some states, as the `rows` of a table with an array for each variable; by default all of them.

    Formulas take a state's valuation, or with `by_index` its row.
    """

    def __init__(self, table: Array, rows: Array = None, by_index: bool = False) -> None:
        self._table, self._by_index, self._is_all = table, by_index, rows is None
        self.rows = np.arange(table.shape[1]) if rows is None else rows
        self._variables: dict[int, _Whole] = {}
        self._all: Batch | None = None

    def part(self, rows: Array) -> "Batch":
        """Some rows of a batch that has them all. It shares the bounds of the variables."""
        part = Batch(self._table, rows, self._by_index)
        part._all = self
        return part

    def where(self, condition: Compiled) -> Array:
        """The rows in which the condition holds."""
        if whole := self._whole(condition):
            return self.rows.compress(self._spread(whole.values))
        values, which = self.values(condition)
        return self.rows[np.array(values, bool)[which]]

    def values(self, formula: Compiled) -> tuple[list[Value], Array]:
        """Some values of the formula, and for each state the position of its own among them."""
        keys = [key for key in self._keys(formula) if np.ndim(key)]
        count = len(self.rows)
        examples, which = classes_of(keys, count) if keys else ([0], np.zeros(count, np.int8))
        rows = self.rows.take(examples)
        states = rows.tolist() if self._by_index else map(tuple, self._table.take(rows, axis=1).T.tolist())
        return [formula(state) for state in states], which

    def integers(self, formula: Compiled) -> Array | None:
        """The values, or one for all states. None if one is not a whole number of 64 bits."""
        if whole := self._whole(formula):
            return np.asarray(whole.values, np.int64)
        values, which = self.values(formula)
        is_whole = all(isinstance(value, int) and abs(value) <= LARGEST for value in values)
        return np.array(values, np.int64)[which] if is_whole else None

    def variable(self, position: int) -> Array:
        return self._variable(position).values

    def _spread(self, values: Any) -> Array:
        return values if np.ndim(values) else np.full(len(self.rows), values)

    def _variable(self, position: int) -> _Whole:
        if position not in self._variables:
            if self._all:
                whole = self._all._variable(position)
                self._variables[position] = whole._replace(values=whole.values.take(self.rows))
            else:
                values = self._table[position] if self._is_all else self._table[position].take(self.rows)
                self._variables[position] = _Whole(values, int(values.min()), int(values.max()))
        return self._variables[position]

    def _keys(self, formula: Compiled) -> Iterator[Array]:
        """Whole numbers that settle the formula's value."""
        operator, parts = parts_of(formula)
        if whole := self._whole(formula):
            yield whole.values
        elif not operator:
            yield self.rows
        elif operator != "constant":
            for part in parts:
                yield from self._keys(part)

    def _whole(self, formula: Compiled) -> _Whole | None:
        """The values, if NumPy can compute them with no rounding, overflow or error."""
        operator, parts = parts_of(formula)
        if operator == "variable":
            return self._variable(parts[0])
        if operator == "same":
            return self._whole(parts[0])
        if operator == "constant":
            is_whole = isinstance(parts[0], int) and abs(parts[0]) < LARGEST
            return _Whole(*[int(parts[0])] * 3) if is_whole else None
        if operator == "member":
            members = np.zeros(self._table.shape[1], bool)
            members[np.fromiter(parts[0], np.intp, len(parts[0]))] = True
            return _Whole(members[self.rows], 0, 1)
        if operator not in _OPERATIONS and operator not in COMPARISONS:
            return None
        operands = []
        for part in parts:
            if (operand := self._whole(part)) is None:
                return None
            operands.append(operand)
        if operator in COMPARISONS:
            return _Whole(COMPARISONS[operator](operands[0].values, operands[1].values), 0, 1)
        return _OPERATIONS[operator](operands)


def _folded(function: Any, operands: list[_Whole], size: int, low: int, high: int) -> _Whole | None:
    """`size` bounds every value on the way."""
    if size >= LARGEST:
        return None
    kind = integer_type(size)
    return _Whole(reduce(function, (np.asarray(each.values, kind) for each in operands)), low, high)


def _sum(terms: list[_Whole]) -> _Whole | None:
    low, high = sum(term.low for term in terms), sum(term.high for term in terms)
    return _folded(np.add, terms, sum(term.size for term in terms), low, high)


def _product(factors: list[_Whole]) -> _Whole | None:
    size = math.prod(factor.size for factor in factors)
    return _folded(np.multiply, factors, size, 0 if all(each.low >= 0 for each in factors) else -size, size)


def _one_of(function: Any, options: list[_Whole]) -> _Whole | None:
    low, high = min(option.low for option in options), max(option.high for option in options)
    return _folded(function, options, max(-low, high), low, high)


def _first_that_holds(parts: list[_Whole]) -> _Whole | None:
    conditions = (condition.values for condition in parts[-3::-2])
    options = [parts[-1], *parts[-2::-2]]
    return _one_of(lambda otherwise, value: np.where(next(conditions), value, otherwise), options)


_OPERATIONS: dict[str, Callable[[list[_Whole]], _Whole | None]] = {
    "+": _sum,
    "*": _product,
    "neg": lambda parts: _product([_Whole(-1, -1, -1), *parts]),
    "min": lambda parts: _one_of(np.minimum, parts),
    "max": lambda parts: _one_of(np.maximum, parts),
    "ite": _first_that_holds,
    "and": lambda parts: _Whole(reduce(np.logical_and, (part.values for part in parts)), 0, 1),
    "or": lambda parts: _Whole(reduce(np.logical_or, (part.values for part in parts)), 0, 1),
    "not": lambda parts: _Whole(np.logical_not(parts[0].values), 0, 1),
    "truth": lambda parts: parts[0] if parts[0].low >= 0 and parts[0].high <= 1 else None,
}
