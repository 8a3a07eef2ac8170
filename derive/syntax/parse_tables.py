"""Has Lark turn a grammar into the tables that parsers.py runs. They hold only lists, numbers and text."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from lark import Lark
from lark.grammar import Rule
from lark.lexer import TerminalDef


def tables_of(grammar: str, starts: list[str]) -> dict[str, Any]:
    """An action is the next state, or else the bitwise inverse of the number of the rule to apply."""
    lark = Lark(grammar, parser="lalr", start=starts)
    table = lark.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    numbers = {rule: ~k for k, rule in enumerate(lark.rules)}
    actions = [
        {str(symbol): numbers.get(goal, goal) for symbol, (_, goal) in table.states[state].items()}
        for state in range(len(table.states))
    ]
    ignored = [*map(str, lark.ignore_tokens)]
    # The first terminal that fits is taken, so this is the order that Lark's manual gives.
    terminals = sorted(
        lark.terminals, key=lambda t: (-t.priority, -t.pattern.max_width, -len(t.pattern.value), t.name)
    )
    contexts = [frozenset(t.name for t in terminals if t.name in row or t.name in ignored) for row in actions]
    scanners = {context: _scanner([t for t in terminals if t.name in context]) for context in set(contexts)}
    pieces, keywords = _scanner(terminals)
    return {
        "actions": actions,
        "rules": [*map(_reduction, lark.rules)],
        "ends": {start: (table.start_states[start], table.end_states[start]) for start in starts},
        "scanners": [scanners[context] for context in contexts],
        "scanner": ([("", "|".join(pattern for _, pattern in pieces))], keywords),
        "ignored": ignored,
        "signs": {str(t.name): t.pattern.value for t in terminals if t.pattern.type == "str"},
    }


def _scanner(terminals: Collection[TerminalDef]) -> tuple[list[tuple[str, str]], dict[tuple[str, str], str]]:
    """Patterns, each after the text that it must start with, and the keywords that are first read as names.

    Joined into one for each state of the parser, they would take longer to compile than a file to read.
    """
    keywords = {
        (str(general.name), word.pattern.value): str(word.name)
        for general in terminals
        for word in terminals
        if (general.pattern.type, word.pattern.type) == ("re", "str") and general.priority == word.priority
        if re.fullmatch(general.pattern.to_regexp(), word.pattern.value)
    }
    pieces = [
        (t.pattern.value if t.pattern.type == "str" else "", f"(?P<{t.name}>{t.pattern.to_regexp()})")
        for t in terminals
        if t.name not in keywords.values()
    ]
    return pieces, keywords


def _reduction(rule: Rule) -> tuple[str, int, str, bool, list[tuple[int | None, bool]]]:
    """What it gives, of how many parts, by which method, whether a sole child stands for it, its children."""
    name = str(rule.origin.name)
    method = "" if name.startswith("_") else str(rule.alias or name)
    return name, len(rule.expansion), method, rule.options.expand1 and not rule.alias, [*_children(rule)]


def _children(rule: Rule) -> Iterator[tuple[int | None, bool]]:
    """The position of each, or None for an absent [option], and whether it is a list to be spliced in."""
    parts = enumerate(rule.expansion)
    for is_absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if is_absent:
            yield None, False
            continue
        position, part = next(parts)
        if not getattr(part, "filter_out", False):
            yield position, not part.is_term and part.name.startswith("_")
