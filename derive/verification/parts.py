"""The sides of a text's statements. A side is a name, which may be defined there, or a formula."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from derive.errors import InputError, Place
from derive.syntax.latex import name_in, parse_latex
from derive.syntax.latex_layout import PROSE
from derive.syntax.latex_lexemes import RAISED, Lexeme
from derive.syntax.latex_symbols import flat, is_symbolic
from derive.syntax.names import GREEK, spelled
from derive.syntax.plain import parse
from derive.syntax.plain_tokens import names_before_brackets
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source, children
from derive.verification.names import Names

_LONGEST_NAME = 60  # lexemes
_HEAD = re.compile(r"([^\W\d][^()\[\]^]*(?:\^\([\d,]+\)|\^[A-Za-z]+)?) ?(?:[(\[]([\w.,]+)[)\]])?")
_PLAIN_HEAD = re.compile(r"\w+(\.[0-9]+|\^\([0-9,]+\))?( ?[(\[][\w.,∞ ]+[)\]])?")
_NO_LETTER = re.compile(f"[{RAISED}¼-¾⅐-⅞]")  # though Python counts them as such
# What plain text would take for arithmetic: p11.2, p_11^(2), Maple's lambda[1], MATLAB's lambda(1).
_MARKED = re.compile(
    r"(?<![^\W\d])([^\W\d]\w*+)(\.[0-9]+|\^\([0-9,]+\)|\[[0-9, ]+\]|\[[A-Za-z]+\]|\([0-9]+\))"
)
_FACTORIAL = re.compile(r"(?<![\w.])([0-9]{1,3}|[a-z])!(?![!=])")


class Head(NamedTuple):
    """A side that is one name, such as N_1, D(s) or A(∞)."""

    name: str
    variables: tuple[str, ...] = ()
    point: str = ""  # an argument that is no variable, as in D(0)

    @staticmethod
    def of(text: str) -> "Head":
        if not (match := _HEAD.fullmatch(text)) or not match[2]:
            return Head(text.strip())
        arguments = tuple(match[2].split(","))
        if all(argument[:1].isalpha() and argument not in ("inf", "infty") for argument in arguments):
            return Head(match[1].strip(), arguments)
        return Head(match[1].strip(), (), "infty" if match[2] == "inf" else match[2])

    @property
    def full(self) -> str:
        """The name of the value. D(s) defines D, but D(0) defines only D(0)."""
        return f"{self.name}({self.point})" if self.point else self.name

    def __str__(self) -> str:
        return f"{self.name}({', '.join(self.variables)})" if self.variables else self.full


@dataclass(eq=False)
class Part:
    """One side of a statement. Offsets in `tree` count from `start` in the text of `source`."""

    lexemes: list[Lexeme]
    source: Source
    is_latex: bool
    names: Names
    name: str = ""  # of what it defines
    variables: dict[str, str] = field(
        default_factory=dict
    )  # of the function that it defines -> their symbols

    @property
    def start(self) -> int:
        return 0 if self.is_latex else self.lexemes[0].at

    def error(self, cause: str, mend: str | None = None) -> InputError:
        return self.source.error(cause, self.lexemes[0].at, mend)

    @cached_property
    def own_source(self) -> Source:
        """The text that the offsets in `tree` point into."""
        if self.is_latex:
            return self.source
        text, place = self.source.text, self.source.place
        if place and place.line:
            place = Place(place.file, place.line + text.count("\n", 0, self.start))
        return Source(text[self.start : self.lexemes[-1].end], place)

    @cached_property
    def head(self) -> Head | None:
        if len(self.lexemes) > _LONGEST_NAME or not _HEAD.fullmatch(text := self._spelled()):
            return None
        head, names = Head.of(text), self.names
        words = head.name.split()
        is_prose = words[0] == "Delta" or all(
            re.fullmatch("[A-Za-z]{2,}", word) and word not in GREEK.values() and not names.is_function(word)
            for word in words
        )
        if any(map(names.is_parameter, [head.name, *words])) or (len(words) > 1 and not is_prose):
            return None
        is_power = head.name.startswith("e^") or names.knows(head.name.partition("^")[2] or "?")
        is_call = not re.fullmatch("[0-9.]*|infty", head.point) or (
            head.name != str(head) and names.is_function(head.name)
        )
        return None if is_power or is_call or names.is_multiple_of_measure(head.name) else head

    def _spelled(self) -> str:
        """The side as a name, if it holds nothing that a name cannot."""
        text = self.source.text[self.lexemes[0].at : self.lexemes[-1].end]
        if "\\" not in self.source.text and _PLAIN_HEAD.fullmatch(text) and not _NO_LETTER.search(text):
            text = re.sub(r"\[([0-9]+)\]", r"_\1", text.replace(" ", "").replace("∞", "infty"))
            return re.sub(r"\w+", lambda word: spelled(word[0]), text)
        if self.lexemes[0].text == self.lexemes[-1].text == PROSE:
            return "label"
        if self._is_prose():
            return re.sub(r"\W", "", flat(self.lexemes))
        level, has_script = 0, False
        for before, lexeme in pairwise([self.lexemes[0], *self.lexemes]):
            level += (lexeme.text in ("{", "(", "[")) - (lexeme.text in ("}", ")", "]"))
            is_letter = is_symbolic(lexeme) and not lexeme.text.isdigit() and before.text not in ("_", "^")
            if has_script and is_letter and not level:
                return ""  # a second factor, as in p_{01}p_{10}
            has_script = has_script or (not level and lexeme.text in ("_", "^"))
            if not (
                is_symbolic(lexeme) or lexeme.text in (*"{}()[]_^'*.,",) or (level and lexeme.text in "+-")
            ):
                return ""
        try:
            name = name_in(self.lexemes, self.source)
        except InputError:
            return ""
        is_product = "*" in name and ("^" not in text or re.search(r"\*[^*'(]", name))
        return "" if is_product or re.search(r"^[^_]*[-+]|\D\.", name) else name

    def _is_prose(self) -> bool:
        r"""Whether the side is one \text{...} of words, as in \text{Availability (steady state)}."""
        first = self.lexemes[0]
        is_text = first.text == "{" and self.source.text.startswith((r"\text", r"\mbox"), first.at)
        inside = self.lexemes[1:-1]
        is_one = not any(lexeme.text == "{" for lexeme in inside)
        return is_text and is_one and bool(re.fullmatch(r"[A-Za-z]{4}[A-Za-z(),.-]*", flat(inside)))

    @cached_property
    def tree(self) -> Node:
        if self.lexemes[-1].text == r"\%" or (not self.is_latex and self.lexemes[-1].text == "%"):
            if len(self.lexemes) > 5 and flat(self.lexemes[-5:-1]) in ("cdot100", "*100"):
                return Part(self.lexemes[:-5], self.source, self.is_latex, self.names).tree
            number = Part(self.lexemes[:-1] or self.lexemes, self.source, self.is_latex, self.names)
            if len(self.lexemes) > 1 and isinstance(number.tree, Number):
                return Operation("/", (number.tree, Number(Fraction(100))), number.tree.at)
        if self.is_latex:
            return parse_latex(self.lexemes, self.source, self.names)
        text, names = self.own_source.text, self.names
        functions = {
            name for name, argument in names_before_brackets(text) if names.applies(spelled(name), argument)
        }
        return parse(self.own_source, functions, symbols=self._marked_names(text))

    def _marked_names(self, text: str) -> Iterator[tuple[Node, int]]:
        for match in _FACTORIAL.finditer(text):
            at = match.start()
            operand = Number(Fraction(match[1]), at=at) if match[1].isdigit() else Name(match[1], at)
            yield Call("factorial", (operand,), at=at), len(match[0])
        for match in _MARKED.finditer(text):
            base, mark = spelled(match[1]), match[2].replace(" ", "")
            name = f"{base}_{mark[1:-1]}" if mark[0] in "[(" else base + mark
            if mark[1].isalpha() and (self.names.knows(mark[1:-1]) or not self.names.is_parameter(name)):
                continue
            if mark[0] == "(" and (self.names.knows(base) or not self.names.is_parameter(name)):
                continue
            if mark[0] == "." or self.names.knows(name):
                yield Name(name, match.start()), len(match[0])

    @property
    def roots(self) -> set[str]:
        """The variables of its sums over roots."""
        nodes = nodes_in(self.tree) if "Lambda" in self.mentions else ()
        bound = (node.arguments[0] for node in nodes if isinstance(node, Call) and node.function == "Lambda")
        return {node.text for node in bound if isinstance(node, Name)}

    @cached_property
    def mentions(self) -> list[str]:
        """The names and functions in the formula, each once. A call on one word is also listed in full."""
        return list(dict.fromkeys(name for node in nodes_in(self.tree) for name in names_of(node)))


@dataclass(eq=False)
class Chain:
    """Sides with = or ≈ between them. The flags are those of the statement."""

    sides: list[Part]
    relations: list[str]
    explains: bool = False
    supposes: bool = False


def names_of(node: Node) -> list[str]:
    if isinstance(node, Call):
        written = getattr(node.arguments[0], "text", "") if len(node.arguments) == 1 else ""
        return [f"{node.function}({written})"] * bool(written) + [node.function]
    return [node.text] if isinstance(node, Name) else []


def nodes_in(tree: Node) -> Iterator[Node]:
    pending = [tree]
    while pending:
        yield (node := pending.pop())
        pending += children(node)
