"""The errors that users meet, each with a place, a cause and, where there is one, a mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Place(NamedTuple):
    """Where input came from: a file and a line, or a label such as ``--set``."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class DeriveError(Exception):
    """Base of every error that derive raises on purpose."""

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


class InputError(DeriveError, ValueError):
    """The model, formula, file or option is wrong."""


class Refusal(DeriveError):
    """The input is sound, but the method cannot give an answer that can be trusted."""

    exit_status = 3


class LimitExceeded(Refusal):
    """The work is past a limit that the user can raise."""


class ModelWarning(UserWarning):
    """The model can be solved but is probably not what was meant."""


@contextmanager
def located(place: Place | None) -> Iterator[None]:
    """Give `place` to errors raised inside that have none."""
    try:
        yield
    except DeriveError as error:
        error.place = error.place or place
        raise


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
