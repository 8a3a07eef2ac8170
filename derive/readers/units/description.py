"""Reads and checks `units`, `crews`, `system` and `when_down`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from derive.algebra.expression import Number, Symbol, symbols_in
from derive.algebra.text import to_text
from derive.errors import did_you_mean, located
from derive.model.builder import Builder
from derive.model.declarations import Declarations, check_range, short
from derive.model.model import spelling_in
from derive.model.role_doubts import at_defaults
from derive.model.typos import doubt
from derive.model.units.system import JUST_ONE, ORDERS, Crew, Gate, Group, Size, Time, UnitSystem
from derive.syntax.documents import Item
from derive.syntax.names import is_identifier, spelled
from derive.syntax.plain import names_in, parse
from derive.syntax.tree import Call, Name, Node, Operation, Source

_GROUP_KEYS = ("count", "need", "fail", "repair", "standby", "coverage", "reboot", "crew")
_INNERMOST = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_STRUCTURES = "Join the names of units by `and`, `or` and atleast(2, A, B, C)."


def read_system(fields: Mapping[str, Item], builder: Builder) -> UnitSystem:
    listed = _entries(fields["crews"], "crew") if "crews" in fields else {}
    crews = {name: _crew(name, item, builder) for name, (_, item) in listed.items()}
    units = _entries(fields["units"], "unit")
    if not units:
        raise fields["units"].error("'units' is empty", "Add one, as in `pump: {fail: lambda, repair: mu}`.")
    groups = tuple(_group(name, key, item, crews, builder) for name, (key, item) in units.items())
    for name, crew in crews.items():
        if all(group.crew != crew for group in groups):
            raise listed[name][0].error(f"the crew '{name}' has no work", f"Give a unit `crew: {name}`.")
    structure = Gate.of("and", tuple(units))
    if "system" in fields:
        structure = _StructureReader(fields["system"].source("'system'"), list(units), builder).whole()
        for name in (name for name in units if name not in set(structure.groups())):
            doubt(f"'system' does not name {name}, so the system works without it", units[name][0].place)
    stops = _word(fields, "when_down", ("stop", "run")) == "stop"
    return UnitSystem(groups, structure, stops, fields["units"].place)


def _entries(item: Item, kind: str) -> dict[str, tuple[Item, Item]]:
    entries: dict[str, tuple[Item, Item]] = {}
    for key, value in item.pairs(f"{kind}s"):
        name = spelled(written := key.text(f"the name of a {kind}"))
        if not is_identifier(name):
            mend = "A name is a Latin or Greek letter followed by letters, digits and underscores."
            raise key.error(f"'{written}' cannot be the name of a {kind}", mend)
        if other := spelling_in(entries, name):
            raise key.error(f"the {kind} '{written}' has the same name as the {kind} '{other}'")
        entries[name] = key, value
    return entries


def _word(fields: Mapping[str, Item], key: str, words: tuple[str, ...]) -> str:
    """One of the words; the first if the key is absent."""
    word = fields[key].text(f"'{key}'").lower() if key in fields else words[0]
    if word not in words:
        raise fields[key].error(f"unknown {key} '{word}'", did_you_mean(word, words))
    return word


def _size(fields: Mapping[str, Item], key: str, owner: str, builder: Builder) -> Size:
    if key not in fields:
        return JUST_ONE
    source = fields[key].source(f"'{key}'")
    value = builder.names.integer(source, f"the {key} of {owner}")
    if value < 1:
        raise fields[key].error(f"the {key} of {owner} must be 1 or more, but is {value}")
    return Size(value, bracketed(source.text) if names_in(source.text) else str(value))


def bracketed(text: str) -> str:
    """A formula that can stand as a factor."""
    return text if re.fullmatch(r"[A-Za-z0-9_]+", text) else f"({text})"


def _crew(name: str, item: Item, builder: Builder) -> Crew:
    fields = item.fields(f"the crew {name}", ("size", "order"))
    return Crew(name, _size(fields, "size", name, builder), _word(fields, "order", ORDERS))


def _group(name: str, key: Item, item: Item, crews: Mapping[str, Crew], builder: Builder) -> Group:
    fields = item.fields(f"the unit {name}", _GROUP_KEYS, ["fail"])
    count, need = (_size(fields, word, name, builder) for word in ("count", "need"))
    if need.value > count.value:
        raise fields["need"].error(f"{name} needs {need.value} units, but its count is {count.value}")
    for word, other in (("crew", "repair"), ("reboot", "coverage")):
        if word in fields and other not in fields:
            raise fields[word].error(
                f"{name} has a {word} but no {other}", f"Add `{other}`, or remove `{word}`."
            )
    times = {w: _time(fields[w], w, builder) for w in ("fail", "repair", "standby", "reboot") if w in fields}
    if "standby" in times and times["standby"].is_clock:
        mend = "Give a rate: a clock would leave open how old a spare is when it takes over."
        raise fields["standby"].error(f"the standby failure of {name} cannot be a clock", mend)
    if "standby" in times and not times["fail"].is_clock:
        idle, working = (_at_defaults(fields[word], builder) for word in ("standby", "fail"))
        if (idle == 1 and working is None) or (idle and working and idle > working):
            cause = (
                f"`standby` is a spare's failure rate, so a spare of {name} fails at the rate {short(idle)}"
            )
            doubt(f"{cause}; a cold spare has 0, and `count` includes the spares", fields["standby"].place)
    if "coverage" in fields and "repair" in fields and "reboot" not in fields:
        doubt(f"{name} has no `reboot`, so it stays down if a spare does not take over", key.place)
    for word in ("standby", "coverage"):
        if word in fields and count == need and not names_in(count.text):
            doubt(f"{name} has no spare, so its `{word}` changes nothing; raise `count`", fields[word].place)
    crew = Crew(name, is_own=True) if "repair" in fields else None
    if "crew" in fields:
        if not (known := spelling_in(crews, written := fields["crew"].text("'crew'"))):
            mend = did_you_mean(written, crews) or f"Declare it, as in `crews: {{{written}: {{size: 1}}}}`."
            raise fields["crew"].error(f"unknown crew '{written}'", mend)
        crew = crews[known]
    return Group(
        name,
        key.place,
        times["fail"],
        count,
        need,
        times.get("repair"),
        crew,
        times["standby"].text if "standby" in times else None,
        _chance(fields["coverage"], name, builder) if "coverage" in fields else None,
        times.get("reboot"),
    )


def _at_defaults(item: Item, builder: Builder) -> Fraction | None:
    return at_defaults(builder.names.parameters, builder.names.value(item.source("a rate")))


def _time(item: Item, key: str, builder: Builder) -> Time:
    source = item.source(f"'{key}'")
    if (
        key == "standby"
        and source.text.lower() in ("cold", "warm", "hot")
        and not builder.names.lookup(source.text)[0]
    ):
        mend = "Write 0 for a cold spare and its rate for a warm one. For a hot one, leave `standby` out."
        raise item.error(f"`standby` is a spare's failure rate, not '{source.text}'", mend)
    value = builder.names.value(source, "clock")
    if not symbols_in(value) & builder.names.clocks.keys():
        builder.split_label(value, item.place)  # refuses a negative rate
        return Time(source.text)
    if not isinstance(value, Symbol):
        raise item.error(
            f"'{key}' is a rate or one clock, not {source.text}", "Write the clock's name alone."
        )
    return Time(value.name, is_clock=True)


def _chance(item: Item, name: str, builder: Builder) -> str:
    value = builder.names.value(source := item.source("'coverage'"))
    if isinstance(value, Number) and not 0 <= value.value <= 1:
        raise item.error(f"the coverage of {name} is a probability, but is {source.text}")
    if isinstance(value, Symbol):
        builder.names.parameters[value.name] = chance = replace(
            builder.names.parameters[value.name], range="probability"
        )
        with located(item.place):
            check_range(chance, chance.value or Fraction(0))
    return source.text


def _may_lack_brackets(text: str) -> bool:
    """As `A or B and C` may. A sum of paths, such as `A and B or A and C`, is plain without them."""
    while True:
        inner = _INNERMOST.search(text)
        for part in (inner[1] if inner else text).split(","):
            if {" and " in f" {term} " for term in re.split(r"\bor\b", part)} == {True, False}:
                return True
        if not inner:
            return False
        text = f"{text[: inner.start()]} x {text[inner.end() :]}"


class _StructureReader:
    def __init__(self, source: Source, groups: list[str], builder: Builder) -> None:
        text = re.sub(r"(?<=[\s)])(AND|OR)(?=[\s(])", lambda word: word[0].lower(), source.text)
        self.source, self.groups, self.names = Source(text, source.place), groups, builder.names

    def whole(self) -> Gate:
        top = self._read(parse(self.source, {"atleast", *self.names.functions()}))
        if _may_lack_brackets(self.source.text):
            doubt("'and' binds before 'or' here; add brackets to show what is meant", self.source.place)
        return Gate.of("and", (top,)) if isinstance(top, str) else top

    def _read(self, node: Node) -> Gate | str:
        match node:
            case Name(text):
                if name := spelling_in(self.groups, text):
                    return name
                raise self.source.error(f"unknown unit '{text}'", node.at, did_you_mean(text, self.groups))
            case Operation("and" | "or" as kind, operands):
                return Gate.of(kind, tuple(map(self._read, operands)))
            case Call("atleast", (first, *inputs), ()) if inputs:
                return Gate("atleast", self._need(first, len(inputs)), tuple(map(self._read, inputs)))
        raise self.source.error("this is not a structure of units", node.at, _STRUCTURES)

    def _need(self, node: Node, most: int) -> Size:
        is_unit = isinstance(node, Name) and spelling_in(self.groups, node.text)
        need = None if is_unit else self.names.scope(self.source).value(node)
        if not isinstance(need, Number) or need.value not in range(1, most + 1):
            cause = f"the first argument of atleast must be a whole number from 1 to {most}"
            raise self.source.error(cause + (f", but is {need}" if need else ""), node.at)
        in_constants = Declarations(infer_parameters=True).scope(self.source).value(node)
        return Size(int(need.value), bracketed(to_text(in_constants)))
