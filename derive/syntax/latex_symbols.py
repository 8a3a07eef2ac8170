r"""One symbol in LaTeX, with its accents, subscript and marks, and the name that it has in the tree.

\lambda_{1} is `lambda_1`, \bar{g}_1 is `g_1~bar`, g^{*\prime} is `g*'` and p_{13}^{(2)} is `p_13^(2)`.
"""

import re
from dataclasses import dataclass, field

from derive.syntax.latex_lexemes import Lexeme, take_argument
from derive.syntax.names import GREEK
from derive.syntax.spelled_calls import HYPERBOLIC
from derive.syntax.tree import Source

_VARIANTS = ("varepsilon", "vartheta", "varphi", "varrho", "varsigma", "varpi")
_FUNCTIONS = ("exp", "ln", "log", "sin", "cos", "min", "max", *HYPERBOLIC)
_LETTERS = {f"\\{name}" for name in (*GREEK.values(), *_VARIANTS, *_FUNCTIONS, "ell", "infty")}
_ACCENTS = {f"\\{name}" for name in ("bar", "hat", "tilde", "dot", "ddot", "vec", "check")}
_ACCENTS |= {r"\mathbf", r"\mathsf", r"\mathcal", r"\mathbb"}
_MARKS = {"*": "*", "'": "'", r"\dagger": "†", r"\circ": "°", r"\sim": "~tilde"}
_LABEL = re.compile(r"\([0-9]+(,[0-9]+)*\)")


@dataclass
class Symbol:
    base: str
    at: int
    index: str = ""
    accents: str = ""
    marks: str = ""
    label: str = ""  # a superscript that is no exponent
    exponent: list[Lexeme] = field(default_factory=list)
    bare_digit: bool = False  # it ends in a subscript of one digit without braces, as in p_0

    @property
    def name(self) -> str:
        marks = self.marks.replace("'", "") + "'" * self.marks.count("'")
        index, label = self.index and f"_{self.index}", self.label and f"^{self.label}"
        return f"{self.base}{index}{self.accents}{marks}{label}"


def flat(lexemes: list[Lexeme]) -> str:
    return "".join(lexeme.text.strip("\\ {}") for lexeme in lexemes)


def is_letter(lexeme: Lexeme) -> bool:
    return len(lexeme.text) == 1 and lexeme.text.isalpha()


def is_symbolic(lexeme: Lexeme) -> bool:
    """Whether it is a letter, a word, a digit or an accent."""
    return lexeme.text in _LETTERS or lexeme.text in _ACCENTS or lexeme.text[:1].isalnum()


def take_symbol(pending: list[Lexeme], source: Source) -> Symbol | None:
    """Pop a symbol with all its scripts off a list that is in reverse order, if one comes next."""
    if symbol := _nucleus(pending, source):
        take_scripts(symbol, pending, source)
    return symbol


def take_scripts(symbol: Symbol, pending: list[Lexeme], source: Source) -> None:
    while pending and pending[-1].text in ("_", "^", "'"):
        mark = pending.pop()
        symbol.bare_digit = mark.text == "_" and bool(pending) and pending[-1].text.isdigit()
        if mark.text == "'":
            symbol.marks += "'"
        elif mark.text == "^":
            _raise(symbol, take_script(pending, mark, source), mark, source)
        elif symbol.index:
            raise source.error("a symbol has two subscripts", mark.at)
        else:
            symbol.index = flat(take_script(pending, mark, source))


def take_script(pending: list[Lexeme], mark: Lexeme, source: Source) -> list[Lexeme]:
    if mark.text == "^" and (length := _plain_exponent(pending, source)):
        return [pending.pop() for _ in range(length)]
    is_bare = bool(pending) and pending[-1].text != "{"
    script = take_argument(pending, mark, source)
    if not script:
        raise source.error(f"nothing stands after '{mark.text}'", mark.at)
    runs_on = (
        is_bare
        and pending
        and not pending[-1].spaced
        and re.fullmatch("[0-9]{2}", flat([*script, pending[-1]]))
    )
    if mark.text == "^" and runs_on:
        mend = f"Write ^{{{runs_on[0]}}} or ^{{{runs_on[0][0]}}} \\cdot {runs_on[0][1]}."
        raise source.error("it is unclear where this exponent ends", script[0].at, mend)
    if is_bare and script[0].text in ("(", "[", "-", "+"):
        raise source.error(
            "it is unclear where this script ends", script[0].at, "Put it in braces, as in x^{n-1}."
        )
    return script


def _plain_exponent(pending: list[Lexeme], source: Source) -> int:
    """The length of an exponent as plain text writes it, as in e^(-2λt) and λ^10; 0 if there is none."""
    starts_one = bool(pending) and (pending[-1].text == "(" or pending[-1].text.isdigit())
    if not starts_one or re.search(r"[\\$]|\^\{", source.text):
        return 0
    level = 0
    for count, lexeme in enumerate(reversed(pending)):
        if not level and count and (lexeme.spaced or not (lexeme.text + pending[-1].text).isdigit()):
            return count
        level += (lexeme.text == "(") - (lexeme.text == ")")
    return len(pending)


def _nucleus(pending: list[Lexeme], source: Source) -> Symbol | None:
    first = pending[-1]
    if first.text in _LETTERS or first.text[:1].isalpha():
        return Symbol(flat([pending.pop()]), first.at)
    if first.text in _ACCENTS:
        inside = take_argument(pending, pending.pop(), source)
        if len(inside) > 3 and (inside[-3].text, inside[-1].text) == ("(", ")"):  # \overline{G(t)}
            pending += [inside.pop() for _ in range(3)]
        if not (symbol := _lone_symbol(inside, source)):
            raise source.error(f"{first.text} must stand over one symbol", first.at)
        symbol.accents, symbol.at = f"{symbol.accents}~{first.text[1:]}", first.at
        return symbol
    if first.text == "{":  # as in {g^*}'(0) and {\lambda}_1
        nearby = pending[-40:]
        closing = next((i for i in range(len(nearby)) if _is_balanced(nearby[-1 - i :])), None)
        if closing and (symbol := _lone_symbol(take_argument(nearby, first, source), source)):
            del pending[-1 - closing :]
            return symbol
    return None


def _is_balanced(lexemes: list[Lexeme]) -> bool:
    return not sum((lexeme.text == "{") - (lexeme.text == "}") for lexeme in lexemes)


def _lone_symbol(lexemes: list[Lexeme], source: Source) -> Symbol | None:
    pending = lexemes[::-1]
    symbol = take_symbol(pending, source) if pending else None
    return symbol if symbol and not pending and not symbol.exponent else None


def _raise(symbol: Symbol, script: list[Lexeme], mark: Lexeme, source: Source) -> None:
    if symbol.exponent:
        raise source.error("a symbol has two superscripts", mark.at, "Put the first power in brackets.")
    count = next(
        (i for i, part in enumerate(script) if part.text not in (*_MARKS, "{", "}", "^")), len(script)
    )
    if not _is_balanced(script[:count]):
        count = next((i for i, part in enumerate(script) if part.text not in _MARKS), len(script))
    symbol.marks += "".join(_MARKS.get(part.text, "") for part in script[:count])
    if _LABEL.fullmatch(flat(script[count:])) and not symbol.label:
        symbol.label = flat(script[count:])
    else:
        symbol.exponent = script[count:]
