"""LaTeX as a list of lexemes: one for each character or command, with Unicode and macros spelled out."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from derive.bounds import enforce
from derive.errors import InputError
from derive.syntax.names import GREEK
from derive.syntax.numerals import decimal_marks, plain_numeral
from derive.syntax.tree import Source


class Lexeme(NamedTuple):
    text: str
    at: int
    end: int
    spaced: bool = False  # whether space stands before it


RAISED = "⁰¹²³⁴-⁹⁺⁻⁽⁾ⁱⁿʰʲʳʷʸˡˢˣᴬ-ᵡᶜᶠᶻᶿ"
# Unicode has no raised λ or μ, so e⁻²λᵗ is the nearest that it comes to e^{-2λt}.
_DECAY = r"(?<=[eⅇ])⁻(?:⁽[^⁽⁾\n]{1,40}⁾|[^\Wᵗ]|\.){1,20}ᵗ"
_LEXEME = re.compile(
    r"(?P<space>\# [^\n]*|[^\S\n]+|[\u200b\u2061\u2062\ufeff])|(?P<comment>(?<![^_^][0-9])(?<!^[0-9])%[^\n]*)"
    rf"|(?P<low>[₀-₋ₐ-ₜᵢ-ᵪⱼ]+)|(?P<high>{_DECAY}|[{RAISED}]+)|(?P<vulgar>[¼-¾⅐-⅞])"
    r"|\\(?:operatorname|tag|[hv]space|newcommand|DeclareMathOperator)\*|\\[A-Za-z]+|\\."
    r"|(?P<accented>\w\ ?[\u0302-\u0305]|[ĝĜḡḠĥĤ])|\{,\}|[:=<>~]=|(?<=\ )!=(?=\ )|<<|>>|->|.",
    re.DOTALL,
)
_OUTLINE = re.compile(rf"(?: [-+] [A-Za-z0-9_*]++(?= [-+] )){{20,}}+|{_LEXEME.pattern}", re.DOTALL)
_SAME = {
    "-": "− – ‐ ‑ —",
    r"\cdot": r"· × ⋅ \times \bullet \centerdot",
    "/": r"÷ ∕ ⁄ \div \slash",
    "*": r"∗ \ast \star",
    "'": r"′ ’ \prime",
    ":": r"\colon \mid",
    "=": r":= == ≔ ≡ \equiv \coloneqq \triangleq",
    r"\approx": r"≈ ≃ ≅ ∼ ~= \simeq \cong \approxeq \doteq",
    ">": r"\gt",
    "<": r"\lt",
    r"\ge": r">= ≥ ⩾ \geq \geqslant",
    r"\le": r"<= ≤ ⩽ \leq \leqslant",
    r"\ne": r"!= ≠ \neq",
    r"\gg": r">> ≫ \ggg",
    r"\ll": r"<< ≪ \lll",
    r"\to": r"-> → \rightarrow \longrightarrow \downarrow",
    r"\Rightarrow": r"⇒ ⟹ ∴ \implies \Longrightarrow \therefore \iff \Leftrightarrow",
    "forall": r"∀ \forall",
    r"\pm": "±",
    r"\mp": "∓",
    r"\dots": r"… \ldots \cdots \dotfill",
    r"\int": "∫",
    r"\sqrt": "√",
    r"\mathcal": r"\mathscr",
    "(": r"\lparen",
    ")": r"\rparen",
    r"\left": r"\mleft",
    r"\right": r"\mright",
    r"\overset": r"\stackrel \accentset",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac \sfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\infty": "∞",
    r"\sum": "∑",
    r"\prod": "∏",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "|": r"\vert",
    r"\bar": r"\overline",
    r"\tilde": r"\widetilde",
    r"\hat": r"\widehat",
    r"\mathbf": r"\boldsymbol \bm",
    r"\mathrm": r"\mathit \mathnormal \text \textrm \textit \textup \textnormal \mbox \hbox \operatorname"
    r" \operatorname* \intertext \shortintertext",
    r"\newcommand": r"\renewcommand \providecommand \newcommand*",
    r"\DeclareMathOperator": r"\DeclareMathOperator*",
}
_STANDARD = {other: text for text, others in _SAME.items() for other in others.split()}
_STANDARD |= {f"\\up{name}": f"\\{name}" for name in GREEK.values()}
_COMBINING = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u0304": r"\bar", "\u0305": r"\bar"}
_WITH_COMMA = re.compile(r"(?<![0-9])[0-9]++(\{,\}[0-9]+)+(\.[0-9]+)?")
_DEFINERS = (r"\newcommand", r"\let", r"\def", r"\DeclareMathOperator")


def lex(source: Source) -> list[Lexeme]:
    """The lexemes of the text with its macros expanded. A line end is the lexeme "\\n"."""
    return _with_decimal_commas(_expanded(list(characters(source)), source), source)


def outline(source: Source) -> list[Lexeme]:
    """Enough of a plain text to find its equations: a long run of terms is one lexeme."""
    return list(characters(source, _OUTLINE))


def characters(source: Source, pattern: re.Pattern[str] = _LEXEME) -> Iterator[Lexeme]:
    spaced, has_comments = False, "\\" in source.text or "$" in source.text
    for match in pattern.finditer(source.text):
        text = match[0]
        if not match.lastgroup and text.isascii():
            yield Lexeme(_STANDARD.get(text, text), *match.span(), spaced)
            spaced = text == "\n"
            continue
        if match.lastgroup == "space" or (match.lastgroup == "comment" and has_comments):
            spaced = True
            continue
        if match.lastgroup == "comment":
            raise source.error("unexpected character '%'", match.start())
        if match.lastgroup == "accented":
            letter, *_, accent = list(unicodedata.normalize("NFKD", text))
            parts = _COMBINING[accent], "{", f"\\{GREEK[letter]}" if letter in GREEK else letter, "}"
            yield from (Lexeme(part, *match.span(), spaced) for part in parts)
            spaced = False
            continue
        for part in _spelled_out(text, match.lastgroup):
            yield Lexeme(part, *match.span(), spaced and not (match.lastgroup and part.isalnum()))
        spaced = False


def _spelled_out(text: str, kind: str | None) -> list[str]:
    """The lexemes of a character beyond ASCII, of a run of lowered or raised ones, or of one such as ½."""
    if kind == "vulgar":
        top, bottom = unicodedata.normalize("NFKC", text).split("⁄")
        return [r"\frac", "{", *top, "}", "{", *bottom, "}"]
    if kind:
        runs = re.findall("[₀-₉]+|." if kind == "high" else ".", text)
        kinds = ["low" if kind == "high" and "₀" <= run[0] <= "₉" else None for run in runs]
        inside = chain.from_iterable(map(_spelled_out, runs, kinds))
        return ["_" if kind == "low" else "^", "{", *inside, "}"]
    if text not in _STANDARD:
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return [f"\\{GREEK[text]}" if text in GREEK else _STANDARD.get(text, text)]


def take_bracketed(pending: list[Lexeme]) -> list[Lexeme]:
    """Pop a pair of brackets with what they hold off a list that is in reverse order."""
    taken, level = [pending.pop()], 1
    while pending and level:
        taken.append(pending.pop())
        level += (taken[-1].text in ("(", "[")) - (taken[-1].text in (")", "]"))
    return taken


def take_argument(pending: list[Lexeme], owner: Lexeme, source: Source) -> list[Lexeme]:
    """Pop one lexeme, or the inside of a pair of braces, off a list that is in reverse order."""
    while pending and pending[-1].text == "\n":
        pending.pop()
    if not pending or pending[-1].text == "}":
        raise source.error(f"'{source.text[owner.at : owner.end]}' lacks an argument", owner.at)
    first = pending.pop()
    if first.text != "{":
        return [first]
    inside: list[Lexeme] = []
    level = 1
    while pending:
        lexeme = pending.pop()
        level += (lexeme.text == "{") - (lexeme.text == "}")
        if not level:
            return inside
        inside.append(lexeme)
    raise source.error("'{' is never closed", first.at)


def _with_decimal_commas(lexemes: list[Lexeme], source: Source) -> list[Lexeme]:
    """{,} is a decimal mark between digits, or it groups thousands; other numbers of the text may tell."""
    numbers = list(_WITH_COMMA.finditer(source.text))
    marks = decimal_marks(number[0].replace("{,}", ",") for number in numbers)
    meanings: dict[int, str] = {}
    for number in numbers:
        try:
            plain = plain_numeral(number[0].replace("{,}", ","), marks)
        except InputError as error:
            raise source.error(error.cause, number.start(), error.mend) from None
        if plain:
            is_decimal = "." in plain and "." not in number[0]
            meanings |= dict.fromkeys(range(*number.span()), "." if is_decimal else "")
    changed = (one._replace(text=meanings.get(one.at, ",")) if one.text == "{,}" else one for one in lexemes)
    return [lexeme for lexeme in changed if lexeme.text]


def _expanded(lexemes: list[Lexeme], source: Source) -> list[Lexeme]:
    macros: dict[str, tuple[int, list[Lexeme]]] = {}
    pending, done, made = lexemes[::-1], [], 0
    while pending:
        lexeme = pending.pop()
        if lexeme.text in _DEFINERS:
            name, count, body = _definition(pending, lexeme, source)
            macros[name] = count, body
        elif lexeme.text in macros:
            count, body = macros[lexeme.text]
            arguments = [take_argument(pending, lexeme, source) for _ in range(count)]
            expansion = list(_filled(body, arguments, lexeme, source))
            made += 1 + len(expansion)
            enforce("aliases", made - len(lexemes), f"the expansion of {lexeme.text}", source.place)
            pending += reversed(expansion)
        else:
            done.append(lexeme)
    return done


def _definition(pending: list[Lexeme], definer: Lexeme, source: Source) -> tuple[str, int, list[Lexeme]]:
    name = take_argument(pending, definer, source)
    pattern = ""
    if definer.text == r"\let" and pending and pending[-1].text == "=":
        pending.pop()
    while definer.text != r"\let" and pending and pending[-1].text != "{":
        pattern += pending.pop().text.strip()
    simple = re.fullmatch(r"\[([0-9])\]|(?:#([0-9]))*", pattern)
    if len(name) != 1 or not name[0].text.startswith("\\") or not simple:
        mend = r"Write \newcommand{\name}{...} or \newcommand{\name}[2]{...}."
        raise source.error("only simple macros can be read", definer.at, mend)
    body = take_argument(pending, definer, source)
    if definer.text == r"\DeclareMathOperator":
        body = [
            definer._replace(text=r"\mathrm"),
            definer._replace(text="{"),
            *body,
            definer._replace(text="}"),
        ]
    return name[0].text, int(simple[1] or simple[2] or 0), body


def _filled(
    body: list[Lexeme], arguments: list[list[Lexeme]], use: Lexeme, source: Source
) -> Iterator[Lexeme]:
    """The body with the arguments put in. Errors in it will point at the macro's use."""
    rest = iter(body)
    for lexeme in rest:
        if lexeme.text != "#":
            yield lexeme._replace(at=use.at, end=use.end, spaced=lexeme.spaced or lexeme is body[0])
        elif (number := next(rest, lexeme).text) in map(str, range(1, len(arguments) + 1)):
            yield from arguments[int(number) - 1]
        else:
            raise source.error(f"{use.text} has no argument #{number}", use.at)
