"""Where a title or a comment describes another system than the defaults for `units` give."""

import re
from collections.abc import Iterator

from derive.model.units.system import UnitSystem

_NUMBERS = {"one": 1, "single": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6}
_NUMBER = rf"([0-9]{{1,3}}|{'|'.join(_NUMBERS)})"
_REDUNDANT = (
    r"(?i)\b(parallel|redundant|redundancy|stand-?by(?! *:)|spares?|back-?up|duplex|mirror\w*"
    r"|either|any one|at least one)\b"
)
_IDLE_SPARES = r"(?i)\b(cold|warm)[- ](stand-?by|spare|reserve|redundan)\w*"
_MAJORITY = r"(?i)\b(TMR|NMR|modular redundan\w+|majority|quorum)\b"
_ONE_EACH = (
    r"(?i)\b((own|separate|independent|dedicated|unlimited|parallel) repair|repaired independently"
    r"|(repair ?\w*|crew) (for )?(each|per))\b"
)
_VOTE = rf"(?i)\b{_NUMBER}(?:[- ]out[- ]of[- ]|[- ]of[- ](?:the )?|oo|/(?=[0-9]:?\s?[GF]\b)){_NUMBER}\b"
_REPAIRERS = rf"(?i)\b{_NUMBER}[- ](?:repair ?(?:m[ae]n|ers?|persons?|crews?|teams?))\b(?!.*\b(each|per)\b)"


def doubts_in_prose(text: str, system: UnitSystem) -> Iterator[str]:
    """`text` is the title and the comments."""
    for said, fact in (*_structure(text, system), *_repairers(text, system)):
        yield f"the file says '{said}', but {fact}"


def _structure(text: str, system: UnitSystem) -> Iterator[tuple[str, str]]:
    groups = system.groups
    with_spares = [group for group in groups if group.count.value > group.need.value]
    is_series = len(set(system.structure.plain_series())) == len(groups)
    redundant, votes = re.search(_REDUNDANT, text), list(re.finditer(_VOTE, text))
    if (said := redundant or next(iter(votes), None)) and is_series and not with_spares:
        if redundant or _number(said[1]) < _number(said[2]):
            yield said[0], "every unit is needed. Give `system`, as in `A or B`, or a `count` above `need`."
    elif (said := re.search(r"(?i)\bseries\b", text)) and not (redundant or votes) and len(groups) == 1:
        for group in with_spares:
            yield said[0], f"only {group.need.value} of {group.name} must work. Give `need`."
    if (said := re.search(_MAJORITY, text)) and len(groups) == 1 and not votes:
        for group in (group for group in with_spares if 2 * group.need.value <= group.count.value):
            yield said[0], f"only {group.need.value} of {group.name} must work. Give `need`."
    for said in votes:
        needed, count = _number(said[1]), _number(said[2])
        alike = [group for group in groups if group.count.value == count]
        if alike and all(group.need.value not in (needed, count - needed + 1) for group in alike):
            yield said[0], f"{alike[0].need.value} of {alike[0].name} must work. Give `need`."
    if (said := re.search(_IDLE_SPARES, text)) and all(group.standby is None for group in groups):
        for group in with_spares:
            yield (
                said[0],
                f"the spares of {group.name} are hot. For a spare that cannot fail, add `standby: 0`.",
            )


def _repairers(text: str, system: UnitSystem) -> Iterator[tuple[str, str]]:
    crews = {group.crew for group in system.groups if group.crew}
    total = sum(crew.size.value for crew in crews)
    said = re.search(_REPAIRERS, text)
    if said and crews and all(crew.is_own for crew in crews) and _number(said[1]) != total:
        yield said[0], "each entry of `units` has one repairer of its own. Declare `crews`."
    if said := re.search(_ONE_EACH, text):
        for group in system.groups:
            if group.crew and group.crew.is_own and group.count.value > 1:
                yield said[0], f"the units of {group.name} share one repairer. Declare a crew with a `size`."


def _number(word: str) -> int:
    return _NUMBERS.get(word.lower()) or int(word)
