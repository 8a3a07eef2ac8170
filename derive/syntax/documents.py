"""YAML with line numbers. Every scalar stays text, so that 00, 1e3, on and no are what was typed."""

from collections.abc import Collection
from dataclasses import dataclass

import yaml

from derive.errors import InputError, Place, did_you_mean
from derive.syntax.tree import Source

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


@dataclass(frozen=True)
class Item:
    """A node of a document. Each accessor takes `what`, the item's name in an error."""

    node: yaml.Node
    file: str

    @property
    def place(self) -> Place:
        return Place(self.file, self.node.start_mark.line + 1)

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.node, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self.node, yaml.SequenceNode)

    @property
    def is_empty(self) -> bool:
        return self.node.value in ("", "~", "null") and not getattr(self.node, "style", None)

    def error(self, cause: str, mend: str | None = None) -> InputError:
        return InputError(cause, self.place, mend)

    def text(self, what: str) -> str:
        if not isinstance(self.node, yaml.ScalarNode):
            mend = "Put it in quotes if it holds brackets, a colon or a comma."
            raise self.error(f"{what} must be one value, not a list or a mapping", mend)
        return str(self.node.value).strip()

    def source(self, what: str) -> Source:
        return Source(self.text(what), self.place)

    def flag(self, what: str) -> bool:
        word = self.text(what).lower()
        if word not in _FLAGS:
            raise self.error(f"{what} must be true or false, not '{word}'")
        return _FLAGS[word]

    def items(self, what: str) -> list["Item"]:
        if self.is_empty:
            return []
        if not self.is_list:
            raise self.error(f"{what} must be a list")
        return [Item(node, self.file) for node in self.node.value]

    def pairs(self, what: str) -> list[tuple["Item", "Item"]]:
        """Keys and values in order; a repeated key is an error."""
        if self.is_empty:
            return []
        if not self.is_mapping:
            raise self.error(f"{what} must be a mapping, written 'name: value'")
        pairs = [(Item(key, self.file), Item(value, self.file)) for key, value in self.node.value]
        seen: dict[str, Item] = {}
        for key, _ in pairs:
            name = key.text(f"a key of {what}")
            if name in seen:
                raise key.error(f"duplicate key '{name}' in {what}, first on line {seen[name].place.line}")
            seen[name] = key
        return pairs

    def fields(self, what: str, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, "Item"]:
        """A mapping whose keys are fixed words, in any letter case."""
        fields: dict[str, Item] = {}
        for key, value in self.pairs(what):
            word = key.text(what).lower()
            if word not in allowed:
                raise key.error(f"unknown key '{key.text(what)}' in {what}", did_you_mean(word, allowed))
            if word in fields:
                raise key.error(f"duplicate key '{word}' in {what}")
            fields[word] = value
        for word in required:
            if word not in fields:
                raise self.error(f"{what} has no '{word}'")
        return fields


def read_document(text: str, file: str) -> Item:
    try:
        node = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML: {error.problem}", Place(file, line)) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {error}", Place(file)) from None
    if node is None:
        raise InputError("the file is empty", Place(file))
    return Item(node, file)


def check_format(fields: dict[str, Item], newest: int) -> None:
    """Refuse a file written for a later release, whose meaning this one cannot know."""
    if "format" in fields:
        version = fields["format"].text("format")
        if version not in map(str, range(1, newest + 1)):
            mend = f"This release reads format {newest}; a later format needs a later release."
            raise fields["format"].error(f"unknown format '{version}'", mend)
