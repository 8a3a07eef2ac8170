"""The paper's own numbering of the states, which then holds for P_i, p_ij and sojourn times alike."""

import re
from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property

from derive.errors import InputError, did_you_mean
from derive.model.measures import bind
from derive.model.model import StateModel, spelling_in
from derive.records import record
from derive.syntax.tree import Source

_LABEL = re.compile(r"[A-Za-z0-9]{1,8}(,[A-Za-z0-9]{1,8}){0,5}")


@record(eq=False)
class _Relabelled(StateModel):
    subscripts: tuple[str, ...] = ()

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return self.subscripts


def read_labels(model: StateModel, given: Mapping[str, Source]) -> dict[str, int]:
    """Each label with its state, in the paper's order."""
    if not given:
        return {label: state for state, label in enumerate(model.labels)}
    labels: dict[str, int] = {}
    for written, name in given.items():
        if not _LABEL.fullmatch(label := re.sub(r"[\s()]", "", written)):
            raise InputError(f"'{written}' is not a subscript", name.place, "Use a few letters and digits.")
        if (state := state_named(model, name)) in labels.values() or label in labels:
            raise InputError(f"{name.text} or its label is given twice", name.place)
        labels[label] = state
    return labels


def relabelled(model: StateModel, given: Mapping[str, Source]) -> StateModel:
    if not given:
        return model
    by_state = {state: label.replace(",", "x") for label, state in read_labels(model, given).items()}
    subscripts = tuple(by_state.get(state, f"other{state:04}") for state in range(len(model.states)))
    made = _Relabelled(**{one.name: getattr(model, one.name) for one in fields(model)}, subscripts=subscripts)
    for name, source in model.measures.items():
        if bind(made, name) is not bind(model, name):
            cause = f"the measure '{name}' names states by numbers that `states` gives to others"
            raise InputError(cause, source.place, "Use the states' names in it.")
    return made


def state_named(model: StateModel, written: Source) -> int:
    text, index = written.text, model.index
    for name in (text, text.replace(" ", ""), spelling_in(index, re.sub(r"[{}$]", "", text))):
        if name and name in index:
            return index[name]
    raise InputError(f"unknown state '{text}'", written.place, did_you_mean(text, index))
