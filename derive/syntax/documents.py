"""YAML with line numbers. Every scalar stays text, so that 00, 1e3, on and no are what was typed."""

from collections.abc import Collection

from derive.errors import InputError, Place, did_you_mean
from derive.records import record
from derive.syntax.composing import Node, compose
from derive.syntax.tree import Source

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_flag(text: str, what: str, place: Place) -> bool:
    if text.lower() not in _FLAGS:
        raise InputError(f"{what} must be true or false, not '{text}'", place)
    return _FLAGS[text.lower()]


@record()
class Item:
    """A node of a document. Each accessor takes `what`, the item's name in an error."""

    node: Node
    file: str

    @property
    def place(self) -> Place:
        return Place(self.file, self.node.line)

    @property
    def is_mapping(self) -> bool:
        return self.node.kind == "mapping"

    @property
    def is_list(self) -> bool:
        return self.node.kind == "list"

    @property
    def is_empty(self) -> bool:
        return self.node.kind == "scalar" and self.node.text in ("", "~", "null") and not self.node.quoted

    def error(self, cause: str, mend: str | None = None) -> InputError:
        return InputError(cause, self.place, mend)

    def text(self, what: str) -> str:
        if self.node.kind != "scalar":
            mend = "Put it in quotes if it holds brackets, a colon or a comma."
            raise self.error(f"{what} must be one value, not a list or a mapping", mend)
        return self.node.text.strip()

    def source(self, what: str) -> Source:
        return Source(self.text(what), self.place)

    def flag(self, what: str) -> bool:
        return read_flag(self.text(what), what, self.place)

    def items(self, what: str) -> list["Item"]:
        if self.is_empty:
            return []
        if not self.is_list:
            raise self.error(f"{what} must be a list")
        return [Item(node, self.file) for node in self.node.children]

    def pairs(self, what: str) -> list[tuple["Item", "Item"]]:
        """Keys and values in order; a repeated key is an error."""
        if self.is_empty:
            return []
        if not self.is_mapping:
            raise self.error(f"{what} must be a mapping, written 'name: value'")
        children = [Item(node, self.file) for node in self.node.children]
        pairs: dict[str, tuple[Item, Item]] = {}
        merged: list[Item] = []
        previous, line = "", 0
        for key, value in zip(children[::2], children[1::2]):
            name = key.text(f"a key of {what}")
            if previous[-1:].isdigit() and name[:1].isdigit() and value.is_empty and key.node.line == line:
                cause = f"the comma in '{previous},{name}' ends the value"
                raise key.error(cause, "Write decimals with a point, as in 0.5.")
            if name in pairs:
                raise key.error(f"duplicate key '{name}' in {what}, first on line {pairs[name][0].node.line}")
            if name == "<<":
                merged += value.items(what) if value.is_list else [value]
            else:
                pairs[name] = key, value
            previous, line = value.node.text, value.node.line
        for other in merged:
            for key, value in other.pairs(what):
                pairs.setdefault(key.text(what), (key, value))
        return list(pairs.values())

    def fields(
        self, what: str, allowed: Collection[str], required: Collection[str] = ()
    ) -> dict[str, "Item"]:
        """A mapping whose keys are fixed words, in any letter case."""
        fields: dict[str, Item] = {}
        for key, value in self.pairs(what):
            word = key.text(what).lower()
            if word not in allowed:
                mend = "Put a space after the colon." if ":" in word else did_you_mean(word, allowed)
                if value.is_empty and any(other.node.line == key.node.line for other in fields.values()):
                    mend = "If it belongs to the value before it, put that value in quotes."
                raise key.error(f"unknown key '{key.text(what)}' in {what}", mend)
            if word in fields:
                raise key.error(f"duplicate key '{word}' in {what}")
            fields[word] = value
        for word in required:
            if word not in fields:
                raise self.error(f"{what} has no '{word}'")
        return fields


def read_document(text: str, file: str) -> Item:
    return Item(compose(text, file), file)


def check_format(fields: dict[str, Item], newest: int) -> None:
    """Refuse a file written for a later release, whose meaning this one cannot know."""
    if "format" in fields:
        version = fields["format"].text("format")
        if version.removesuffix(".0") not in map(str, range(1, newest + 1)):
            mend = f"This release reads format {newest}; a later format needs a later release."
            raise fields["format"].error(f"unknown format '{version}'", mend)
