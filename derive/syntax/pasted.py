"""Text copied from Word, MATLAB, Maple or Mathematica, respelled as plain text.

Each replacement is padded to the length of what it replaces, so offsets still point into the user's text.
Only the mark of a subscript adds a character.
"""

import re
from collections.abc import Callable

from derive.syntax.names import GREEK
from derive.syntax.numerals import SPACED_DIGITS, closed_up
from derive.syntax.tree import Source

Rule = tuple[str, str | Callable[[re.Match[str]], str]]

_LETTERS = {name.capitalize(): letter for letter, name in GREEK.items() if letter.islower()}
_LETTERS |= {f"Capital{name}": letter for letter, name in GREEK.items() if letter.isupper()}
_LETTERS |= {"CurlyPhi": "φ", "CurlyEpsilon": "ε", "Infinity": "inf", "ExponentialE": "e", "TildeTilde": "≈"}
_FUNCTIONS = "Exp|Log|Sqrt|Abs|Min|Max|Sin|Cos|Sinh|Cosh|Tanh|Coth|Erfc|Floor|Binomial|Factorial"

# Before the test for LaTeX, since these hold a backslash.
_NAMED_CHARACTERS: Rule = (rf"\\\[({'|'.join(_LETTERS)})\]", lambda match: _LETTERS[match[1]])
# In LaTeX the sign would start a comment.
_PERCENT: Rule = (r"(?m)(?<![0-9])([0-9]++\.[0-9]+|100) %(?= *(?:$|[,.;=≈]))", r"\1%")
# Only in a side that is one number, and cannot be a list as in i = 1,2 or thousands as in 1,500.
_DECIMAL_COMMA: Rule = (
    r"(?m)(?<![i-n] )(?<![i-n])([=≈] *(?:0(?=,[0-9]{2})|[0-9]++(?=,[0-9]{1,2} ?\\?%|,[0-9]{2}\b|,[0-9]{4})))"
    r",(?=[0-9]++ ?(?:\\?%)?[.;$ ]*$)",
    r"\1.",
)
_EQUATION_NUMBER: Rule = (
    r"(?m)(?<=[\w)\]},.])(?:\t| {3})[ \t]*+\([1-9][0-9]{0,2}(?:\.[0-9]+)*\)(?= *\r?$)",
    "",
)
# A brace before equations only gathers them.
_ROW = r"(?:[^=&\\]|\\(?!\\|end\{|begin\{).)*+"
_EQUATIONS = rf"(?:{_ROW}&? *={_ROW}(?:={_ROW})*+(?:\\\\\s*+)?)++"
_SYSTEMS = [
    (r"\\begin\{d?cases\}", r"\\end\{d?cases\}"),
    (r"\\left *\\\{\s*\\begin\{(?:aligned|array\}\{[lcr]+)\}", r"\\end\{(?:aligned|array)\}\s*\\right\."),
]
_DOTTED: Rule = (r"\bM\.T\.([ST])\.F\b\.?", r"MT\1F")
_COST_TIMES_MEASURE: Rule = (r"\b([A-Z])_([0-9])([ABV]_[0-9])\b", r"\1\2 \3")  # as in C_0A_0
_SHARP_S: Rule = (r"(?<![A-Za-zäöü])ß", "β")
# A model says nothing of the time before 0, where a function is 0 or 1 by convention.
_IF = r"[\s,]*+&\s*+(?:\\(?:text|mbox)\{ *(?:if|for) *\}[\s~]*+)?"
_FROM_ZERO = rf"(?P<value>(?:[^&\\]|\\(?!\\|begin).)+?){_IF}t *(?:\\geq?(?:slant)?|≥) *0[\s,.;]*+"
_BEFORE_ZERO = rf"\s*+[01]{_IF}(?:t *< *0|\\(?:text|mbox)\{{ *otherwise[ .]*\}})[\s,.;]*+"
_CASES = [
    rf"\\begin\{{d?cases\}}{first}\\\\{second}(?:\\\\\s*)?\\end\{{d?cases\}}"
    for first, second in ((_FROM_ZERO, _BEFORE_ZERO), (_BEFORE_ZERO, _FROM_ZERO))
]
# Word does not print 〖 〗, so 〖1-e〗^(-t) shows as 1 - e^(-t), and 〖2λ〗^2 as 2λ².
_HIDDEN_EXPONENTIAL: Rule = (r"〖([^〖〗]*(?<![A-Za-z])[eⅇ])〗(?=\^)", r"\1")
# These commands change how a formula is written, and not its value.
_TIDYING = "(?:[Ff]ull)?[Ss]implify|[Ff]actor|[Ee]xpand|Together|Apart|Cancel|normal"
_MATHEMATICA: list[Rule] = [
    (rf"(?m)// *(?:{_TIDYING})(?= *(?:$|;|//))|(?<![\w.])(?:{_TIDYING})(?=[(\[])", ""),
    (r"(?s)\(\* .*?\*\)|\b(Out|In)\[[0-9]+\](//\w+)? ?:?=", ""),
    (r"Subscript\[\s*(\w+),\s*(\w+)(?:,\s*(\w+))?\]", lambda match: "_".join(filter(None, match.groups()))),
    (rf"\b({_FUNCTIONS})(?=\[)", lambda match: match[1].lower()),
    (r"(?<=\[)(\w+)_(?=\] *:?=)", r"\1"),
    (r"(?<![0-9.])([0-9.]++)\*\^(?=-?[0-9])", r"\1e"),
    (r"\b[Ii]nfinity\b|\bInf\b", "inf"),
]
_EXCEL = {"EXP": "exp", "LN": "ln", "SQRT": "sqrt", "POWER": "Power"}  # its LOG is to the base 10
_EXCEL_FUNCTIONS: Rule = (rf"\b({'|'.join(_EXCEL)})(?=\()", lambda match: _EXCEL[match[1]])
_EXCEL_AND_PYTHON: list[Rule] = [
    (r"\A\s*=(?=[^=]*\Z)", ""),
    (r"(?<![\w.])(?:np|sp|math|numpy|sympy)\.(?=(?:exp|log|sqrt|factorial|(?:sin|cos|tan)h?)\()", ""),
]
_MAPLE: list[Rule] = [
    (
        r"(?<![\w.])(?:eqn?|ode)_?[0-9]* *(?::=(?=[^=;\n]*=)|=(?=[^=;\n]+==))",
        "",
    ),  # also MATLAB's names of equations
    (r"(?m)^ *>? *restart *[;:]", ""),
    (r"\b(\w+)\[([0-9]+)\](?=\([ts]\))", r"\1_\2"),
    (r"(?m)^ *>+(?= *\w+ *:?=)", ""),  # also MATLAB's prompt
    (r"\b(\w+) *:= *(\w+) *-> ?", r"\1(\2)="),
    (r"\b(\w+) *= *([\w.]+?) *\.\. *(?=[\w(])", r"\1,\2,"),
    (r"(?m)(?<=[\w)\]]):(?= *$| +\w+ *:=)", ";"),
]
_MATLAB: list[Rule] = [
    (r"(?m)^ *>> *$", ""),
    (r"(?m)^ *(?:>> *)?syms(?: +\w+)+ *(?:;|$)", ""),
    (r"(?m)(?:^|(?<=;)) *%.*| % +[A-Za-z].*", ""),
    (r"(?m)(?<!\.)\.\.\. *\r?\n(?! *\([0-9][\w.]*\) *$)", ""),
    (r"(?<!\.)\.(?=[*/^])", ""),
    (r"\b(\w+) *= *@\(([\w, ]+)\)", r"\1(\2)="),
]
_WORD: list[Rule] = [
    (r"(∫[^▒∑∏]{0,40}▒)〖((?:[^〖〗]|〖[^〖〗]*+〗)*?[dⅆ]\w(?:\(\w\))? ?)〗", r"\1 \2 "),
    (r"〖(\w)〗", r"\1"),
    ("〖", "("),
    ("〗", ")"),
    (r"[▒├┤█]", ""),
    (r"(?<=\w)~(?=\()", "\u0303"),  # g~(s), with a combining tilde
    (r"#(?=\()", ","),
    (r'"([A-Za-z]\w*) ?" ?(?= *[=≈])|" ?(where|when|with|and|for) ?"', lambda match: match[1] or match[2]),
    (r"_\(([\w,.]+)\)", r"_{\1}"),
]
# In Word and Mathematica a/b c is (a/b)c. Elsewhere it is unclear, but for a/(b + c) e^x.
_SPACE_ENDS_DIVISOR = re.compile(r"[〖▒ⅇⅆ\u2061\U0001d400-\U0001d7ff]|\\\[")
_BRACKETED = r"\((?:[^()]|\([^()]*\))*+\)"
_DIVISOR = (
    rf"(/ *(?:{_BRACKETED}|\w++)(?:\^(?:\w++|{_BRACKETED}))?+) (?= *(?:[(〖]|[0-9]|[^\W\d](?![a-z])|[eE]xp))"
)
_BEFORE_EXPONENTIAL = rf"(/{_BRACKETED}) (?=e\^|exp\()"
# Excel reads -a^2 as (-a)^2, and a^b^c as (a^b)^c.
_POWER_IN_DOUBT = rf"(?:(?:^|[-+*/(=,]) *-|\^ *-?) *(?:[\w.]*{_BRACKETED}|[\w.]+) *\^"
_ONE_FACTOR = re.compile(
    rf"[0-9.]+|{_BRACKETED}|\[[^\[\]]*\]|(?:[^\W\d]|[A-Z]{{3,}})(?:_\w+)?(?:\^\*)?(?: ?\(\w+\))?"
)


