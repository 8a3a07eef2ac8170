"""States that formulas mention, by name or by number. An edit must not change which they mean."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from derive.editing.outline import entries, tags_of
from derive.editing.text import YamlText, scalar
from derive.errors import InputError
from derive.model.model import subscripts_of
from derive.syntax.documents import Item

_OF_STATES = re.compile(r"\b(?:p|m|sojourn) ?\(((?:[^()]|\([^()]*\))*)\)")


def renamed_in_formulas(text: YamlText, name: str, to: str) -> list[tuple[Item, str]]:
    """The measures and the pauses of clocks that name the state. A bare word may mean something else."""
    others = {tag for state in entries(text, "states") for tag in tags_of(state)}
    others |= {
        e.name for part in ("parameters", "constants", "clocks", "measures") for e in entries(text, part)
    }
    is_bare = name not in others and not name[0].isdigit()
    word = re.escape(name)
    pattern = re.compile(rf"""(["']){word}\1|["'][^"']*["']""" + rf"|(?<![\w.])({word})(?![\w(])" * is_bare)
    is_word = to.isascii() and to.isidentifier() and to not in ("and", "or", "not")
    written = to if is_word else f"'{to}'" if '"' in to else f'"{to}"'
    renamed = [
        (item, pattern.sub(lambda match: written if match.lastindex else match[0], item.node.text))
        for item in _formulas(text)
    ]
    changed = [(item, scalar(new.strip())) for item, new in renamed if new != item.node.text]
    if changed and to in others:
        raise InputError(f"'{to}' already means something else, so the measures would change")
    return changed


@contextmanager
def keeping_numbers(text: YamlText, renamed: str | None = None) -> Iterator[None]:
    """Refuses an edit of the states after which a measure such as p(1, 2) would mean other ones."""
    before, names = _numbered_states(text), {state.name for state in entries(text, "states")}
    yield
    for number, state in _numbered_states(text).items():
        old = before.get(number, state)
        if old != state and not (old == renamed and state not in names):
            cause = f"in the measures, {number} would then mean the state {state} and not {old}"
            raise InputError(cause, mend=f"First write {old} there in place of {number}.")


def _numbered_states(text: YamlText) -> dict[str, str]:
    names = [state.name for state in entries(text, "states")]
    arguments = " ".join(found for item in _formulas(text) for found in _OF_STATES.findall(item.node.text))
    states = dict(zip(subscripts_of(names), names)) | {name: name for name in names}
    return {number: states[number] for number in re.findall(r"\b\d+\b", arguments) if number in states}


def _formulas(text: YamlText) -> list[Item]:
    formulas = [item for _, item in entries(text, "measures") if item and not item.is_mapping]
    for _, item in entries(text, "measures") + entries(text, "clocks"):
        pairs = item.pairs("a declaration") if item and item.is_mapping else []
        formulas += [value for key, value in pairs if key.text("a key").lower() in ("formula", "paused")]
    return formulas
