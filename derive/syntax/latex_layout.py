"""Takes out of LaTeX what only arranges it on the page, and leaves a mark where a new equation may start."""

import re

from derive.bounds import enforce
from derive.syntax.latex_lexemes import Lexeme, take_argument
from derive.syntax.tree import Source

LINE = "\n"  # a new line or a wide gap, which may or may not end a formula
DISPLAY = "$"  # the start or end of a display
WORDS = ("where", "with", "and")

_SPACES = {"~", "&", "\\ ", "\\\n", "\\\t"} | set(
    r"""\, \; \: \! \> \thinspace \medspace \thickspace \enspace \negthinspace \nonumber \notag \allowbreak
    \displaystyle \textstyle \scriptstyle \limits \nolimits \noindent \ensuremath \mathop \boxed \xspace
    \allowdisplaybreaks \small \footnotesize \relax""".split()  # noqa: SIM905
)
_WITH_ARGUMENT = {r"\tag", r"\tag*", r"\label", r"\hspace", r"\hspace*", r"\vspace", r"\vspace*"}
_WITH_ARGUMENT |= {r"\phantom", r"\hphantom", r"\vphantom"}
_GAPS = {"\n", r"\quad", r"\qquad", r"\hfill", r"\eqno", r"\newline", r"\cr", r"\par"}
_DISPLAYS = {"$", r"\[", r"\]", r"\(", r"\)"}
_SIZE = re.compile(r"\\(?:(left|right|middle)|[bB]igg?([lrm]?))")
_ENVIRONMENT = re.compile(
    r"(equation|align|flalign|gather|multline|eqnarray|dmath|displaymath|math|split)(ed|d)?\*?"
)
_WITH_COLUMNS = re.compile(r"array|align(ed)?at\*?")
_LENGTH_OR_PENALTY = re.compile(r"\[(-?[0-9.]+(pt|mm|cm|em|ex|in)|[0-4])\]")


def without_layout(lexemes: list[Lexeme], source: Source) -> list[Lexeme]:
    pending, spaced = lexemes[::-1], False
    kept: list[Lexeme] = []
    while pending:
        lexeme = pending.pop()
        text = _meaning(lexeme, pending, source)
        if text == "}" and kept and kept[-1].text == "{" and not _follows_script(kept):
            kept.pop()
        elif text:
            kept.append(Lexeme(text, lexeme.at, lexeme.end, spaced or lexeme.spaced))
        spaced = text in (None, LINE, DISPLAY)
    level = 0
    for lexeme in kept:
        level += (lexeme.text == "{") - (lexeme.text == "}")
        enforce("nesting", level, "the nesting of braces", source.place)
    return kept


def _follows_script(kept: list[Lexeme]) -> bool:
    """Whether the brace just opened is an argument, which must not vanish when it is empty."""
    return len(kept) > 1 and kept[-2].text in ("^", "_", r"\frac", r"\sqrt")


def _meaning(lexeme: Lexeme, pending: list[Lexeme], source: Source) -> str | None:
    """The text that stands for this lexeme and whatever belongs to it, or None for mere space."""
    text = lexeme.text
    if text in _SPACES:
        return None
    if text in _WITH_ARGUMENT:
        take_argument(pending, lexeme, source)
        return None
    if text in ("\\\\", r"\displaybreak"):
        option = _LENGTH_OR_PENALTY.match("".join(other.text for other in pending[:-12:-1]))
        if option and bool(option[2]) == (text == "\\\\"):
            del pending[-option.end() :]
        return LINE
    if text in (r"\begin", r"\end"):
        return _environment(lexeme, pending, source)
    if size := _SIZE.fullmatch(text):
        bracket = pending[-1].text if pending else ""
        side = (size[1] or size[2] or "m")[0]
        if bracket == "." or (bracket == "|" and side != "m"):
            pending.pop()
            return None if bracket == "." else rf"\{side}vert"
        return None
    if text == "{" and pending and pending[-1].text in (r"\rm", r"\it"):
        pending[-1] = lexeme
        return _word(lexeme, pending, source)
    if text == r"\mathrm":
        return _word(lexeme, pending, source)
    return LINE if text in _GAPS else DISPLAY if text in _DISPLAYS else text


def _environment(lexeme: Lexeme, pending: list[Lexeme], source: Source) -> str:
    name = "".join(part.text for part in take_argument(pending, lexeme, source))
    if _WITH_COLUMNS.fullmatch(name):
        if lexeme.text == r"\begin":
            take_argument(pending, lexeme, source)
    elif not _ENVIRONMENT.fullmatch(name):
        raise source.error(f"the environment '{name}' cannot be read as a formula", lexeme.at)
    return LINE if name in ("aligned", "split", "array", "gathered", "multlined", "alignedat") else DISPLAY


def _word(lexeme: Lexeme, pending: list[Lexeme], source: Source) -> str | None:
    r"""The inside of \mathrm or \text as one lexeme if it is a name; anything else goes back to be read."""
    inside = take_argument(pending, lexeme, source)
    shown = [part for part in inside if part.text not in _SPACES and part.text != "\n"]
    text = "".join("_" if part.text == r"\_" else part.text for part in shown)
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text):
        return text if len(text) > 1 else f"{text} "  # the space keeps a letter from joining its neighbours
    if text.count("(") != text.count(")"):
        return "…"  # prose, which may only be a label
    if not re.fullmatch(rf"[,.;]?({'|'.join(WORDS)})?[,:]?", text):
        inside = [lexeme._replace(text="{"), *inside, lexeme._replace(text="}")]
    pending += reversed(inside)
    return None