def respelled(source: Source) -> Source:
    text = source.text
    for rule in (
        _EQUATION_NUMBER,
        _NAMED_CHARACTERS,
        _DOTTED,
        _SHARP_S,
        _DECIMAL_COMMA,
        _PERCENT,
        _HIDDEN_EXPONENTIAL,
    ):
        text = _applied(rule, text)
    if r"\," in text:
        text = _applied((SPACED_DIGITS.pattern, closed_up), text)
    for pattern in _CASES if "cases}" in text else ():
        text = re.sub(pattern, _only_branch, text)
    for begin, end in _SYSTEMS if r"\begin" in text else ():
        text = re.sub(f"({begin})({_EQUATIONS})({end})", _as_lines, text)
    _refuse_hidden_powers(Source(text, source.place))
    if not re.search(r"[\\$]", text):
        text = re.sub(
            _DIVISOR if _SPACE_ENDS_DIVISOR.search(source.text) else _BEFORE_EXPONENTIAL, r"\1*", text
        )
        text = _applied(_COST_TIMES_MEASURE, _with_subscripts(text))
        for rule in (*_MATLAB, *_MAPLE, *_MATHEMATICA, *_WORD, *_EXCEL_AND_PYTHON):
            text = _applied(rule, text)
        if re.search(_EXCEL_FUNCTIONS[0], text) and not re.search(_POWER_IN_DOUBT, text):
            text = _applied(_EXCEL_FUNCTIONS, text)
    return Source(text, source.place)


