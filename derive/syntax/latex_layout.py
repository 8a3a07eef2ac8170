"""Takes out of LaTeX what only arranges it on the page, and leaves a mark where a new equation may start."""

import re

from derive.bounds import enforce
from derive.syntax.latex_lexemes import Lexeme, take_argument, take_bracketed
from derive.syntax.tree import Source

LINE = "\n"  # a new line or a wide gap, which may or may not end a formula
DISPLAY = "$"  # the start or end of a display
PROSE = "…"  # a line of \text whose brackets do not pair, which can only be part of a long label
# Words between statements: those that lead to a definition, those that lead to a condition, and the rest.
EXPLAINING = ("where", "with", "here", "wherein", "inwhich")
SUPPOSING = ("when", "if", "for", "forall", "as", "assuming", "provided", "given")
WORDS = (*EXPLAINING, *SUPPOSING, "and", "since", "let", "so", "then", "thus", "hence", "therefore")
EQUATION_NUMBER = re.compile(r"[(\[](?:[A-Z][-.]?)?[1-9][0-9]{0,2}(?:[-.][0-9]{1,3})*[a-z]?'?[)\]]$")

_SPACES = {"~", "&", "\\ ", "\\\n", "\\\t"} | set(
    r"""\, \; \: \! \> \thinspace \medspace \thickspace \enspace \negthinspace \nonumber \notag \allowbreak
    \displaystyle \textstyle \scriptstyle \limits \nolimits \noindent \ensuremath \mathop \xspace
    \allowdisplaybreaks \small \footnotesize \scriptsize \tiny \normalsize \large \Large \relax \strut
    \mathstrut \qedhere \IEEEnonumber \IEEEyesnumber \centering \protect \nobreak \enskip \hfil \smash
    \scriptscriptstyle \lefteqn \MoveEqLeft \substack""".split()  # noqa: SIM905
)
_WITH_ARGUMENT = {r"\tag", r"\tag*", r"\label", r"\hspace", r"\hspace*", r"\vspace", r"\vspace*"}
_WITH_ARGUMENT |= {r"\phantom", r"\hphantom", r"\vphantom", r"\color", r"\textcolor", r"\mspace"}
_WITH_LENGTH = {r"\kern", r"\mkern", r"\hskip", r"\mskip", r"\raise", r"\lower"}
# Commands of which only the insides count, and how many arguments to skip and then to keep.
_WRAPPERS = {r"\resizebox": (2, 1), r"\scalebox": (1, 1), r"\splitfrac": (0, 2), r"\splitdfrac": (0, 2)}
_WRAPPERS |= {f"\\math{kind}": (0, 1) for kind in ("ord", "bin", "rel", "open", "close")}
_LENGTH = re.compile(r"-?([0-9.]+(pt|mm|cm|em|ex|in|mu)|\\nulldelimiterspace)")
_RAISED = {"*": ("^", "*"), r"\sim": (r"\tilde",), "-": (r"\bar",)}
_GAPS = {"\n", r"\quad", r"\qquad", r"\hfill", r"\newline", r"\cr", r"\par"}
_DISPLAYS = {"$", r"\[", r"\]", r"\(", r"\)"}
_SIZE = re.compile(r"\\(?:(left|right|middle)|[bB]igg?([lrm]?))")
_ENVIRONMENT = re.compile(
    r"((sub)?equations?|align|flalign|gather|multline|eqnarray|dmath|displaymath|math|split)(ed|d)?\*?"
)
_INNER = ("aligned", "split", "array", "gathered", "multlined", "alignedat")
_WITH_COLUMNS = re.compile(r"array|(align(ed)?at|IEEEeqnarray)\*?")
_LENGTH_OR_PENALTY = re.compile(r"\[(-?[0-9.]+(pt|mm|cm|em|ex|in)|[0-4])\]")
_REARRANGED = {*_WITH_LENGTH, *_WRAPPERS, r"\overset", r"\underbrace", r"\overbrace", r"\boxed"}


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
    if text in (r"\eqno", r"\leqno"):
        _drop_number(lexeme, pending, source)
        return LINE
    if text in _REARRANGED:
        _rearrange(lexeme, pending, source)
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
        if bracket == "|" and len(pending) > 1 and pending[-2].text == "_":  # f(s)|_{s=0}
            return None
        if bracket == "." or (bracket == "|" and side != "m"):
            pending.pop()
            return None if bracket == "." else rf"\{side}vert"
        return None
    if text == "{" and pending and pending[-1].text in (r"\rm", r"\it"):
        pending[-1] = lexeme
        return _word(lexeme, pending, source)
    if text == r"\sim" and pending and pending[-1].text not in ("}", "("):
        return r"\approx"
    if text == r"\mathrm":
        return _word(lexeme, pending, source)
    return LINE if text in _GAPS else DISPLAY if text in _DISPLAYS else text


