"""Shapes and curves. A point is a complex number, in points, with y downwards.

Only arithmetic and square roots are used, which round the same way on every machine.
"""

import math
from dataclasses import dataclass
from functools import cached_property

HEAD_LENGTH, HEAD_WIDTH = 6.0, 4.4


def length(vector: complex) -> float:
    return math.sqrt(vector.real * vector.real + vector.imag * vector.imag)


def unit(vector: complex) -> complex:
    return vector * (1 / (length(vector) or 1))


def coordinate(value: float) -> str:
    return f"{round(value * 10) / 10:g}" if abs(value) < 1e5 else str(round(value))


@dataclass(frozen=True)
class Shape:
    centre: complex
    half: complex  # half the width and half the height
    is_box: bool = True

    def border(self, towards: complex) -> complex:
        way = towards - self.centre
        x, y = abs(way.real) / self.half.real, abs(way.imag) / self.half.imag
        return self.centre + way * (1 / (max(x, y) if self.is_box else length(complex(x, y))))

    def grown(self, margin: float) -> "Shape":
        return Shape(self.centre, self.half + complex(margin, margin), self.is_box)

    @property
    def corners(self) -> tuple[complex, complex]:
        return self.centre - self.half, self.centre + self.half


@dataclass(frozen=True)
class Curve:
    """A cubic Bézier curve with an arrow head at its end."""

    start: complex
    first: complex
    second: complex
    end: complex
    is_straight: bool = False

    @staticmethod
    def line(start: complex, end: complex) -> "Curve":
        third = (end - start) * (1 / 3)
        return Curve(start, start + third, end - third, end, True)

    def at(self, time: float) -> complex:
        rest = 1 - time
        early = (self.start * rest + self.first * (3 * time)) * (rest * rest)
        return early + (self.second * (3 * rest) + self.end * time) * (time * time)

    def left_at(self, time: float) -> complex:
        """The unit vector to the left of the direction of travel."""
        return unit(self.at(time + 0.01) - self.at(time - 0.01)) * -1j

    @cached_property
    def points(self) -> list[complex]:
        """About two points apart."""
        reach = (
            length(self.first - self.start)
            + length(self.second - self.first)
            + length(self.end - self.second)
        )
        count = int(reach / 2) + 2
        return [self.at(i / count) for i in range(count + 1)]

    @cached_property
    def head(self) -> tuple[complex, complex, complex, complex]:
        """The tip, a barb, the notch where the line stops, and the other barb."""
        behind = next((p for p in reversed(self.points) if length(p - self.end) >= HEAD_LENGTH), self.start)
        back = unit(behind - self.end)
        base, across = self.end + back * HEAD_LENGTH, back * 1j * (HEAD_WIDTH / 2)
        return self.end, base + across, self.end + back * (0.75 * HEAD_LENGTH), base - across
