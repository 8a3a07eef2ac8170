"""How an attempt can end. Each way is a type of its own, so that no caller mistakes one for another."""

from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

from derive.algebra.expression import Undefined
from derive.errors import LimitExceeded, Refusal
from derive.records import record

T = TypeVar("T")
Arguments = ParamSpec("Arguments")


@record()
class Answer(Generic[T]):
    value: T


@record()
class Failure:
    error: Refusal  # what to tell the user if nothing else succeeds


class TooCostly(Failure):
    """The method applies but is past a limit. A cheaper one may succeed."""


class Unsupported(Failure):
    """The method does not apply to this model or query. Another may."""


class NoValue(Failure):
    """The measure is undefined, as 0/0 is. No method can change that."""


Outcome = Answer[T] | Failure


def attempt(work: Callable[Arguments, T], *args: Arguments.args, **options: Arguments.kwargs) -> Outcome[T]:
    """Deep inside an algorithm a refusal is an exception. Here it becomes a value; wrong input does not."""
    try:
        return Answer(work(*args, **options))
    except Undefined as error:
        return NoValue(error)
    except LimitExceeded as error:
        return TooCostly(error.with_traceback(None))  # which would keep the abandoned work in memory
    except Refusal as error:
        return Unsupported(error)


def value_or_none(outcome: Outcome[T]) -> T | None:
    """For a shortcut or an extra that can be done without, whatever stood in its way."""
    return outcome.value if isinstance(outcome, Answer) else None
