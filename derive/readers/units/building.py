"""From the description of a system to its model: as one chain, or as independent parts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from derive.algebra.expression import ONE
from derive.errors import InputError, Place
from derive.model.builder import Builder
from derive.model.choices import Choices
from derive.model.declarations import Declarations
from derive.model.model import StateModel, is_valued_in_arrays, spelling_in
from derive.model.typos import collected_doubts
from derive.model.units.copies import with_copies
from derive.model.units.parts import Listing, Parts
from derive.model.units.system import JUST_ONE, Gate, Group, UnitSystem
from derive.readers.rules import read_rules
from derive.readers.units.counting import check_clocks, check_size, fewest_states
from derive.readers.units.description import read_system
from derive.readers.units.expansion import Expansion
from derive.readers.units.layout import Layout
from derive.readers.units.naming import ANY_NAME, name_of
from derive.records import record
from derive.syntax.composing import Node
from derive.syntax.documents import Item

# A judgement. Up to so many states a Markov chain is solved at once, and its formulas come out as one N/D.
_MOST_STATES_AS_ONE = 64
_WHEN_DEPENDENT = "Units are solved apart only with `when_down: run` and no crew that they must share."
_WHEN_APART = "Long-run measures and probabilities at a time need none listed, nor does `draw --blocks`."


def read_units(fields: Mapping[str, Item], builder: Builder) -> dict[str, Any]:
    """Fill the builder, and give the further fields of the model."""
    _refuse_other_keys(fields)
    system, choices = read_system(fields, builder), builder.choices
    check_clocks(system)
    blocks = _blocks(system)
    is_independent = not system.stops or _is_down_only_when_all_failed(system)
    has_parts = sum(count for _, count in blocks) > 1 and (is_independent or not system.crews)
    names_states = (
        choices.up or choices.initial or choices.free or fields.keys() & {"regenerative", "positions"}
    )
    if has_parts and not names_states:
        size = fewest_states(system)
        if size > _MOST_STATES_AS_ONE or any(group.clocks for group in system.groups):
            return _in_parts(system, blocks, is_independent, size, builder)
    check_size(system, "" if has_parts or len(system.groups) == 1 else _WHEN_DEPENDENT)
    return _as_one(system, builder)


def _refuse_other_keys(fields: Mapping[str, Item]) -> None:
    if "initial" in fields:
        mend = "It starts with all units sound; --initial takes the name of another state."
        raise fields["initial"].error("a system of units takes no 'initial'", mend)
    if "time" in fields and fields["time"].text("'time'").lower() == "discrete":
        mend = "Write rules, which say whether several units can fail in one step."
        raise fields["time"].error("a system of units runs in continuous time", mend)


def _as_one(system: UnitSystem, builder: Builder) -> dict[str, Any]:
    layout, choices = _declared(system, builder), builder.choices
    expansion = Expansion(layout)
    pauses = expansion.pauses()
    builder.choices = replace(choices, initial=None)  # the states have no names yet
    with collected_doubts():  # about text that the user did not write
        valuations = read_rules(_as_fields(expansion, pauses), builder)
    for name in choices.free:
        if builder.rule_text and spelling_in(layout.shaping, name):
            obstacle = f"the constant {name} sets a number of clocks or the length of a queue"
            builder.rule_text = builder.rule_text._replace(obstacle=obstacle)
    write = partial(_name, layout)
    if is_valued_in_arrays(valuations) and choices.initial is None:
        from derive.model.arrays.tables import Names

        builder.all_names = Names(valuations, write, ANY_NAME)
    else:
        builder.all_names, builder.states = (), {write(values): i for i, values in enumerate(valuations)}
    if choices.initial is not None:
        builder.initial = {builder.state(choices.initial, Place("--initial")): ONE}
    paused = {clock: frozenset(states) for clock in pauses if (states := builder.tags.pop(f"#{clock}"))}
    return {"valuations": valuations, "system": system, "copies": layout.copies, "paused": paused}


def _name(layout: Layout, valuation: tuple[int, ...]) -> str:
    return name_of(layout, dict(zip(layout.variables, valuation)))


def _in_parts(
    system: UnitSystem,
    blocks: list[tuple[UnitSystem, int]],
    is_independent: bool,
    size: int,
    builder: Builder,
) -> dict[str, Any]:
    maker = _Maker(builder.name, builder.names.copy())
    whole = Listing(partial(maker.model, system, _WHEN_APART), size)
    stopped = replace(system, stops=True)
    until_failure = whole if system.stops else Listing(partial(maker.model, stopped), fewest_states(stopped))
    models = tuple(maker.model(block) for block, _ in blocks)
    numbers = tuple(number for number, (_, count) in enumerate(blocks) for _ in range(count))
    layout = _declared(system, builder)
    for variable in layout.variables:
        builder.names.add_variable(variable, system.place)
    builder.initial = {0: ONE}
    return whole.stand_ins(["up", "busy"], list(Expansion(layout).pauses())) | {
        "system": system,
        "copies": layout.copies,
        "parts": Parts(models, numbers, whole, until_failure, is_independent),
    }


@record()
class _Maker:
    """Makes the models of systems that share the declarations of one file."""

    name: str
    names: Declarations

    def model(self, system: UnitSystem, mend: str = "") -> StateModel:
        check_size(system, mend)
        builder = Builder(self.name, system.place, self.names.copy(), Choices())
        return builder.finish(**_as_one(system, builder))


def _declared(system: UnitSystem, builder: Builder) -> Layout:
    names = builder.names
    for group in system.groups:
        for variable in filter(None, (group.failed, group.rebooting)):
            if (taken := names.lookup(variable))[0]:
                cause = (
                    f"the unit {group.name} needs the name {variable}, which the {taken[0]} '{taken[1]}' has"
                )
                raise InputError(cause, group.place, "Rename one of the two.")
    for paused in names.pauses.values():
        mend = "Its clocks pause by `when_down: stop` and by `order: preemptive`."
        raise InputError("a system of units takes no `paused`", paused.place, mend)
    layout = Layout(system, names.taken())
    for copy in layout.copies:
        names.declare("clock", copy, system.place)
    names.clocks = with_copies(names.clocks, layout.copies)
    builder.events.add("visit")
    return layout


def _blocks(system: UnitSystem) -> list[tuple[UnitSystem, int]]:
    """The systems that do not affect each other while the whole runs, each with how often it occurs."""
    blocks: dict[object, list[Group]] = {}
    for group in system.in_order_of_structure:
        crew = group.crew if group.crew and not system.is_ample(group.crew) else None
        blocks[crew or group.name] = system.crews[crew] if crew else [group]
    return [_block(system, groups) for groups in blocks.values()]


def _block(system: UnitSystem, groups: list[Group]) -> tuple[UnitSystem, int]:
    """A count tells no ages, so units with clocks are taken one by one where they can be."""
    (first, *others), count = groups, 1
    is_alone = (
        first.standby is None and not first.coverage and (not first.crew or system.is_ample(first.crew))
    )
    if first.clocks and is_alone and not others:
        groups, count = [replace(first, count=JUST_ONE, need=JUST_ONE)], first.count.value
    in_series = Gate.of("and", tuple(group.name for group in groups))
    return UnitSystem(tuple(groups), in_series, False, first.place), count


def _is_down_only_when_all_failed(system: UnitSystem) -> bool:
    """Then nothing is left that could stop."""
    names = set(system.named)
    return all(
        group.need.value == 1 and not group.coverage and system.structure.works_without(names - {group.name})
        for group in system.groups
    )


def _as_fields(expansion: Expansion, pauses: Mapping[str, str]) -> dict[str, Item]:
    """The keys of a model file with rules. An error in a rule names the line of its unit."""
    layout, place = expansion.layout, expansion.system.place

    def rules() -> Iterator[Node]:
        for when, rate, changes, own, event in expansion.rules():
            rule = {"when": " and ".join(when), "rate": rate, "set": changes}
            yield _node(rule | ({"event": event} if event else {}), own)

    written = {
        "variables": {name: f"0..{highest}" for name, highest in layout.variables.items()},
        "initial": {name: str(int(name in layout.running)) for name in layout.variables},
        "tags": expansion.tags() | {f"#{clock}": condition for clock, condition in pauses.items()},
    }
    nodes = {key: _node(value, place) for key, value in written.items()}
    nodes["rules"] = Node("list", place.line or 1, "", False, list(rules()))
    return {key: Item(node, place.file) for key, node in nodes.items()}


def _node(value: object, place: Place) -> Node:
    if isinstance(value, Mapping):
        children = [_node(side, place) for pair in value.items() for side in pair]
        return Node("mapping", place.line or 1, "", False, children)
    return Node("scalar", place.line or 1, str(value), True, [])
