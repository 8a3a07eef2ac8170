"""Parses by the LALR tables of a grammar. Lark builds them once, and they are kept beside the bytecode.

Importing Lark and loading its own cache would take a sixth of a short command.
"""

import marshal
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

END = "$END"  # the type of the token after the last

_compiled = cache(re.compile)


class Token(str):
    """The text as typed. A reader may change its `type` and `value` before it is parsed."""

    type: str
    value: Any
    at: int

    def __new__(cls, kind: str, text: str, at: int = 0) -> "Token":
        token = str.__new__(cls, text)
        token.type, token.value, token.at = kind, text, at
        return token


class UnexpectedToken(Exception):
    def __init__(self, token: Token) -> None:
        self.token = token


class UnexpectedCharacter(Exception):
    def __init__(self, character: str, at: int) -> None:
        self.character, self.at = character, at


class Grammar:
    """The builder has a method for each rule or alias, which takes its children."""

    def __init__(self, name: str, builder: object, *starts: str) -> None:
        self.tables = _tables(name, list(starts or ["start"]))
        self.signs: dict[str, str] = self.tables["signs"]  # the text of each terminal that has only one
        self.rules = [
            (gives, size, method and getattr(builder, method, None), is_thin, children)
            for gives, size, method, is_thin, children in self.tables["rules"]
        ]

    def tokens(self, text: str, states: list[int] | None = None, at: int = 0) -> Iterator[Token]:
        """With the `states` of a parser, only what it can take next is looked for."""
        tables, ignored = self.tables, self.tables["ignored"]
        while at < len(text):
            pieces, keywords = tables["scanners"][states[-1]] if states else tables["scanner"]
            for start, pattern in pieces:
                if text.startswith(start, at) and (found := _compiled(pattern).match(text, at)):
                    break
            else:
                if states:
                    raise UnexpectedToken(next(self.tokens(text, None, at)))
                raise UnexpectedCharacter(text[at], at)
            if (kind := found.lastgroup) not in ignored:
                yield Token(keywords.get((kind, found[0]), kind), found[0], at)
            at = found.end()


class Parser:
    """One run through a text, a token at a time."""

    def __init__(self, grammar: Grammar, start: str = "start") -> None:
        self._actions, self._rules = grammar.tables["actions"], grammar.rules
        first, self._last = grammar.tables["ends"][start]
        self.states: list[int] = [first]
        self._values: list[Any] = []

    def accepted(self) -> set[str]:
        """The terminals and rules that may come next."""
        return set(self._actions[self.states[-1]])

    def finish(self, at: int = 0) -> Any:
        self.feed(Token(END, "", at))
        return self._values[-1]

    def feed(self, token: Token) -> None:
        actions, rules, states, values = self._actions, self._rules, self.states, self._values
        while (action := actions[states[-1]].get(token.type)) is not None:
            if action >= 0:
                states.append(action)
                values.append(token)
                return
            gives, size, method, is_thin, children = rules[~action]
            if is_thin and size == 1 and children == _SOLE:
                states[-1] = actions[states[-2]][gives]
            else:
                first = len(values) - size
                parts = _gathered(values, first, children)
                value = parts[0] if is_thin and len(parts) == 1 else parts if method == "" else method(*parts)
                del values[first:], states[first + 1 :]
                values.append(value)
                states.append(actions[states[-1]][gives])
            if token.type == END and states[-1] == self._last:
                return
        raise UnexpectedToken(token)


_SOLE = [(0, False)]


def _gathered(values: list[Any], first: int, children: list[tuple[int | None, bool]]) -> list[Any]:
    parts: list[Any] = []
    for position, is_list in children:
        child: Any = None if position is None else values[first + position]
        if not is_list:
            parts.append(child)
        elif parts:
            parts += child
        else:
            parts = child  # not copied, so that a long list takes linear time
    return parts


def _tables(name: str, starts: list[str]) -> Any:
    """They are built anew if the grammar or their layout has changed, or if they cannot be kept."""
    file = Path(__file__).with_name(f"{name}.lark")
    sources = [path.read_text(encoding="utf-8") for path in (file, file.with_name("parse_tables.py"))]
    kept = Path(cache_from_source(str(file))).with_suffix(".lalr")
    with suppress(OSError, EOFError, ValueError, TypeError):
        origin, tables = marshal.loads(kept.read_bytes())
        if origin == [*sources, *starts]:
            return tables
    from derive.syntax.parse_tables import tables_of

    tables = tables_of(sources[0], starts)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")  # another process must not see half a file
        draft.write_bytes(marshal.dumps(([*sources, *starts], tables)))
        draft.replace(kept)
    return tables
