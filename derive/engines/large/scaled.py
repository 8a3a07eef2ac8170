"""Arrays of numbers that are not negative, each with an exponent of its own, so that none underflows.

Long doubles have too little range for some chains, and on Windows and Apple's processors they are doubles.
"""

from typing import Any

import numpy as np

Array = Any

_OF_ZERO, _LARGEST = -(2**29), 2**27  # exponents; the sum of two still fits in 32 bits
SAFE = 2.0**-940  # an error of a few underflows is lost in the rounding of so much


class Scaled:
    """Mantissas from 1/2 to 1, or 0. A term that underflows in a sum is too small to change it."""

    def __init__(self, mantissas: Array, exponents: Array) -> None:
        self.mantissas, self.exponents, self.shape = mantissas, exponents, mantissas.shape

    @staticmethod
    def of(values: Array, exponents: Array = 0) -> "Scaled":
        if isinstance(values, Scaled):
            return values
        mantissas, more = np.frexp(values)
        return Scaled(mantissas, np.where(mantissas, more + exponents, _OF_ZERO))

    def doubles(self) -> Array:
        """Raises FloatingPointError if they do not fit."""
        if abs(self.exponents).max(where=self.mantissas > 0, initial=0) > 1000:
            raise FloatingPointError
        return self._over(0)

    def _over(self, exponents: Array) -> Array:
        with np.errstate(under="ignore"):
            return np.ldexp(self.mantissas, self.exponents - exponents)

    def __getitem__(self, index: Any) -> "Scaled":
        return Scaled(self.mantissas[index], self.exponents[index])

    def __setitem__(self, index: Any, values: Array) -> None:
        values = Scaled.of(values)
        self.mantissas[index], self.exponents[index] = values.mantissas, values.exponents

    def copy(self) -> "Scaled":
        return Scaled(self.mantissas.copy(), self.exponents.copy())

    def __add__(self, values: Array) -> "Scaled":
        other = Scaled.of(values)
        top = np.maximum(self.exponents, other.exponents)
        return Scaled.of(self._over(top) + other._over(top), top)

    def __mul__(self, other: "Scaled") -> "Scaled":
        return Scaled.of(self.mantissas * other.mantissas, self.exponents + other.exponents)

    def __truediv__(self, other: "Scaled") -> "Scaled":
        return Scaled.of(self.mantissas / other.mantissas, self.exponents - other.exponents)

    def sum(self, axis: int = 0) -> "Scaled":
        top = self.exponents.max(axis, keepdims=True)
        return Scaled.of(self._over(top).sum(axis), top.squeeze(axis))

    def __matmul__(self, other: "Scaled") -> "Scaled":
        """In doubles, with a scale for each row and column. If that loses an entry, the sum is split."""
        rows, columns = self.exponents.max(1, keepdims=True), other.exponents.max(0, keepdims=True)
        with np.errstate(under="ignore"):
            product = self._over(rows) @ other._over(columns)
        if (is_small := product < SAFE).any() and (self.mantissas @ other.mantissas)[is_small].any():
            half = self.shape[1] // 2
            return self[:, :half] @ other[:half] + self[:, half:] @ other[half:]
        found = Scaled.of(product, rows + columns)
        if abs(found.exponents).max(where=product > 0, initial=0) > _LARGEST:
            raise FloatingPointError
        return found
