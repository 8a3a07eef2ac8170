"""The tokens of LaTeX's commands: fractions, roots, sums, calculus and Laplace transforms."""

import re
from itertools import accumulate, pairwise, takewhile

from derive.syntax.latex_lexemes import Lexeme, take_argument, take_bracketed
from derive.syntax.latex_remarks import CLOSERS, OPENERS, outermost
from derive.syntax.latex_symbols import flat, take_script, take_symbol
from derive.syntax.latex_tokens import SymbolTokenizer

# L{g}(s), L[g(t)](s) and the like, with a space after each lexeme.
_TRANSFORM = re.compile(
    r"(?:\\mathcal )?(?:\{ L \}|L) (?:\\\{|\[) ([^()]+?) (?:\( \w \) )?(?:\\\}|\]) (?=\()"
)
_LISTED = re.compile(r"\w=[0-9]+(,[0-9]+)+")
_FROM_ABOVE = (["^", "+"], ["^", "{", "+", "}"], ["+"])
_LONGEST_TRANSFORM = 20  # lexemes


class Tokenizer(SymbolTokenizer):
    def _command(self, pending: list[Lexeme]) -> bool:
        lexeme, source = pending[-1], self.source
        if [other.text for other in pending[-2:]] == ["*", "*"]:
            pending[-2:] = [lexeme := lexeme._replace(text="^")]
        match lexeme.text:
            case "^":
                script = take_script(pending, pending.pop(), source)
                self._emit("_POWER", "^", lexeme.at)
                self._group(script, lexeme.at)
            case "|" if len(pending) > 1 and pending[-2].text == "_":
                self._point(pending.pop(), pending)
            case "_" if self._follows_only_bracket():
                self._point(lexeme, pending)
            case r"\frac" if self._derivative(pending):
                pass
            case r"\frac" | r"\binom":
                self._emit(lexeme.text[1:].upper(), lexeme.text, pending.pop().at)
                for _ in range(2):
                    self._group(take_argument(pending, lexeme, source), lexeme.at)
                if lexeme.text == r"\frac" and pending and pending[-1].text == "^":
                    cause = "it is unclear whether this is a power of the fraction or of its numerator"
                    raise source.error(cause, pending[-1].at, "Put the fraction in brackets.")
            case r"\sqrt":
                self._root(pending.pop(), pending)
            case r"\sum" | r"\prod":
                self._series(pending.pop(), pending)
            case r"\int":
                self._integral(pending.pop(), pending)
            case r"\lim":
                self._limit(pending.pop(), pending)
            case r"\mathcal" | "L":
                return self._transform(pending)
            case _:
                return False
        return True

    def _point(self, bar: Lexeme, pending: list[Lexeme]) -> None:
        self._emit("AT", bar.text, bar.at)
        script = take_script(pending, pending.pop(), self.source)
        self._group([x._replace(text="=") if x.text == r"\to" else x for x in script], bar.at)

    def _follows_only_bracket(self) -> bool:
        """Whether a bracket has just closed, with no s or t before it that _{s=0} might be meant to spare."""
        levels = accumulate((token.type == "_CLOSE") - (token.type == "OPEN") for token in self.tokens[::-1])
        inside = len(list(takewhile(bool, levels)))
        before = self.tokens[: -inside - 1]
        return inside > 0 and not any(token.type == "SYMBOL" and token in ("s", "t") for token in before)

    def _derivative(self, pending: list[Lexeme]) -> bool:
        r"""\frac{d}{ds} before a product, or \frac{df}{ds}; also with \partial."""
        marks = (r"\partial",) if self._knows("d") else (r"\partial", "d")
        if len(pending) < 3 or pending[-2].text != "{" or pending[-3].text.strip() not in marks:
            return False
        rest = pending[:-1]
        top, bottom = (take_argument(rest, pending[-1], self.source) for _ in range(2))
        below = bottom[:0:-1]
        variable = take_symbol(below, self.source) if below and bottom[0].text == top[0].text else None
        if not variable or variable.exponent or below:
            return False
        pending[:] = rest
        if top[1:]:
            self._emit("OPEN", "(", top[0].at)
        self._emit("DERIVATIVE", variable.name, top[0].at)
        if top[1:]:
            self.read([top[0]._replace(text="("), *top[1:], top[-1]._replace(text=")")])
            self._emit("_CLOSE", ")", top[-1].at)
        return True

    def _root(self, sign: Lexeme, pending: list[Lexeme]) -> None:
        self._emit("SQRT", sign.text, sign.at)
        if pending and pending[-1].text == "[":
            end = next((i for i in reversed(range(len(pending))) if pending[i].text == "]"), 0)
            self.read(pending[end:][::-1])
            del pending[end:]
        if pending and pending[-1].text == "(":
            self._group(take_bracketed(pending), sign.at)
        elif self.source.text[sign.at] == "√":
            self._argument(sign.at, pending)
        else:
            self._group(take_argument(pending, sign, self.source), sign.at)

    def _scripts(self, pending: list[Lexeme]) -> dict[str, list[Lexeme]]:
        scripts: dict[str, list[Lexeme]] = {}
        while pending and pending[-1].text in ("_", "^") and pending[-1].text not in scripts:
            mark = pending.pop()
            is_bracketed = mark.text == "_" and pending and pending[-1].text == "("  # as Word writes it
            scripts[mark.text] = (
                take_bracketed(pending)[1:-1] if is_bracketed else take_script(pending, mark, self.source)
            )
        return scripts

    def _series(self, operator: Lexeme, pending: list[Lexeme]) -> None:
        scripts = self._scripts(pending)
        match scripts.get("_"):
            case [index, Lexeme(r"\in" | "∈") as sign, Lexeme(r"\{"), *values, Lexeme(r"\}")]:
                scripts["_"] = [index, sign._replace(text="="), *values]
        below = flat(scripts.get("_", []))
        if "=" not in below or ("^" in scripts) == (":" in below or bool(_LISTED.fullmatch(below))):
            raise self._lacks_limits(operator, "_{i=0}^{n}")
        self.indices.add(re.split("[=:]", below)[0])
        self._emit(operator.text[1:].upper(), operator.text, operator.at)
        for _, script in sorted(scripts.items(), reverse=True):
            self._group(script, operator.at)

    def _limit(self, operator: Lexeme, pending: list[Lexeme]) -> None:
        below = self._scripts(pending)
        if list(below) != ["_"]:
            raise self.source.error(r"\lim needs a point", operator.at, r"Write \lim_{t \to \infty}.")
        self._emit("LIMIT", operator.text, operator.at)
        texts = [lexeme.text for lexeme in below["_"]]
        side = next((len(mark) for mark in _FROM_ABOVE if texts[-len(mark) :] == mark), 0)
        self._group(below["_"][: len(texts) - side], operator.at)

    def _integral(self, operator: Lexeme, pending: list[Lexeme]) -> None:
        """The integrand reaches to its dx, or to dG(x), which stands for the density G'(x) dx."""
        scripts = self._scripts(pending)
        if len(scripts) < 2:
            raise self._lacks_limits(operator, r"_0^\infty")
        term = self._integrand(operator, pending)
        differential, rest = pending.pop(), list(pending)
        if not (variable := _variable(pending)):
            measure = take_symbol(pending, self.source) if pending else None
            written = rest[len(pending) :][::-1]
            argument = take_bracketed(pending) if measure and pending and pending[-1].text == "(" else []
            if len(argument) != 3 or not (variable := _variable([argument[1]])):
                raise self.source.error("expected dt or dG(t) here", differential.at)
            term += [
                written[0]._replace(spaced=True),
                *written[1:],
                differential._replace(text="'"),
                *argument,
            ]
        self.indices.add(variable)
        self._emit("INTEGRAL", operator.text, operator.at)
        for group in (scripts["_"], scripts["^"], term or [operator._replace(text="1")]):
            self._group(group, operator.at)
        self._emit("SYMBOL", variable, differential.at)

    def _integrand(self, operator: Lexeme, pending: list[Lexeme]) -> list[Lexeme]:
        term: list[Lexeme] = []
        level = inner = 0
        while len(pending) > 1 and level >= 0:
            text = pending[-1].text
            is_in_word = (term and term[-1].text in ("_", "^")) or flat([*term[-4:], pending[-1]]) == "lambd"
            is_factor = text == "d" and self._knows("d") and _has_later_differential(pending)
            if not (level or is_in_word or is_factor) and text.strip() == "d" and _may_follow_d(pending[-2]):
                if not inner:
                    return term
                inner -= 1
            inner += not level and text == r"\int"
            level += (text in OPENERS) - (text in CLOSERS)
            term.append(pending.pop())
        raise self.source.error("this integral has no dt", operator.at, "End it with dt or dG(t).")

    def _transform(self, pending: list[Lexeme]) -> bool:
        nearby = pending[: -_LONGEST_TRANSFORM - 1 : -1]
        match = _TRANSFORM.match(" ".join(lexeme.text.strip() for lexeme in nearby))
        if not match or (nearby[0].text == "L" and self._knows("L")):
            return False
        self._emit("FUNCTION", "L_" + re.sub(r"[\\{} ]", "", match[1]), nearby[0].at)
        del pending[-match[0].count(" ") :]
        return True

    def _lacks_limits(self, operator: Lexeme, example: str) -> Exception:
        cause = f"{operator.text} needs a lower and an upper limit"
        return self.source.error(cause, operator.at, f"Write {operator.text}{example}.")


def _has_later_differential(pending: list[Lexeme]) -> bool:
    """Whether another dt follows in the same term, so that the d that comes next is the parameter."""
    for one, after in pairwise(outermost(pending[-2::-1])):
        if one.text in ("+", "-", r"\int"):
            break
        if one.text.strip() == "d" and _may_follow_d(after):
            return True
    return False


def _may_follow_d(lexeme: Lexeme) -> bool:
    return lexeme.text.lstrip("\\")[:1].isalpha() and lexeme.text not in (r"\cdot", r"\frac")


def _variable(pending: list[Lexeme]) -> str:
    """Pop a small letter, if one comes next."""
    is_letter = pending and re.fullmatch(r"[a-z]|\\(tau|xi|theta|eta)", pending[-1].text)
    return flat([pending.pop()]) if is_letter else ""
