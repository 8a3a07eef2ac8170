"""Builds the parser of a grammar once, and keeps its tables where Python keeps the bytecode."""

from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import lark
from lark import Lark


class Token(lark.Token):
    """One that a reader makes for itself. Like a node of the tree, it tells where it is `at`."""

    __slots__ = ()

    @property
    def at(self) -> int:
        return self.start_pos or 0


def parser_for(name: str, **options: Any) -> Lark:
    """Building PRISM's takes longer than solving most models does.

    Lark checks that the tables fit the grammar, and builds them anew if they cannot be read or written.
    """
    grammar = Path(__file__).with_name(f"{name}.lark")
    tables = Path(cache_from_source(str(grammar))).with_suffix(".tables")
    with suppress(OSError):
        tables.parent.mkdir(parents=True, exist_ok=True)
    return Lark(grammar.read_text(encoding="utf-8"), parser="lalr", cache=str(tables), **options)