def _drop_number(command: Lexeme, pending: list[Lexeme], source: Source) -> None:
    """Plain TeX's number runs to the end of the display. A paste may lack that, so one group is taken."""
    while pending and pending[-1].text in (r"\mathrm", r"\rm", *_SPACES):
        pending.pop()
    if pending and pending[-1].text in ("(", "["):
        take_bracketed(pending)
    elif pending and pending[-1].text == "{":
        take_argument(pending, command, source)


def _rearrange(lexeme: Lexeme, pending: list[Lexeme], source: Source) -> None:
    """Take a command's arguments, and put back what counts of them."""

    def argument() -> list[Lexeme]:
        return [part for part in take_argument(pending, lexeme, source) if part.text != DISPLAY]

    kept: list[Lexeme] = []
    if lexeme.text in _WITH_LENGTH:
        texts = [other.text for other in pending[:-12:-1]]
        count = next((n for n in range(12) if _LENGTH.fullmatch("".join(texts[:n]))), 0)
        if not count:
            raise source.error(f"{lexeme.text} lacks a length", lexeme.at)
        del pending[-count:]
    elif lexeme.text in _WRAPPERS:
        skipped, used = _WRAPPERS[lexeme.text]
        kept = [part for inside in [argument() for _ in range(skipped + used)][skipped:] for part in inside]
    elif lexeme.text == r"\boxed":
        kept = argument()
        if not any(part.text in ("=", r"\approx") for part in kept):
            kept = [lexeme._replace(text="("), *kept, lexeme._replace(text=")")]
    elif lexeme.text == r"\overset":
        mark = "".join(part.text for part in argument())
        if mark not in _RAISED:
            raise source.error("only a star, a tilde or a bar can stand over a symbol", lexeme.at)
        marks = [lexeme._replace(text=text) for text in _RAISED[mark]]
        base = [lexeme._replace(text="{"), *argument(), lexeme._replace(text="}")]
        kept = base + marks if mark == "*" else marks + base
    else:
        kept = [lexeme._replace(text="{"), *argument(), lexeme._replace(text="}")]
        if pending and pending[-1].text == ("^" if lexeme.text == r"\overbrace" else "_"):
            take_argument(pending, pending.pop(), source)
    pending += reversed(kept)


def _environment(lexeme: Lexeme, pending: list[Lexeme], source: Source) -> str:
    name = "".join(part.text for part in take_argument(pending, lexeme, source))
    if lexeme.text == r"\begin" and name in _INNER and _is_position(pending[:-4:-1]):
        del pending[-3:]
    if _WITH_COLUMNS.fullmatch(name):
        if lexeme.text == r"\begin":
            take_argument(pending, lexeme, source)
    elif not _ENVIRONMENT.fullmatch(name):
        raise source.error(f"the environment '{name}' cannot be read as a formula", lexeme.at)
    return LINE if name in _INNER else DISPLAY


def _is_position(lexemes: list[Lexeme]) -> bool:
    return "".join(lexeme.text for lexeme in lexemes) in ("[t]", "[b]", "[c]") and not lexemes[0].spaced


def _word(lexeme: Lexeme, pending: list[Lexeme], source: Source) -> str | None:
    r"""The inside of \mathrm or \text as one lexeme if it is a name; anything else goes back to be read."""
    inside = take_argument(pending, lexeme, source)
    shown = [part for part in inside if part.text not in _SPACES and part.text != "\n"]
    text = "".join("_" if part.text == r"\_" else part.text for part in shown)
    if text.lower() in WORDS:
        return text.lower()
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text):
        return text if len(text) > 1 else f"{text} "  # the space keeps a letter from joining its neighbours
    if text.count("(") != text.count(")"):
        return PROSE
    is_between = re.fullmatch(rf"[,.;]?({'|'.join(WORDS)})*([,:]|\$.*\$[,.]?)?|.*[-+=/]", text, re.IGNORECASE)
    if not (is_between or EQUATION_NUMBER.match(text)):
        inside = [lexeme._replace(text="{"), *inside, lexeme._replace(text="}")]
    pending += (part for part in reversed(inside) if part.text != DISPLAY or is_between)
    return None
