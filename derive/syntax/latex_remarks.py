"""What stands beside a formula and is no part of it: words, equation numbers and units."""

import re
from collections.abc import Callable, Container, Iterator

from derive.syntax.latex_layout import EQUATION_NUMBER, LINE, WORDS
from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.latex_symbols import flat
from derive.syntax.tree import Source

OPENERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
OPENERS |= {r"\lvert": r"\rvert", r"\lfloor": r"\rfloor", r"\lceil": r"\rceil"}
CLOSERS = frozenset(OPENERS.values())

_WORD = re.compile(
    rf"(?<!\w)(for all|in which|{'|'.join(f'[{w[0]}{w[0].upper()}]{w[1:]}' for w in WORDS)})(?!\w)"
)
_TIME = r"hour|hr|h|day|year|yr|month|week|minute|min|second|sec|s|cycle|timeunit|unit(?:s?of)?time|unit"
_EVENTS = r"failures|repairs|occ\.?|occurrences"
_UNIT = re.compile(rf"[(\[]?(?:in|(?:{_EVENTS}|1)?(?:per|/))?({_TIME})s?(?:\^-1)?[)\]]?")
_NUMBER = r"[0-9.]+((cdot|\*)10\^-?[0-9]+)?"
_TEXT = re.compile(r"\\(text|[hm]box|mathrm|rm)")
_LEADERS = (r"\dots", ".", "-", "_")  # that lead the eye to an equation number; dashes only in a row
_LONGEST_REMARK = 24  # lexemes
_LONGEST_CONDITION = 40


def with_words(lexemes: list[Lexeme], knows: Callable[[str], bool]) -> list[Lexeme]:
    """Joins the letters of each word in WORDS, unless they are the model's own names."""
    letters = "".join(" " * one.spaced + (one.text if len(one.text) == 1 else "?") for one in lexemes)
    joined: list[Lexeme] = []
    taken = position = 0
    for match in _WORD.finditer(letters):
        word = match[0].replace(" ", "")
        if not (knows(word) or all(map(knows, word)) or word in ("As", "If", "So")):
            start = taken + len(letters[position : match.start()].replace(" ", ""))
            end = lexemes[start + len(word) - 1].end
            joined += [*lexemes[taken:start], lexemes[start]._replace(text=word.lower(), end=end)]
            taken, position = start + len(word), match.end()
    return joined + lexemes[taken:]


def outermost(lexemes: list[Lexeme]) -> Iterator[Lexeme]:
    """Those that no bracket or brace encloses."""
    level = 0
    for lexeme in lexemes:
        level += (lexeme.text in OPENERS) - (lexeme.text in CLOSERS)
        if not level:
            yield lexeme


def without_brackets_of_conditions(lexemes: list[Lexeme], relations: Container[str]) -> list[Lexeme]:
    """Puts semicolons for the brackets of a remark such as (t > 0) or (i = 1, 2)."""
    changed, level, start = list(lexemes), 0, 0
    for i, lexeme in enumerate(lexemes):
        start = start if level else i
        level += (lexeme.text in OPENERS) - (lexeme.text in CLOSERS)
        if level or lexeme.text != ")" or not start or i - start > _LONGEST_CONDITION:
            continue
        is_apart = lexemes[start].spaced or lexemes[start - 1].text in (LINE, ",")
        is_relation = any(one.text in relations for one in outermost(lexemes[start + 1 : i]))
        if is_apart and is_relation and not re.search(r"via=|until=|\w\(.*to", flat(lexemes[start:i])):
            changed[start], changed[i] = (lexemes[end]._replace(text=";") for end in (start, i))
    return changed


