"""Models written as variables and rules: the states are the valuations reachable from the initial one."""

from collections.abc import Callable
from typing import NamedTuple

from derive import progress
from derive.algebra.expression import ONE, ZERO, as_expr
from derive.errors import DeriveError, InputError, Place, did_you_mean
from derive.model.builder import Builder
from derive.model.declarations import Declarations
from derive.model.formulas import Compiled
from derive.syntax.documents import Item
from derive.syntax.tree import Source

Valuation = tuple[int, ...]


class _Rule(NamedTuple):
    applies: Callable[[Valuation], bool]
    rate: Compiled
    updates: dict[int, Compiled]
    event: str | None
    restart: bool
    place: Place


def read_rules(fields: dict[str, Item], builder: Builder) -> tuple[Valuation, ...]:
    """Fill the builder, and give each state's valuation."""
    names = builder.names
    ranges = [_variable(name, bounds, names) for name, bounds in fields["variables"].pairs("variables")]
    rules = [_rule(item, names) for item in fields["rules"].items("rules")] if "rules" in fields else []
    if "initial" not in fields:
        example = ", ".join(f"{name}: {span.start}" for name, span in zip(names.variables, ranges))
        raise InputError("the model has no initial state", builder.place, f"Add `initial: {{{example}}}`.")
    explorer = _Explorer(builder, ranges)
    builder.set_initial(
        {explorer.visit(_initial(fields["initial"], names), fields["initial"].place): ONE}, None
    )
    explorer.explore(rules)
    for name, item in fields["tags"].pairs("tags") if "tags" in fields else ():
        holds = _condition(item, "a tag's condition", names)
        builder.tags[name.text("a tag")] = {i for i, state in enumerate(explorer.valuations) if holds(state)}
    return tuple(explorer.valuations)


def state_name(valuation: Valuation) -> str:
    return f"({','.join(map(str, valuation))})"


def _variable(name: Item, bounds: Item, names: Declarations) -> range:
    source = bounds.source("a variable's range")
    ends = source.text.split("..")
    if len(ends) != 2:
        raise bounds.error(f"'{source.text}' is not a range", "Write low..high, as in 0..n.")
    low, high = (names.integer(Source(end, source.place), "the end of a range") for end in ends)
    if low > high:
        raise bounds.error(f"the range {low}..{high} of '{name.text('a variable')}' is empty")
    names.add_variable(name.text("a variable"), name.place)
    return range(low, high + 1)


def _condition(item: Item, what: str, names: Declarations) -> Callable[[Valuation], bool]:
    source = item.source(what)
    if source.text.lower() in ("true", "false"):
        always = source.text.lower() == "true"
        return lambda state: always
    return names.scope(source, "variable").condition(names.parse(source))


def _assignments(item: Item, what: str, names: Declarations) -> dict[int, Item]:
    assigned = {}
    for written, value in item.pairs(what):
        kind, name = names.lookup(written.text(what))
        if kind != "variable":
            raise written.error(f"unknown variable '{name}'", did_you_mean(name, names.variables))
        if names.variables[name] in assigned:
            raise written.error(f"duplicate key '{name}' in {what}")
        assigned[names.variables[name]] = value
    return assigned


def _rule(item: Item, names: Declarations) -> _Rule:
    fields = item.fields("a rule", ("when", "rate", "set", "event", "restart"), ["rate"])

    def compiled(formula: Item, what: str, *kinds: str) -> Compiled:
        source = formula.source(what)
        return names.scope(source, "variable", *kinds).compile(names.parse(source))

    updates = _assignments(fields["set"], "'set'", names) if "set" in fields else {}
    return _Rule(
        _condition(fields["when"], "'when'", names) if "when" in fields else lambda state: True,
        compiled(fields["rate"], "a rate", "clock"),
        {position: compiled(value, "a new value") for position, value in updates.items()},
        fields["event"].text("an event") if "event" in fields else None,
        "restart" in fields and fields["restart"].flag("restart"),
        item.place,
    )


def _initial(item: Item, names: Declarations) -> Valuation:
    given = _assignments(item, "'initial'", names)
    for name, position in names.variables.items():
        if position not in given:
            raise item.error(f"'initial' gives no value for the variable '{name}'")
    return tuple(names.integer(given[i].source("a value"), "an initial value") for i in sorted(given))


class _Explorer:
    def __init__(self, builder: Builder, ranges: list[range]) -> None:
        self.builder, self.ranges = builder, ranges
        self.valuations: list[Valuation] = []
        self.index: dict[Valuation, int] = {}

    def visit(self, valuation: Valuation, place: Place) -> int:
        if valuation not in self.index:
            for name, value, span in zip(self.builder.names.variables, valuation, self.ranges):
                if type(value) is not int or value not in span:
                    cause = f"'{name}' becomes {value}, outside its range {span.start}..{span.stop - 1}"
                    raise InputError(cause, place, "Widen the range, or guard the rule with 'when'.")
            self.index[valuation] = self.builder.add_state(state_name(valuation), (), place)
            self.valuations.append(valuation)
        return self.index[valuation]

    def explore(self, rules: list[_Rule]) -> None:
        for source, valuation in enumerate(self.valuations):  # the list grows as states are found
            if source % 2000 == 1999:
                progress.report("finding states", source, 0)
            try:
                for rule in rules:
                    if rule.applies(valuation):
                        self._fire(rule, source, valuation)
            except DeriveError as error:
                where = ", ".join(f"{n} = {v}" for n, v in zip(self.builder.names.variables, valuation))
                error.cause += f" (in the state {where})"
                raise

    def _fire(self, rule: _Rule, source: int, valuation: Valuation) -> None:
        label = as_expr(rule.rate(valuation))
        if self.builder.split_label(label, rule.place)[0] is ZERO:
            return
        changed = list(valuation)
        for position, update in rule.updates.items():
            changed[position] = update(valuation) + 0  # type: ignore[call-overload]  # + 0 makes a bool an int
        target = self.visit(tuple(changed), rule.place)
        self.builder.add_transition(source, target, label, rule.place, rule.event, rule.restart)
