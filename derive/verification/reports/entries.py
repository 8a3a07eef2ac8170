"""What every report says, as plain text. Each format only lays it out."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby

from derive.verification.claims.checked import Checked

_OUTCOMES = ("equal", "different", "undecided", "unreadable")
_MOST_CELLS = 40
_OBVIOUS = "They differ at a point."


@dataclass(frozen=True)
class Entry:
    """One claim, or a run of claims that are exactly equal."""

    ids: str
    outcome: str
    lines: list[str]
    cells: list[tuple[str, str, str]]  # where, printed, derived
    label: str = ""  # of the corrected formula
    corrected: str | None = None
    corrected_latex: str | None = None
    typeset: Callable[[], str] = str


@dataclass(frozen=True)
class Part:
    title: str
    note: str
    entries: list[Entry]


def summary(checked: Iterable[Checked]) -> str:
    counts = Counter(map(_outcome, checked))
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in _OUTCOMES if counts[outcome])


def parts_of(checked: Iterable[Checked]) -> list[Part]:
    parts = []
    for section, members in groupby(checked, lambda one: one.section):
        entries = []
        for is_plain, found in groupby(members, _is_plainly_equal):
            run = list(found)
            if is_plain and len(run) > 1:
                entries.append(
                    Entry(", ".join(one.verdict.id for one in run), "equal", ["Each is exact."], [])
                )
            else:
                entries += map(_entry, run)
        parts.append(Part(section.title, section.note, entries))
    return parts


def _outcome(one: Checked) -> str:
    return "unreadable" if one.kind == "unreadable" else one.verdict.verdict


def _is_plainly_equal(one: Checked) -> bool:
    return one.verdict.verdict == "equal" and one.verdict.method == "exact" and not one.note


def _entry(one: Checked) -> Entry:
    verdict = one.verdict
    lines = [f"Note: {one.note}"] * bool(one.note) + [verdict.reason] * (verdict.reason != _OBVIOUS)
    lines += [str(verdict.counterexample)] * bool(verdict.counterexample)
    lines += [finding.message for finding in verdict.findings if finding.message != verdict.reason]
    cells = [cell for finding in verdict.findings for cell in finding.details.get("cells", ())]
    if len(cells) > _MOST_CELLS:
        lines.append(f"The first {_MOST_CELLS} follow; the JSON report has them all.")
    return Entry(
        verdict.id,
        _outcome(one),
        lines,
        [(cell["at"], cell["printed"], cell["derived"]) for cell in cells[:_MOST_CELLS]],
        f"{'Corrected' if verdict.verdict == 'different' else 'Derived'} {one.subject}".strip(),
        verdict.corrected,
        verdict.corrected_latex,
        one.typeset,
    )
