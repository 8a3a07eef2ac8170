"""What a user may choose when a model is loaded, in place of what its file says."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace

from derive.errors import InputError, Place, did_you_mean
from derive.model.model import StateModel, spelling_in
from derive.model.rule_text import RuleText, mentioned
from derive.model.sets import StateScope
from derive.records import record
from derive.syntax.masking import mask, unmask
from derive.syntax.plain import no_keywords, parse
from derive.syntax.tree import Source

_CONDITION = re.compile(r"[<>=!&|≤≥≠]|\b(and|or|not)\b")


@record()
class Choices:
    constants: Mapping[str, int] = field(default_factory=dict)
    clocks: Mapping[str, str] = field(default_factory=dict)
    up: Sequence[str] = ()  # each a state, a tag, a condition, or several of these between commas
    initial: str | None = None
    free: Sequence[str] = ()  # constants that stay symbolic


def with_free_sizes(model: StateModel, choices: Choices, text: RuleText | None) -> StateModel:
    """Any other name that is to be free must have become a parameter, or have been one anyway."""
    for name in choices.free:
        if not spelling_in([*model.constants, *model.parameters, *model.definitions.constants], name):
            mend = did_you_mean(name, [*model.constants, *model.parameters])
            raise InputError(f"the model has no constant '{name}'", Place("--free"), mend)
    sizes = tuple(name for name in model.constants if spelling_in(choices.free, name))
    if text and choices.up:  # as a condition, unless it lists states by name
        entries = [f"({text.tags[entry].text if entry in text.tags else entry})" for entry in choices.up]
        tags = {name: source for name, source in text.tags.items() if name != "up"}
        if all(_CONDITION.search(entry) and not mentioned(["up"], entry) for entry in entries):
            tags["up"] = Source(" or ".join(entries), Place("--up"))
        text = text._replace(tags=tags)
    if text and choices.initial is not None:
        text = text._replace(initial={})
    return replace(model, sizes=sizes, rule_text=text) if sizes else model


def chosen_states(model: StateModel, entries: Sequence[str], place: Place) -> frozenset[int]:
    return frozenset(state for entry in entries for state in _states(model, entry.strip(), place))


def _states(model: StateModel, text: str, place: Place) -> Iterator[int]:
    parts = [unmask(part).strip() for part in re.split("[,;]", mask(text))]
    spaceless = text.replace(" ", "")
    if text in model.index:
        yield model.index[text]
    elif text in model.tags:
        yield from model.tags[text]
    elif len(parts) > 1 and any(parts):
        yield from chosen_states(model, list(filter(None, parts)), place)
    elif len(same := [i for name, i in model.index.items() if name.replace(" ", "") == spaceless]) == 1:
        yield same[0]
    elif _CONDITION.search(text) or text in model.variables or text in model.definitions.formulas:
        source = Source(text, place)
        yield from StateScope(source, model).states(parse(source, (), no_keywords))
    else:
        known = [*model.tags, *model.definitions.formulas, *model.states]
        raise InputError(f"unknown state '{text}'", place, did_you_mean(text, known))
