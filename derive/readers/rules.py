"""Models written as variables and rules: the states are the valuations reachable from the initial one."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from derive.algebra.expression import ONE, ZERO, as_expr
from derive.errors import InputError, did_you_mean
from derive.model.builder import Builder
from derive.model.declarations import Declarations
from derive.model.formulas import Compiled, made_of
from derive.model.model import spelling_in
from derive.model.rule_text import RuleText, WrittenRule
from derive.model.typos import doubt
from derive.readers.exploring import Explorer, Rule, Valuation
from derive.readers.rule_doubts import check_boundaries, check_steps, check_subscripts
from derive.syntax.documents import Item
from derive.syntax.tree import Source

_RULE_KEYS = ("when", "rate", "set", "event", "restart")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_TRUTHS = {"true": "0 == 0", "false": "0 == 1"}


def read_rules(fields: dict[str, Item], builder: Builder) -> Sequence[Valuation]:
    """Fill the builder, and give each state's valuation."""
    names = builder.names
    ranges = [_variable(name, bounds, names) for name, bounds in fields["variables"].pairs("variables")]
    if not ranges:
        raise fields["variables"].error("'variables' is empty", "Declare one, as in `failed: 0..3`.")
    tags = (
        {name.text("a tag"): item for name, item in fields["tags"].pairs("tags")} if "tags" in fields else {}
    )
    conditions = {name: _condition(item.source("a tag's condition"), names) for name, item in tags.items()}
    items = fields["rules"].items("rules") if "rules" in fields else []
    rules = [_rule(item, names, ranges, tags) for item in items]
    explorer = Explorer(builder, ranges)
    start = explorer.chosen_start()
    if start is None and ("initial" not in fields or fields["initial"].is_empty):
        example = ", ".join(f"{name}: {span.start}" for name, span in zip(names.variables, ranges))
        raise InputError("the model has no initial state", builder.place, f"Add `initial: {{{example}}}`.")
    if start is None:
        explorer.visit(_initial(fields["initial"], names), fields["initial"].place)
    builder.set_initial({0: ONE}, None)
    builder.events.update(rule.event for rule in rules if rule.event)
    explorer.search(partial(_fire, rules, explorer), lambda: rules)
    check_boundaries(builder, items, len(explorer.valuations))
    for name, item in tags.items():
        builder.tags[name] = explorer.where(conditions[name])
        if name == "up" and len(builder.tags["up"]) == len(explorer.valuations) > 1:
            doubt("the tag 'up' holds in every state, so the system never fails", item.place)
    if builder.choices.free:
        builder.rule_text = _as_written(fields, names)
    return explorer.valuations


def _fire(rules: list[Rule], explorer: Explorer, source: int, valuation: Valuation) -> None:
    builder = explorer.builder
    for applies, rate, updates, event, restart, place in rules:
        if applies(valuation):
            label = as_expr(rate(valuation))
            if builder.split_label(label, place)[0] is not ZERO:
                changed: list[object] = list(valuation)
                for position, update in updates.items():
                    changed[position] = update(valuation)
                builder.add_transition(
                    source, explorer.visit(tuple(changed), place), label, place, event, restart
                )


def _as_written(fields: dict[str, Item], names: Declarations) -> RuleText:
    variables = list(names.variables)

    def values(item: Item | None) -> dict[str, Source]:
        given = _assignments(item, "values", names) if item and not item.is_empty else {}
        return {variables[position]: value.source("a value") for position, value in given.items()}

    def rule(item: Item) -> WrittenRule:
        own = item.fields("a rule", _RULE_KEYS)
        when = _without_tags(own["when"], pairs("tags"), names) if "when" in own else None
        event = own["event"].source("event") if "event" in own else None
        return WrittenRule(
            when, own["rate"].source("a rate"), values(own.get("set")), event.text if event else None
        )

    def pairs(key: str) -> dict[str, Item]:
        return {name.text("a name"): item for name, item in fields[key].pairs(key)} if key in fields else {}

    return RuleText(
        dict(zip(variables, map(_ends, pairs("variables").values()))),
        values(fields.get("initial")),
        tuple(map(rule, fields["rules"].items("rules") if "rules" in fields else ())),
        {name: item.source("a tag") for name, item in pairs("tags").items()},
        dict(names.written_clocks),
    )


def _ends(bounds: Item) -> tuple[Source, Source]:
    if bounds.is_list and len(inside := bounds.items("a range")) == 1:
        bounds = inside[0]  # [0..n], as PRISM writes it
    source = bounds.source("a variable's range")
    ends = re.split(r"\.{2,3}|…", source.text)
    if len(ends) != 2:
        raise bounds.error(f"'{source.text}' is not a range", "Write low..high, as in 0..n.")
    return Source(ends[0], source.place), Source(ends[1], source.place)


def _variable(name: Item, bounds: Item, names: Declarations) -> range:
    low, high = (names.integer(end, "the end of a range") for end in _ends(bounds))
    if low > high:
        raise bounds.error(f"the range {low}..{high} of '{name.text('a variable')}' is empty")
    names.add_variable(name.text("a variable"), name.place)
    return range(low, high + 1)


def _without_tags(when: Item, tags: dict[str, Item], names: Declarations) -> Source:
    """The condition with each tag written out. A declared name goes before a tag that is spelled alike."""

    def written_out(word: re.Match[str]) -> str:
        tag = word[0] if word[0] in tags else spelling_in(tags, word[0])
        if tag is None or names.lookup(word[0])[0] or word[0] in ("and", "or", "not", *names.functions()):
            return word[0]
        text = tags[tag].text("a tag's condition")
        return f"({_TRUTHS.get(text.lower(), text)})"

    source = when.source("'when'")
    return Source(_NAME.sub(written_out, source.text), source.place)


def _condition(source: Source, names: Declarations) -> Callable[[Valuation], bool]:
    if source.text.lower() in ("true", "false"):
        always = source.text.lower() == "true"
        return _always(always)
    return names.scope(source, "variable").condition(names.parse(source, is_condition=True))


def _always(truth: bool) -> Callable[[Valuation], bool]:
    return made_of(lambda state: truth, "constant", truth)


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


def _rule(item: Item, names: Declarations, ranges: list[range], tags: dict[str, Item]) -> Rule:
    fields = item.fields("a rule", _RULE_KEYS, ["rate"])

    def compiled(formula: Item, what: str, *kinds: str) -> Compiled:
        source = formula.source(what)
        return names.scope(source, "variable", *kinds).compile(names.parse(source))

    updates = _assignments(fields["set"], "'set'", names) if "set" in fields else {}
    check_steps(updates, names, ranges)
    check_subscripts(fields["rate"], names)
    if not updates and not {"event", "restart"} & fields.keys() and not names.clocks:
        doubt("this rule sets no variable, so it changes nothing", item.place)
    return Rule(
        _condition(_without_tags(fields["when"], tags, names), names) if "when" in fields else _always(True),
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
