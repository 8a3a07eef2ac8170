"""What can be done to a diagram, each as a change of its file's text."""

import math
from collections.abc import Callable, Mapping, Sequence

from derive.editing.declaring import declared_rate, forget, set_clock, set_value
from derive.editing.mentions import keeping_numbers, renamed_in_formulas
from derive.editing.outline import Arrow, Entry, arrows, entries
from derive.editing.text import YamlText, flow_list, scalar
from derive.errors import InputError, did_you_mean
from derive.readers.listed import ARROW

_NAMING_STATES = ("states", "initial", "regenerative", "positions")


def add_state(text: YamlText, name: str, tags: Sequence[str] = ()) -> None:
    with keeping_numbers(text):
        text.add("states", f"{scalar(_new_name(text, name))}: {flow_list(tags)}")
    if not entries(text, "initial"):
        set_initial(text, name.strip())


def set_tags(text: YamlText, name: str, tags: Sequence[str]) -> None:
    key, value = _state(text, name)
    text.replace((value, flow_list(tags)) if value else (key, f"{scalar(name)}: {flow_list(tags)}"))


def set_initial(text: YamlText, name: str) -> None:
    text.set("initial", scalar(_state(text, name).name))


def rename_state(text: YamlText, name: str, to: str) -> None:
    _state(text, name)
    to = _new_name(text, to)
    changes = [
        (entry.key, scalar(to))
        for part in _NAMING_STATES
        for entry in entries(text, part)
        if entry.name == name
    ]
    for arrow in arrows(text):
        ends = {"from": arrow.source, "to": arrow.target}
        if arrow.fields:
            changes += [(arrow.fields[end], scalar(to)) for end, state in ends.items() if state == name]
        elif name in ends.values():
            changes.append((arrow.item, _ends(*(to if state == name else state for state in ends.values()))))
    with keeping_numbers(text, name):
        text.replace(*changes, *renamed_in_formulas(text, name, to))


def remove_state(text: YamlText, name: str) -> None:
    _state(text, name)
    for index, arrow in reversed(list(enumerate(arrows(text)))):
        if name in (arrow.source, arrow.target):
            remove_transition(text, index)
    with keeping_numbers(text):
        for section in _NAMING_STATES:
            for entry in [entry for entry in entries(text, section) if entry.name == name][:1]:
                if entry.key == text.sections[section]:
                    text.replace((entry.key, ""))
                else:
                    text.remove(entry.key)


def place_states(text: YamlText, positions: Mapping[str, Sequence[float]]) -> None:
    for name in (name for name, point in positions.items() if not all(map(math.isfinite, point))):
        raise InputError(f"the position of {name} must be two finite numbers")
    points = {name: f"[{x:.10g}, {y:.10g}]" for name, (x, y) in positions.items()}
    placed = {entry.name: entry.value for entry in entries(text, "positions")}
    text.replace(*((item, points[name]) for name, item in placed.items() if item and name in points))
    for name in [name for name in points if name not in placed]:
        text.add("positions", f"{scalar(name)}: {points[name]}")


def add_transition(text: YamlText, source: str, target: str, rate: str) -> None:
    ends = _ends(_state(text, source).name, _state(text, target).name)
    text.add("transitions", f"{ends}: {scalar(declared_rate(text, str(rate)))}", as_list=True)


def set_rate(text: YamlText, index: int, rate: str) -> None:
    old, new = _arrow(text, index).rate.text("a rate"), declared_rate(text, str(rate))
    text.replace((_arrow(text, index).rate, scalar(new)))
    forget(text, old)


def set_event(text: YamlText, index: int, event: str) -> None:
    arrow, event = _arrow(text, index), event.strip()
    if "event" in arrow.fields and event:
        text.replace((arrow.fields["event"], scalar(event)))
    elif "event" in arrow.fields:
        text.remove(next(key for key, value in arrow.item.pairs("") if value == arrow.fields["event"]))
    elif event and arrow.fields:
        text.append(arrow.item, f"event: {scalar(event)}")
    elif event:
        section = text.sections["transitions"]
        alone = [arrow.item.node, arrow.rate.node]
        items = [item for item in section.items("") if item.node.children == alone] if section.is_list else []
        if not items:
            raise arrow.item.error("an event needs an entry of its own", "Begin this line with a dash.")
        values = map(scalar, (arrow.source, arrow.target, arrow.rate.text("a rate"), event))
        text.replace((items[0], "{{from: {}, to: {}, rate: {}, event: {}}}".format(*values)))


def remove_transition(text: YamlText, index: int) -> None:
    arrow = _arrow(text, index)
    text.remove(arrow.item)
    forget(text, arrow.rate.node.text)


ACTIONS: dict[str, Callable[..., None]] = {
    action.__name__: action
    for action in (
        *(add_state, rename_state, set_tags, set_initial, remove_state, place_states),
        *(add_transition, set_rate, set_event, remove_transition, set_clock, set_value),
    )
}


def _state(text: YamlText, name: str) -> Entry:
    states = {entry.name: entry for entry in entries(text, "states")}
    if name not in states:
        raise InputError(f"unknown state '{name}'", mend=did_you_mean(name, states))
    return states[name]


def _arrow(text: YamlText, index: int) -> Arrow:
    if not 0 <= index < len(listed := arrows(text)):
        raise InputError(f"there is no transition {index}")
    return listed[index]


def _new_name(text: YamlText, name: str) -> str:
    name = name.strip()
    if not name or ARROW.search(name) or not name.isprintable() or name == "<<" or name[0] in "“„”‘«":
        raise InputError(f"'{name}' cannot be the name of a state" if name else "a state needs a name")
    if any(entry.name == name for entry in entries(text, "states")):
        raise InputError(f"there is already a state '{name}'")
    return name


def _ends(source: str, target: str) -> str:
    return scalar(f"{source} -> {target}")
