"""A comparison in words, as text and as LaTeX."""

from collections.abc import Sequence
from fractions import Fraction

from derive.algebra.expression import Expr, Number, symbol
from derive.analyse.comparison.conditions import Condition, Side
from derive.analyse.comparison.designs import Point
from derive.analyse.comparison.pairs import Relation
from derive.emit.latex.document.escaping import escape
from derive.emit.latex.document.rates import number_latex
from derive.emit.latex.printer import equation_lines, to_latex
from derive.model.declarations import short
from derive.model.model import StateModel

_LONGEST_CONDITION = 600  # characters; a judgement of what anybody reads
_LONGEST_IN_LINE = 70  # characters of text that still fit a line of LaTeX

# The place, the name and the value as text.
Row = tuple[int, str, str]


class Words:
    """Plain text. `Latex` changes only how names, formulas and the layout look."""

    def name(self, text: str) -> str:
        return text

    def formula(self, expr: Expr) -> str:
        return str(expr)

    def math(self, text: str) -> str:
        return text

    def condition(self, condition: Condition) -> str:
        return " or ".join(self._chain(chain) for chain in condition.chains)

    def whole(self, measure: str, rows: Sequence[Row], relations: Sequence[Relation]) -> str:
        width = max((len(name) for _, name, _ in rows), default=0)
        lines = [f"{place}. {name:{width}}  {value}" for place, name, value in rows] + [""] * bool(rows)
        for head, *rest in map(self.sentences, _worth_stating(relations)):
            lines += [head, *(f"  {line}" for line in rest)]
        return "\n".join([f"{measure}:", *(f"  {line}".rstrip() for line in lines)])

    def sentences(self, relation: Relation) -> list[str]:
        first, second = self.name(relation.first), self.name(relation.second)
        ties = " or ".join(self.math(f"{self.formula(tie)} = 0") for tie in relation.ties)
        greater = f"{first} {self.math('>')} {second}"
        if relation.kind in ("always", "equal"):
            return [f"{greater if relation.kind == 'always' else f'{first} = {second}'} for all values"]
        if relation.kind == "never_less":
            return [f"{greater} for all values, except that they are equal where {ties}"]
        if not relation.condition and relation.kind == "turns":
            head = f"either of {first} and {second} can be greater"
        elif not relation.condition:
            head = (
                f"{first} against {second} is not settled: there is no closed form short enough for a proof"
            )
        elif len(Words().condition(relation.condition)) > _LONGEST_CONDITION:
            head = f"{greater} on a condition too long to print, which the JSON output holds"
        else:
            unless = f", unless {ties}" if ties else ""
            head = f"{greater} exactly when {self.condition(relation.condition)}{unless}"
        lines = [f"{self.name(name)} is greater at {self._point(at)}" for name, at in relation.points.items()]
        if relation.kind == "undecided":
            lines.append("no point on the other side was found, and no proof that there is none")
        return [head, *lines]

    def _chain(self, chain: Sequence[Side]) -> str:
        sides = [f"{side:.10g}" if isinstance(side, float) else self.formula(side) for side in chain]
        # What varies stands first: c > 1/2, not 1/2 < c.
        is_turned = len(chain) == 2 and (
            isinstance(chain[0], float | Number) or len(sides[0]) > len(sides[1])
        )
        is_turned = is_turned and not isinstance(chain[1], float | Number)
        return self.math(" > ".join(sides[::-1]) if is_turned else " < ".join(sides))

    def _point(self, point: Point) -> str:
        return ", ".join(
            self.math(f"{self.formula(symbol(name))} = {short(value)}")
            if isinstance(value, Fraction)
            else self.name(f"{name} = {value}")
            for name, value in point.items()
        )


class Latex(Words):
    def __init__(self, model: StateModel) -> None:
        self.model = model

    def name(self, text: str) -> str:
        return escape(text)

    def formula(self, expr: Expr) -> str:
        return to_latex(expr, self.model)

    def math(self, text: str) -> str:
        return f"${text}$"

    def condition(self, condition: Condition) -> str:
        low, high, *rest = (side for chain in condition.chains for side in chain)
        if (
            rest
            or isinstance(low, float)
            or isinstance(high, float)
            or len(f"{low}{high}") < _LONGEST_IN_LINE
        ):
            return super().condition(condition)
        lines = equation_lines("0", high - low, self.model).replace("&=", "&<", 1)
        return f"\n\\begin{{align*}}\n{lines}\n\\end{{align*}}"

    def whole(self, measure: str, rows: Sequence[Row], relations: Sequence[Relation]) -> str:
        lines = []
        if rows:
            lines += [r"\begin{tabular}{rll}", r"\hline", rf"Rank & Design & {escape(measure)} \\", r"\hline"]
            lines += [
                rf"{place} & {escape(name)} & ${number_latex(value)}$ \\" for place, name, value in rows
            ]
            lines += [r"\hline", r"\end{tabular}", "", r"\medskip"]
        lines += [f"By {escape(measure)}:", r"\begin{itemize}"]
        items = ("; ".join(self.sentences(relation)) for relation in _worth_stating(relations))
        lines += [r"\item{} " + item.replace("\\end{align*};", "\\end{align*}") + "." for item in items]
        return "\n".join([*lines, r"\end{itemize}"])


def _worth_stating(relations: Sequence[Relation]) -> list[Relation]:
    """Without a > c where a > b and b > c are proved."""
    proved = {(one.first, one.second) for one in relations if one.kind == "always"}
    implied = {(a, c) for a, b in proved for other, c in proved if other == b}
    return [one for one in relations if one.kind != "always" or (one.first, one.second) not in implied]
