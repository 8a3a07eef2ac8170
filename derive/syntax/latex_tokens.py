"""Groups lexemes into the tokens of latex.lark: numbers, symbols, functions and braced arguments."""

import re
from abc import ABC, abstractmethod
from dataclasses import replace
from itertools import takewhile

from derive.bounds import enforce
from derive.syntax.latex_lexemes import Lexeme, take_argument, take_bracketed
from derive.syntax.latex_remarks import CLOSERS, OPENERS
from derive.syntax.latex_symbols import Symbol, flat, is_letter, is_symbolic, take_scripts, take_symbol
from derive.syntax.parsers import Token
from derive.syntax.spelled_calls import HYPERBOLIC
from derive.syntax.tree import Source
from derive.syntax.vocabulary import Vocabulary

_KINDS = {
    "+": "SIGN",
    "-": "SIGN",
    "*": "TIMES",
    "/": "TIMES",
    r"\cdot": "TIMES",
    ".": "TIMES",
    ",": "_COMMA",
}
_KINDS |= {
    "=": "_IS",
    ":": "_COLON",
    "!": "_FACTORIAL",
    r"\over": "_OVER",
    r"\mapsto": "_MAPSTO",
    r"\to": "_TO",
}
_KINDS |= dict.fromkeys(OPENERS, "OPEN") | dict.fromkeys(CLOSERS, "_CLOSE")
_NUMBER = re.compile(r"([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_BRACKETS = ("(", "[", r"\{")
_WAVES = ("sin", "cos", *HYPERBOLIC)
_RATES = re.compile(r"(?!1\+)[\w+]+")
_LONGEST_ARGUMENT = 200  # lexemes; keeps the search for a closing bracket from taking quadratic time
_MENDS = {
    "dots": r"Write out every term, or use \sum.",
    r"^\\(pm|mp)$": r"Name both values, as in s_{1,2} = a \pm b.",
    "partial": "Only closed forms can be checked. Give the result of the operation.",
}


def _digits(pending: list[Lexeme]) -> str:
    """The digits that come next with no space before them."""
    return flat(
        list(takewhile(lambda lexeme: lexeme.text.isdigit() and not lexeme.spaced, reversed(pending)))
    )


class SymbolTokenizer(ABC):
    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.tokens: list[Token] = []
        self.indices: set[str] = set()  # the variables of the sums, integrals and limits so far
        self.level = 0

    def read(self, lexemes: list[Lexeme]) -> list[Token]:
        pending = lexemes[::-1]
        opened: list[Lexeme] = []
        self.level += 1
        while pending:
            enforce("nesting", self.level + len(opened), "the nesting of brackets", self.source.place)
            if self._number(pending) or self._command(pending) or self._symbols(pending):
                continue
            lexeme = pending.pop()
            if lexeme.text == "|":
                closes = (
                    opened and opened[-1].text == r"\lvert" and self.tokens[-1].type not in ("OPEN", "SIGN")
                )
                lexeme = lexeme._replace(text=r"\rvert" if closes else r"\lvert")
            self._punctuation(lexeme, opened)
        if opened:
            raise self.source.error(f"'{self._shown(opened[-1])}' is never closed", opened[-1].at)
        self.level -= 1
        return self.tokens

    def _shown(self, lexeme: Lexeme) -> str:
        return self.source.text[lexeme.at : lexeme.end]

    def _emit(self, kind: str, text: str, at: int) -> None:
        self.tokens.append(Token(kind, text, at))

    def _group(self, lexemes: list[Lexeme], at: int) -> None:
        self._emit("_BEGIN", "{", at)
        self.read(lexemes)
        self._emit("_END", "}", lexemes[-1].end if lexemes else at)

    def _punctuation(self, lexeme: Lexeme, opened: list[Lexeme]) -> None:
        if lexeme.text not in _KINDS:
            mend = next((mend for part, mend in _MENDS.items() if re.search(part, lexeme.text)), None)
            what = "unknown command" if lexeme.text[1:].isalpha() and not mend else "unexpected"
            shown = lexeme.text if len(lexeme.text) > 1 else self._shown(lexeme)
            raise self.source.error(f"{what} '{shown}'", lexeme.at, mend)
        if lexeme.text in OPENERS:
            opened.append(lexeme)
        elif lexeme.text in CLOSERS and (not opened or OPENERS[opened.pop().text] != lexeme.text):
            raise self.source.error(f"'{self._shown(lexeme)}' has no matching opening bracket", lexeme.at)
        self._emit(_KINDS[lexeme.text], lexeme.text, lexeme.at)

    def _number(self, pending: list[Lexeme]) -> bool:
        text = ""
        for lexeme in reversed(pending):
            if len(lexeme.text) != 1 or lexeme.text not in "0123456789.eE+-" or (text and lexeme.spaced):
                break
            if lexeme.text in "+-" and text[-1:] not in ("e", "E"):
                break
            text += lexeme.text
        if not (match := _NUMBER.match(text)):
            return False
        number = match[1] if match[3] and self.vocabulary.knows(match[3][0]) else match[0]
        at, before = pending[-1].at, self.tokens[-1].type if self.tokens else None
        if before == "NUMBER" or (number[0] == "." and before in ("SYMBOL", "_CLOSE", "_END")):
            raise self.source.error("two numbers stand side by side", at, r"Put \cdot before this one.")
        del pending[-len(number) :]
        self._emit("NUMBER", number, at)
        return True

    @abstractmethod
    def _command(self, pending: list[Lexeme]) -> bool:
        """Read a command with its arguments, if one comes next."""

    def _knows(self, name: str) -> bool:
        return name in self.indices or self.vocabulary.knows(name)

    def _symbols(self, pending: list[Lexeme]) -> bool:
        """A symbol, or a run of Latin letters, which is one name or a product."""
        letters: list[Symbol] = []
        while (
            len(pending) > 1 and is_letter(pending[-1]) and is_letter(pending[-2]) and not pending[-2].spaced
        ):
            letters.append(Symbol(pending[-1].text, pending.pop().at))
        if not (last := take_symbol(pending, self.source)):
            return False
        if letters:
            word = replace(
                last, base="".join(letter.base for letter in letters) + last.base, at=letters[0].at
            )
            if self._is_word(word, [*letters, last], pending):
                letters, last = [], word
        for letter in letters:
            self._emit("SYMBOL", letter.name, letter.at)
        self._trailing_digits(last, pending)
        self._symbol(last, pending)
        return True

    def _is_word(self, word: Symbol, letters: list[Symbol], pending: list[Lexeme]) -> bool:
        names = word.name, word.name + _digits(pending), f"{word.name}*"
        if not (any(map(self._knows, names)) or any(self._is_function(name, pending) for name in names)):
            return not self._knows(letters[0].name)
        if all(self._knows(letter.name) for letter in letters):
            mend = rf"Write \mathrm{{{word.base}}} for the name, or put spaces between the factors."
            raise self.source.error(
                f"it is unclear whether {word.base} is one name or a product", word.at, mend
            )
        return True

    def _trailing_digits(self, symbol: Symbol, pending: list[Lexeme]) -> None:
        r"""Digits that touch a symbol, as in C0, \lambda1 and p_01, are meant as its subscript."""
        if symbol.exponent or not (symbol.name == symbol.base or symbol.bare_digit):
            return
        if not (digits := _digits(pending)):
            return
        del pending[-len(digits) :]
        short, symbol.index = symbol.name, symbol.index + digits
        if self._knows(short) and (symbol.bare_digit or not self._knows(symbol.name)):
            mend = r"Put the whole subscript in braces, or \cdot before the factor."
            raise self.source.error(
                f"it is unclear whether {digits} is a subscript or a factor", symbol.at, mend
            )
        if pending and pending[-1].text == "." and not pending[-1].spaced and (via := _digits(pending[:-1])):
            del pending[-1 - len(via) :]
            symbol.index += f".{via}"
        take_scripts(symbol, pending, self.source)

    def _is_function(self, name: str, pending: list[Lexeme]) -> bool:
        following = [lexeme.text for lexeme in pending[:-4:-1]]
        if not following or following[0] not in _BRACKETS:
            is_alone = bool(following) and following[0] in (*CLOSERS, ",")  # as the g of E[g] is
            return not (is_alone or self._knows(name)) and self.vocabulary.applies(name, "")
        if name in ("E", "E~mathbb"):  # the mean of a clock, whose name may have a subscript
            return self.vocabulary.applies(name, flat(take_bracketed(pending[-_LONGEST_ARGUMENT:])[1:-1]))
        is_single = following[2:] == [OPENERS[following[0]]]
        argument = flat([pending[-2]]) if is_single else ""
        is_dummy = argument in self.indices and self._knows(name)  # F(u) under an integral is no product
        return self.vocabulary.applies(name, "t" if is_dummy else argument)

    def _is_operator(self, symbol: Symbol, pending: list[Lexeme]) -> bool:
        r"""\operatorname{Gamma}(x) is a function even if the model has a parameter of that name."""
        is_applied = bool(pending) and pending[-1].text == "("
        commands = (r"\operatorname", r"\exp", r"\ln", r"\sin", r"\cos", r"\min", r"\max")
        return is_applied and self.source.text.startswith(commands, symbol.at)

    def _symbol(self, symbol: Symbol, pending: list[Lexeme]) -> None:
        if symbol.exponent and self._knows(f"{symbol.name}^{flat(symbol.exponent)}"):
            symbol.label, symbol.exponent = flat(symbol.exponent), []
        if symbol.label and "\\" not in self.source.text and not self._is_known_with_label(symbol):
            symbol.exponent = [Lexeme(text, symbol.at, symbol.at) for text in symbol.label]  # Word's x^(2)
            symbol.label = ""
        if symbol.base in "pm" and symbol.index and re.fullmatch(r"\([a-z]\)", flat(symbol.exponent)):
            cause = "it is unclear whether this is an exponent or a state passed on the way"
            raise self.source.error(
                cause, symbol.exponent[0].at, "Write the state's number, or drop the brackets."
            )
        is_clock = not self._knows(symbol.name) and self.vocabulary.applies(f"{symbol.name}*", "")
        while is_clock and pending and pending[-1].text in ("*", "'"):  # g*(x), with the star not raised
            symbol.marks += pending.pop().text
        name = symbol.name
        if self.tokens and self.tokens[-1].type == "SYMBOL" and self._knows(f"{self.tokens[-1]} {name}"):
            first = self.tokens.pop()  # one symbol of two letters, such as \Delta t
            name, symbol.at = f"{first} {name}", first.at
        if name in ("e", "E") and symbol.exponent and (self._is_euler(symbol) or not self._knows(name)):
            self._emit("EULER", name, symbol.at)
        elif self._is_function(name, pending) or self._is_operator(symbol, pending):
            if is_clock and pending and pending[-1].text not in (*_BRACKETS, "{") and not symbol.exponent:
                cause = f"it is unclear whether {name} is a transform here, or the clock in a product"
                raise self.source.error(cause, symbol.at, f"Write {name}(...) or mean({symbol.base}).")
            self._emit("FUNCTION", name, symbol.at)
            # But G^2(t) may be a convolution, and F^{-1}(t) an inverse.
            is_power = flat(symbol.exponent).isdigit() and (name in (*_WAVES, "ln") or self._knows(name))
            is_power = is_power and bool(pending) and pending[-1].text != r"\{"
            self._argument(symbol.at, pending if is_power or not symbol.exponent else [], name in _WAVES)
            if is_power and pending and pending[-1].text in _BRACKETS:
                self.read(take_bracketed(pending))
        else:
            self._refuse_mean_or_transform(symbol, pending)
            self._emit("SYMBOL", name, symbol.at)
        if symbol.exponent:
            self._emit("_POWER", "^", symbol.exponent[0].at)
            self._group(symbol.exponent, symbol.exponent[0].at)

    def _is_euler(self, symbol: Symbol) -> bool:
        """Word's own letter for it is never a parameter."""
        return self.source.text.startswith("ⅇ", symbol.at)

    def _is_known_with_label(self, symbol: Symbol) -> bool:
        return self._knows(symbol.name) or not self._knows(replace(symbol, label="").name)

    def _refuse_mean_or_transform(self, symbol: Symbol, pending: list[Lexeme]) -> None:
        r"""\bar{g} is a clock's mean, but many write \bar{g}(s) for its transform."""
        clock = symbol.name.removesuffix("~bar")
        if clock == symbol.name or symbol.exponent or not pending or pending[-1].text not in ("(", "["):
            return
        bracketed = take_bracketed(pending[-_LONGEST_ARGUMENT:])
        rates = flat(bracketed[1:-1])
        is_printed_product = "+" in rates and "} " in self.source.text[symbol.at : pending[-1].at]
        if self.vocabulary.applies(f"{clock}*", "") and _RATES.fullmatch(rates) and not is_printed_product:
            cause = f"it is unclear whether this is the mean of {clock} times {rates}, or its transform there"
            raise self.source.error(
                cause, symbol.at, rf"Write \bar{{{clock}}} \cdot (...) or {clock}^*(...)."
            )

    def _argument(self, at: int, pending: list[Lexeme], is_wave: bool = False) -> None:
        r"""Brackets are read as they come. Without them, as in \ln 2, nothing may follow the argument.

        That of a wave, as in \cosh 2\omega t, may be a product that ends in t.
        """
        following = pending[-1].text if pending else ""
        if following in _BRACKETS:
            return
        if following == "{":
            self._group(take_argument(pending, pending[-1], self.source), at)
            return
        self._emit("_BEGIN", "{", at)
        self.level += 1
        enforce("nesting", self.level, "the nesting of functions", self.source.place)
        is_single = following and (self._number(pending) or self._symbols(pending))
        is_single = is_single or (following == r"\frac" and self._command(pending))
        while is_wave and is_single and pending and self.tokens[-1] != "t" and self._symbols(pending):
            is_single = self.tokens[-1] == "t" or (bool(pending) and is_symbolic(pending[-1]))
        if not is_single or (pending and pending[-1].text not in ("+", "-", *CLOSERS)):
            mend = "Put the argument in brackets, and any power after them."
            raise self.source.error("it is unclear what this function's argument is", at, mend)
        self.level -= 1
        self._emit("_END", "}", at)
