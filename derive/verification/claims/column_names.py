"""What the name in a table's heading stands for: an input, a measure or a limit."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from derive.algebra.expression import meaning_of
from derive.errors import InputError
from derive.model.measures import bind, measure_names
from derive.model.model import spelling_in
from derive.syntax.latex import name_of
from derive.syntax.names import key
from derive.syntax.tables import Cell
from derive.syntax.tree import Source
from derive.verification.claims.context import Context, share
from derive.verification.claims.headings import Heading, read_heading
from derive.verification.claims.quantities import LIMITS, Quantity
from derive.verification.claims.shapes import OF_A_LIST
from derive.verification.conventions import has_profit, measure_with_symbol

_USUAL_HEADINGS = ("samples", "level", "t", "time", "failure rate", "repair rate")
_IN_TIME = re.compile(
    r"(?:(?P<R>(?i:reliability))|(?i:(?:point |instantaneous )?availability)),? (\()?(?(R)R|A)\(t\)(?(2)\))"
)
_WITH_BRACKET = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]")
_IN_LATEX = ("{}", r"\{}", "${}$", r"$\{}$")
# Also the number of repairers, utilisation or hours a year, and a period or a sojourn time.
_OF_SEVERAL_USES = re.compile(r"R|U|T(_?0)?")


class ColumnNames:
    def __init__(self, context: Context, cutoff: Source | None) -> None:
        self.context, self.cutoff = context, cutoff
        self.measures = [*measure_names(context.example), *context.symbols]
        self._of_symbols: dict[str, str | None] = {}

    def usual(self) -> list[str]:
        """Those by which the row of headings is told from a title."""
        model = self.context.example
        inputs = [form.format(name) for name in (*model.parameters, *model.constants) for form in _IN_LATEX]
        return [*inputs, *self.measures, *LIMITS, *_USUAL_HEADINGS, *OF_A_LIST]

    def measure(self, text: str, quantity: Quantity) -> str:
        """The model's name for what the text spells, or has as its usual symbol. Other text stays."""
        if len(names := alike(text, measure_names(self.context.model))) == 1:
            return names[0]
        if text not in self._of_symbols:
            self._of_symbols[text] = self._of_symbol(text)
        found = self._of_symbols[text]
        return found if found and not (found.startswith("fraction") and "t" in quantity.point.fixed) else text

    def _of_symbol(self, text: str) -> str | None:
        context, source = self.context, Source(text.replace("∞", r"\infty"))
        with suppress(InputError):
            context.measure(source)
            return None
        with suppress(InputError):
            if (state := re.fullmatch("P_?([0-9]+)", name := name_of(source))) is None:
                return None if _OF_SEVERAL_USES.fullmatch(name) else measure_with_symbol(context.model, name)
            is_state = state[1] in context.labels and not has_profit(context.model)
            fraction = f"fraction({state[1]})"
            if (
                is_state
                and not context.letter("probability")
                and meaning_of(bind(context.model, fraction)) is share(context.labels[state[1]])
            ):
                return fraction
        return None

    def heading(self, written: Source, meant: Source | None) -> Heading:
        """A column that `columns` renames keeps its scale and its unit, unless the new name has its own."""
        if not (meant or written).text:
            raise InputError("a column has no heading", written.place, "Put a row of headings first.")
        found = read_heading(meant or written, self.is_name)
        if meant and found == Heading(found.name):
            found = replace(read_heading(written, lambda name: True), name=found.name)
        return replace(found, name=Source(self._without_synonym(found.name), found.name.place))

    def _without_synonym(self, written: Source) -> str:
        """Availability (A) and Failure rate (lambda) each name one thing twice. (k) and (M) may be scales."""
        if re.fullmatch(r"(?i)mean time to (system |first )?failure( \(MT[ST]F\))?", written.text):
            return "MTSF"
        if function := _IN_TIME.fullmatch(written.text):
            return "reliability" if function["R"] else "point_availability"
        if not (match := _WITH_BRACKET.fullmatch(written.text)) or "=" in match[2]:
            return written.text
        name, inside = match.groups()
        if self.input(inside) and re.fullmatch(r"(\w+ )?(rate|time|factor)|\w+ of \w+", name, re.IGNORECASE):
            return inside
        if not self.is_name(name) or (inside in ("t", "s") and not self.input(name)):
            return written.text
        if re.fullmatch(r"[^\W\dkKmM]_?\{?[0-9∞]?\}?", inside) and not self.input(inside):
            return name
        mend = "Say what the column holds under `columns`, or put a value as in 'reliability t=5'."
        raise InputError(
            f"it is unclear what ({inside}) means in the heading '{written.text}'", written.place, mend
        )

    def is_name(self, text: str) -> bool:
        cutoff = [self.cutoff.text] if self.cutoff else []
        return bool(self.input(text) or alike(text, [*self.measures, *LIMITS, *cutoff]))

    def is_input(self, heading: Cell) -> bool:
        with suppress(InputError):
            return bool(self.input(self.heading(Source(heading.text, heading.place), None).name.text))
        return False

    def input(self, text: str) -> str | None:
        model, cutoff = self.context.example, self.cutoff
        if spelling_in(model.constants, text) or self.context.input_named(text, model):
            found = [text.lstrip("\\") if text[1:].isalpha() else text]
        elif alike(text, measure_names(model)):
            return None
        else:
            found = alike(text, [*model.parameters, *model.constants, "t", "samples", "level"])
        return found[0] if len(found) == 1 and not (cutoff and alike(found[0], [cutoff.text], key)) else None


def alike(text: str, names: Iterable[str], form: Callable[[str], str] | None = None) -> list[str]:
    """The names that the text spells, in any case unless `form` says otherwise."""
    form = form or (lambda name: re.sub(r"(?<=[a-z])[ _](?=[a-z])", "", key(name).casefold()))
    return [name for name in names if form(name) == form(text.lstrip("\\"))]