class Remarks:
    """Finds equation numbers and units. `defined` are the left sides of the text, whose names are neither."""

    def __init__(self, source: Source, knows: Callable[[str], bool], defined: list[list[Lexeme]]) -> None:
        names = {flat(side).replace("_", "") for side in defined if len(side) < _LONGEST_REMARK}
        self.source = source
        self.knows: Callable[[str], bool] = lambda name: name in names or knows(name)
        self.unit = ""

    def is_number(self, lexemes: list[Lexeme]) -> bool:
        """Whether they are such as (12), (3.4a), (3-5) or (A.1), also in braces."""
        text = "".join(lexeme.text for lexeme in lexemes[: _LONGEST_REMARK + 1])
        text = re.sub(r"[{} ]", "", text) if text.count("{") == text.count("}") else text
        return bool(EQUATION_NUMBER.match(text)) and not any(
            map(self.knows, re.findall(r"[A-Za-z]\d*", text))
        )

    def is_unit(self, lexemes: list[Lexeme], before: str = "") -> bool:
        """`before` is the formula that it follows in the same line, if that is short."""
        text = flat(lexemes) if len(lexemes) <= _LONGEST_REMARK else ""
        if not (match := _UNIT.fullmatch(text)):
            return False
        unit = match[1]
        is_upright = any(lexeme.text == f"{unit} " for lexeme in lexemes)
        if len(unit) == 1 and not (is_upright or re.fullmatch(_NUMBER, before) or "per" in text):
            return False
        if (self.knows(unit) or self.knows(f"{unit}s")) and not (is_upright and unit == "s"):
            return False
        if self.unit and self.unit[0] != unit[0]:
            cause = "the text has two units of time, and the model has none to convert between"
            raise self.source.error(cause, lexemes[0].at, "Keep the values in the unit of the rates.")
        self.unit = unit
        return True

    def stripped(self, lexemes: list[Lexeme], starts: bool) -> list[Lexeme]:
        """One line of a formula, without its unit or the number after a row of dots.

        With `starts`, it is the first of its statement. A number that only a space sets apart is refused.
        """
        cuts = range(max(1, len(lexemes) - _LONGEST_REMARK), len(lexemes))
        for cut in (cut for cut in cuts if self.is_number(lexemes[cut:])):
            if lexemes[cut - 1].text in _LEADERS[:2] or flat(lexemes[max(1, cut - 2) : cut]) in ("--", "__"):
                while cut > 1 and lexemes[cut - 1].text in _LEADERS:
                    cut -= 1
                return self.stripped(lexemes[:cut], starts)
            gap = self.source.text[lexemes[cut - 1].end : lexemes[cut].at]
            stands_out = re.search(r"[\s~&]$|\\[,;:]|space|skip|kern", gap) or _TEXT.search(
                self.source.text, lexemes[cut - 1].end, lexemes[-1].end
            )
            if stands_out and _ends_factor(lexemes[cut - 1]):
                raise self._doubt(lexemes[cut:])
        for cut in range(2, min(len(lexemes), _LONGEST_REMARK)) if starts else ():
            is_operator = lexemes[cut].text in ("+", "-", "*", "/", "^", r"\cdot")
            is_item = re.fullmatch(r"[0-9]+\.", flat(lexemes[:cut])) and lexemes[cut].text in ("(", r"\frac")
            is_apart = lexemes[cut].spaced or self.source.text.startswith("}", lexemes[cut - 1].end)
            is_apart = is_apart or (lexemes[0].text == "{" and lexemes[cut - 1].text == "}")
            if (is_item or self.is_number(lexemes[:cut])) and is_apart and not is_operator:
                raise self._doubt(lexemes[:cut])
        for cut in cuts:
            is_apart = (
                lexemes[cut].spaced or not lexemes[cut - 1].text.isalpha() or len(lexemes[cut].text) > 1
            )
            before = flat(lexemes[:cut]) if cut <= _LONGEST_REMARK else ""
            if is_apart and _ends_factor(lexemes[cut - 1]) and self._is_closing_unit(lexemes, cut, before):
                return lexemes[:cut]
        return lexemes

    def _is_closing_unit(self, lexemes: list[Lexeme], cut: int, before: str) -> bool:
        is_last_argument = (
            lexemes[cut].text == "{" and lexemes[cut - 1].text == "}" and not lexemes[cut].spaced
        )
        is_balanced = not sum((one.text in OPENERS) - (one.text in CLOSERS) for one in lexemes[cut:])
        return is_balanced and not is_last_argument and self.is_unit(lexemes[cut:], before)

    def _doubt(self, number: list[Lexeme]) -> Exception:
        cause = f"it is unclear whether {flat(number)} is a factor or the number of the equation"
        return self.source.error(cause, number[0].at, "Remove it, or join it to the formula by *.")


def _ends_factor(lexeme: Lexeme) -> bool:
    return lexeme.text in CLOSERS or (lexeme.text.strip("\\ ").isalnum() and lexeme.text != r"\cdot")
