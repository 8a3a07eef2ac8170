"""The derived formula, written out to take the place of a wrong one."""

from functools import lru_cache

from derive.algebra.expression import Expr, Op, rewrite, walk
from derive.algebra.text import to_text
from derive.emit.latex import to_latex
from derive.errors import Refusal
from derive.model.model import StateModel
from derive.result.naming import parts_of
from derive.result.solution import Batch
from derive.solve.symbolic import Solver

_MOST_NODES = 20_000


@lru_cache(maxsize=32)
def corrected_form(model: StateModel, derived: Expr, form: str, solver: Solver) -> Expr | None:
    """As `derive solve` prints it, but with N and D in place; None if it is too long to paste."""
    batch = Batch(model, {"": derived}, form)
    batch.solver = solver
    try:
        shown = batch.solutions[0].expr
    except Refusal:
        return None
    if len(walk([shown])) > _MOST_NODES:
        return None
    sides = shown.args if shown.op is Op.DIV and all(side.op is Op.NAMED for side in shown.args) else ()
    fraction = [side for side in sides if side.data[0][1:] == "1" and side.data[0][0] not in "pm"]
    return rewrite(shown, lambda current: current.args[0] if current in fraction else current)


def written_out(shown: Expr, model: StateModel) -> tuple[str, str]:
    """Plain text and LaTeX, each with its named parts after `where`, so that both can be read back."""
    parts = parts_of(shown)
    text = "; ".join(f"{to_text(part)} = {to_text(part.args[0])}" for part in parts)
    latex = r", \quad ".join(f"{to_latex(part, model)} = {to_latex(part.args[0], model)}" for part in parts)
    return (
        to_text(shown) + (text and f" where {text}"),
        to_latex(shown, model) + (latex and rf" \quad \text{{where}} \quad {latex}"),
    )