def _with_subscripts(text: str) -> str:
    """Maple's lambda[i-1], and the αi that is left of a pasted subscript, where the text gives i a range."""
    for index in set(re.findall(r"\b([i-n]) *= *\w+ *\.\.(?!\.)", text)):
        text = re.sub(rf"(?<=[A-Za-z])\[({index}(?:[-+][0-9]+)?)\]", r"_{\1}", text)
    for index in set(re.findall(r"\b([ij]) *= *[0-9]+ *,", text)):
        flattened = rf"((?<![A-Za-z_])[A-Z]|(?<!_)[α-ω]){index}(?![A-Za-z0-9_])"
        # Alone, μi may be i times μ, and μ_i would pass for a sojourn time.
        is_alone = {letter for letter in re.findall(flattened, text) if letter.islower()} == {"μ"}
        text = re.sub("(?!μ)" * is_alone + flattened, rf"\1_{index}", text)
    return text


def _only_branch(cases: re.Match[str]) -> str:
    return ("(".rjust(cases.start("value") - cases.start()) + cases["value"] + ")").ljust(len(cases[0]))


def _as_lines(system: re.Match[str]) -> str:
    return "\\\\".ljust(len(system[1])) + system[2] + "\\\\".ljust(len(system[3]))


def _refuse_hidden_powers(source: Source) -> None:
    if match := re.search(r"[eⅇ]⁻[⁰¹²³⁴-⁹]+(?=[α-ω])(?!\w{0,20}ᵗ)", source.text):
        raise source.error("it is unclear where this exponent ends", match.end(), "Write it as in e^(-2λt).")
    for match in re.finditer(r"〖([^〖〗]*)〗 ?\^", source.text):
        if not _ONE_FACTOR.fullmatch(match[1].strip()):
            cause = "it is unclear whether the power is of all in 〖 〗, which Word does not print"
            raise source.error(cause, match.start(), "Write ( ) in their place, or remove them.")


def with_named_characters(text: str) -> str:
    r"""With λ for Mathematica's \[Lambda]."""
    return _applied(_NAMED_CHARACTERS, text)


def _applied(rule: Rule, text: str) -> str:
    pattern, replacement = rule

    def padded(match: re.Match[str]) -> str:
        new = replacement(match) if callable(replacement) else match.expand(replacement)
        return new.rjust(len(match[0]))

    return re.sub(pattern, padded, text)
