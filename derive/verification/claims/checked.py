"""A verdict, with what a report says beside it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from derive.verification.claims.file import NO_SECTION, Section
from derive.verification.verdict import Verdict

_WEAKEST_FIRST = ("none", "numeric", "random", "exact")


@dataclass(frozen=True)
class Checked:
    verdict: Verdict
    subject: str = ""  # what the corrected formula is a formula for, unless it is a whole equation
    typeset: Callable[[], str] = str  # the corrected formula as LaTeX displays, made only when asked for
    kind: str = "formula"
    note: str = ""
    section: Section = NO_SECTION


@dataclass(frozen=True)
class Audit:
    name: str
    title: str
    citation: str
    note: str
    checked: tuple[Checked, ...]
    warnings: tuple[str, ...] = ()

    @property
    def verdicts(self) -> list[Verdict]:
        return [one.verdict for one in self.checked]

    def as_dicts(self) -> list[dict[str, Any]]:
        return [
            one.verdict.as_dict()
            | {"kind": one.kind, "source": self.name, "section": one.section.title}
            | {"notes": [note for note in (self.note, one.section.note, one.note) if note]}
            for one in self.checked
        ]


def decisive(verdicts: Iterable[Verdict], id: str) -> Verdict:
    """The verdict on several things at once: the first that differs, or else the least certain."""
    first = min(verdicts, key=lambda one: (one.verdict != "different", _rank(one)))
    return replace(first, id=id)


def _rank(verdict: Verdict) -> int:
    return 0 if verdict.verdict == "different" else _WEAKEST_FIRST.index(verdict.method)
