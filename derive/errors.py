"""The errors that users meet, each with a place, a cause and, where there is one, a mend."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class Place(NamedTuple):
    """Where input came from.

    Args:
        file: A file's name, or a label for an argument, such as ``<measure>``.
        line: The line in it, counted from 1, where that is known.

    >>> print(derive.Place("pump.yaml", 7))
    pump.yaml:7
    """

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class DeriveError(Exception):
    """Base of every error that derive raises on purpose. The arguments are also its attributes.

    Args:
        cause: What is wrong.
        place: Where the input came from.
        mend: What the user can do about it.
        excerpt: The text at fault, with a mark under the spot.

    >>> try:
    ...     derive.loads("states: {S0: [up]}\\ninitial: S1\\ntransitions: []", name="pump.yaml")
    ... except derive.DeriveError as error:
    ...     print(error.place.line, error.cause)
    2 unknown state 'S1'
    """

    exit_status = 2

    def __init__(
        self, cause: str, place: Place | None = None, mend: str | None = None, excerpt: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.mend = mend
        self.excerpt = excerpt

    def __str__(self) -> str:
        head = f"{self.place}: {self.cause}" if self.place else self.cause
        return "\n".join(part for part in (head, self.excerpt, self.mend and f"  {self.mend}") if part)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the attributes, since subclasses have constructors of their own."""
        return _blank_error, (type(self), *self.args), vars(self)

    def as_json(self) -> dict[str, Any]:
        """The error as JSON values. `kind` is the name of its public class.

        >>> derive.InputError("no states", derive.Place("pump.yaml", 7)).as_json()["place"]
        {'file': 'pump.yaml', 'line': 7}
        """
        kind = next(base.__name__ for base in type(self).__mro__ if base.__module__ == __name__)
        place = self.place and self.place._asdict()
        return {"kind": kind, "cause": self.cause, "place": place, "mend": self.mend, "excerpt": self.excerpt}


def _blank_error(kind: type[DeriveError], *args: object) -> DeriveError:
    return kind.__new__(kind, *args)


class InputError(DeriveError, ValueError):
    """The model, formula, file or option is wrong.

    >>> derive.load("active_parallel").solve("availabilty")
    Traceback (most recent call last):
    derive.errors.InputError: <measure>: unknown name 'availabilty'...
    """


class Refusal(DeriveError):
    """The input is sound, but the method cannot give an answer that can be trusted.

    >>> derive.load("active_parallel").evaluate("reliability", {"t": 1}, exact=True)
    Traceback (most recent call last):
    derive.errors.Refusal: ...not a fraction...
    """

    exit_status = 3


class LimitExceeded(Refusal):
    """The work is past a limit that the user can raise.

    >>> with derive.limits(states=5):
    ...     derive.load("preparation_time")
    Traceback (most recent call last):
    derive.errors.LimitExceeded: ...past the limit 'states' of 5...
    """


class ModelWarning(UserWarning):
    """The model is probably not what was meant, or a value is less sure than usual.

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=derive.ModelWarning):
    ...     derive.loads("{states: {A: [up], B: [], C: []}, initial: A, transitions: [A -> B: 1]}")
    Traceback (most recent call last):
    derive.errors.ModelWarning: ...unreachable...
    """


class located:
    """Give `place` to errors raised inside that have none. A class, since a generator is slow to enter."""

    def __init__(self, place: Place | None) -> None:
        self.place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, DeriveError):
            error.place = error.place or self.place


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """A mend for an unknown word: the nearest known one, or else a short list of them."""
    from difflib import get_close_matches

    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word.lower(), by_lower_case, n=1):
        return f"Did you mean '{by_lower_case[close[0]]}'?"
    return f"Known here: {listing(choices, 12)}." if choices else None


def listing(words: Iterable[str], most: int = 8) -> str:
    """Words joined by commas, cut short when there are many."""
    items = list(words)
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
