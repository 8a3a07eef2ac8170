"""Parameters and clocks that declare themselves when a rate first uses them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count

from derive.algebra.distributions import FAMILIES
from derive.editing.outline import Entry, distribution_in, entries
from derive.editing.text import YamlText, scalar
from derive.errors import DeriveError, InputError, did_you_mean
from derive.model.formulas import MATH_FUNCTIONS
from derive.syntax.names import is_identifier, key, spelled
from derive.syntax.plain import names_in, parse
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source, children

_DISTRIBUTIONS = {*FAMILIES, "sum", "mixture"}
_DENSITY = re.compile(r"([^\W\d]\w*) ?\( ?t ?\)")  # g(t), as papers label an arrow


def declared_rate(text: YamlText, rate: str) -> str:
    """Declare the new names in a rate as it was typed, and give it as the file writes it."""
    rate = rate.strip()
    head, _, arguments = rate.partition("(")
    is_product = head.strip() == "gamma" and "," not in arguments
    if arguments and head.strip() in _DISTRIBUTIONS and not is_product:
        return _new_clock(text, rate)
    for name in _DENSITY.findall(rate) if "t" not in _declared(text) else ():
        if name not in MATH_FUNCTIONS and key(name) not in _declared(text, ["clocks"]):
            set_clock(text, name, "general")
        rate = re.sub(rf"{re.escape(name)} ?\( ?t ?\)", name, rate) if name not in MATH_FUNCTIONS else rate
    tree = parse(Source(rate), MATH_FUNCTIONS)
    is_branch = any(key(name) in _declared(text, ["clocks"]) for name in _names(tree))
    _declare(text, tree, set(_names(tree) if is_branch else _complemented(tree)))
    return rate


def set_clock(text: YamlText, name: str, distribution: str) -> None:
    """Declare a clock, or change its distribution."""
    distribution = distribution.strip()
    if key(name) in _declared(text).keys() - _declared(text, ["clocks"]).keys():
        raise InputError(f"{name} is a parameter or a constant, so it cannot be a clock")
    if distribution != "general":
        tree = parse(Source(distribution), {*_DISTRIBUTIONS, *MATH_FUNCTIONS}, lambda *_: True)
        if not isinstance(tree, Call):
            mend = "Write general, or one such as erlang(2, mu)."
            raise InputError("this is not a distribution", mend=mend)
        _declare(text, tree, set())
    if (old := _declared(text, ["clocks"]).get(key(name))) and old.value:
        item = distribution_in(old.value)
        text.replace((item, scalar(distribution)))
        forget(text, item.node.text)
    else:
        text.add("clocks", f"{_checked(name)}: {scalar(distribution)}")


def set_value(text: YamlText, name: str, value: str | float) -> None:
    """Give a parameter a default, and keep its description."""
    parameters, new = _declared(text, ["parameters"]), scalar(str(value))
    if key(name) not in parameters:
        raise InputError(f"there is no parameter '{name}'", mend=did_you_mean(name, parameters))
    entry, details = parameters[key(name)]
    if not details:
        text.replace((entry, f"{entry.text('a name')}: {new}"))
    elif details.is_mapping:
        if old := next((v for k, v in details.pairs(name) if k.text("a key").lower() == "value"), None):
            text.replace((old, new))
        else:
            text.append(details, f"value: {new}")
    elif details.is_empty or re.fullmatch(r"[-+\d.eE/*^%() ]+", details.text(name)):
        text.replace((details, new))
    else:
        text.replace((details, f"{{about: {scalar(details.text(name))}, value: {new}}}"))


def forget(text: YamlText, formula: str) -> None:
    """Take out the declarations that only a deleted formula needed, unless they say something more."""
    for name in _keys_in(formula):
        entry = _declared(text, ["parameters", "clocks"]).get(name)
        if not entry or not _is_bare(entry) or (entry.value and text.is_commented(entry.key)):
            continue
        assert text.root
        waiting, uses = [text.root.node], 0
        while waiting:
            waiting += (node := waiting.pop()).children
            uses += name in _keys_in(node.text)
        if uses == 1:
            text.remove(entry.key)


def _is_bare(entry: Entry) -> bool:
    if not entry.value or entry.value.is_empty or entry.value.node.text == "general":
        return True
    words = [child.text for child in entry.value.node.children]
    return entry.value.is_mapping and words in ([], ["range", "probability"])


def _keys_in(formula: str) -> set[str]:
    words = set(re.findall(r"[^\W\d]\w*", formula))
    with suppress(DeriveError):  # any text of the file comes here, and most of it is no formula
        words |= names_in(formula)
    return set(map(key, words))


def _declared(
    text: YamlText, sections: Iterable[str] = ("parameters", "constants", "clocks", "measures")
) -> dict[str, Entry]:
    return {key(entry.name): entry for section in sections for entry in entries(text, section)}


def _new_clock(text: YamlText, distribution: str) -> str:
    taken = {*_declared(text), *_keys_in(distribution)}
    name = next(name for i in count() if (name := f"g{i or ''}") not in taken)
    set_clock(text, name, distribution)
    return name


def _declare(text: YamlText, tree: Node, probabilities: set[str]) -> None:
    for name in _names(tree):
        if key(name) in _declared(text):
            continue
        if "parameters" not in text.sections:
            text.set("parameters", "[]")
        details = ": {range: probability}" if name in probabilities else ""
        section = text.sections["parameters"]
        empty = "" if section.is_list else ": {}" if section.node.bracketed else ":"
        text.add("parameters", _checked(name) + (details or empty))


def _checked(name: str) -> str:
    if not is_identifier(spelled(name)):
        raise InputError(f"'{name}' cannot be a name", mend="Use Latin or Greek letters, and digits.")
    return name


def _names(node: Node) -> Iterator[str]:
    if isinstance(node, Name):
        yield node.text
    for child in children(node):
        yield from _names(child)


def _complemented(node: Node) -> Iterator[str]:
    """The names c of the factors 1 - c, which would make a rate negative if they were no probabilities."""
    for factor in node.operands if isinstance(node, Operation) and node.operator == "*" else [node]:
        match factor:
            case Operation("+", (Number(value=1), Operation("neg", (Name(name),)))):
                yield name
