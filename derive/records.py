"""Data classes that are quick to define and to make, for the modules that every command imports.

`@dataclass(frozen=True)` compiles six methods for each class, which came to a tenth of a short command. A
record compiles one. It is the type checker that keeps it from being changed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(*, eq: bool = True, slots: bool = False) -> Callable[[type[T]], type[T]]:
    """The options are those of `dataclass`."""

    def define(plain: type[T]) -> Any:
        plain.__doc__ = plain.__doc__ or plain.__name__  # or `dataclass` would work out a signature for it
        made: Any = dataclass(plain, repr=False, eq=False, slots=slots)
        if "__repr__" not in vars(made):
            made.__repr__ = _written
        if eq:
            key = attrgetter(*(each.name for each in fields(made) if each.compare))
            made.__eq__ = lambda a, b: key(a) == key(b) if type(a) is type(b) else NotImplemented
            if "__hash__" not in vars(made):
                made.__hash__ = lambda self: hash(key(self))
        return made

    return define


def _written(self: Any) -> str:
    values = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(values)})"
