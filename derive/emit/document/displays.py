"""Lists of equations as align* blocks that fit the page."""

from collections.abc import Iterable, Iterator

from derive.algebra.expression import Expr
from derive.emit.latex import TEXT_WIDTH, equation_lines, to_latex
from derive.emit.latex_width import width_of
from derive.model.model import StateModel

Equation = tuple[str, Expr]  # the left side as LaTeX, and the right side

_LINES_PER_BLOCK = 200  # TeX holds a whole block in memory


def defining(parts: Iterable[Expr], model: StateModel) -> list[Equation]:
    """The equations that define named parts."""
    return [(to_latex(part, model), part.args[0]) for part in parts]


def display(equations: list[Equation], model: StateModel, width: float = TEXT_WIDTH) -> str:
    """One equation under another, aligned at the equals signs."""
    lefts = [width_of(left) for left, _ in equations]
    widest = max((size for size in lefts if size <= width / 4), default=0.0)
    bodies = [
        (size > widest, equation_lines(left, right, model, width - max(0.0, widest - size)))
        for size, (left, right) in zip(lefts, equations)
    ]
    return "\n".join(map(align, _grouped(bodies)))


def align(rows: list[str]) -> str:
    ending = r" \displaybreak[0] \\" if len(rows) > 3 else r" \\"
    return "\\begin{align*}\n" + f"{ending}\n".join(rows) + "\n\\end{align*}"


def _grouped(bodies: list[tuple[bool, str]]) -> Iterator[list[str]]:
    """An equation with a wide left side stands alone, so that it does not push the others aside."""
    group: list[str] = []
    lines = 0
    for alone, body in bodies:
        more = _LINES_PER_BLOCK + 1 if alone else body.count("\n") + 1
        if group and lines + more > _LINES_PER_BLOCK:
            yield group
            group, lines = [], 0
        group.append(body)
        lines += more
    if group:
        yield group
