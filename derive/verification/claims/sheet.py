"""What each column of a table of numbers holds."""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

from derive.algebra.expression import Number
from derive.errors import DeriveError, InputError, Place, Refusal, did_you_mean, located
from derive.model.model import spelling_in
from derive.syntax.names import key
from derive.syntax.numerals import Numeral
from derive.syntax.tables import Cell, Row
from derive.syntax.tree import Source
from derive.verification.claims.cells import Printed, confidence_level, shared_quantity, tolerance_of
from derive.verification.claims.column_names import ColumnNames, alike
from derive.verification.claims.context import Context
from derive.verification.claims.durations import Duration, conversions, durations_in, require_one_unit
from derive.verification.claims.file import Claim
from derive.verification.claims.headings import (
    is_serial,
    plain,
    read_heading,
    require_plain_title,
)
from derive.verification.claims.quantities import LIMITS, Quantity, whole
from derive.verification.claims.shapes import in_columns
from derive.verification.claims.tables import table_of

_MOST_TURNED = 4  # powers of ten in the headings whose directions are tried in every combination
_RECURRING = [*map(Fraction, ("10/3", "20/3", "4/3", "5/3", "25/3", "25/6", "10/7", "10/9"))]
_NO_ENTRY = frozenset({"", "-", "--", "–", "—", "n/a"})
_ASSIGNMENT = re.compile(
    r"(?<![^\s,;(\[])([^\s,;=()\[\]<>!]+)\s*=\s*"
    r"([-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+|/[0-9]+| ?[×x*] ?10\^[-+]?[0-9]+)?%?)(?:[,;]|\.?$|(?=[\s)\]]))"
)
_AFTER_VALUE = re.compile(r" +[×*/+-]? *([^\s,;.=()\[\]]++)(?! *=)")
_SCALES = frozenset({"fit", "fits", "ppm", "thousand", "million", "k"})


class Sheet:
    """A column holds row numbers, results, or an input: a parameter, a constant, samples or level."""

    def __init__(self, claim: Claim, context: Context) -> None:
        self.claim, self.context, self.shared = claim, context, shared_quantity(claim, context)
        self._contexts: dict[tuple[tuple[str, str], ...], Context] = {}
        columns = claim.settings.fields.get("columns")
        renamed = {name.text("a heading"): to for name, to in columns.pairs("columns")} if columns else {}
        self.names = names = ColumnNames(context, self.shared.cutoff)
        self.measures = names.measures
        self.table = table = in_columns(table_of(claim, context, [*renamed, *names.usual()]), names.is_input)
        meant = {}
        for name, to in renamed.items():
            if (column := table.find(name)) is None:
                mend = did_you_mean(name, [cell.text for cell in table.header])
                raise to.error(f"the table has no column '{name}'", mend)
            meant[column] = to.source("a column")
        self.headings = {
            column: names.heading(Source(cell.text, cell.place), meant.get(column))
            for column, cell in enumerate(table.header)
            if column in meant or names.is_name(cell.text) or not is_serial(table, column)
        }
        self.in_title = durations_in(plain(table.title))
        self._of_values = [one for found in self.headings.values() for one in durations_in(found.name.text)]
        durations = [one.duration for one in self.headings.values() if one.duration] + self._of_values
        # A title that `columns` has had to overrule no longer says what the unit is.
        is_converted = any(read_heading(one, names.is_name).duration for one in meant.values())
        require_one_unit({one.unit for one in durations + self.in_title * (not is_converted)})
        self._factors: dict[Duration | None, Fraction] = {}  # for the inputs, in another reading
        self._is_recurring, self._is_split, self._inverted = False, False, ""
        self.inputs = {
            i: found for i, one in self.headings.items() if (found := self.names.input(one.name.text))
        }
        if len({key(name) for name in self.inputs.values()}) < len(self.inputs):
            raise InputError("two columns give values to the same name", table.header[0].place)
        self.shared, self.from_title = self._titled()
        self.rows = list(self._filled())

    def read_as(self) -> str:
        """What each column was taken to hold."""
        columns = ["row number"] * len(self.table.header)
        for column, one in self.headings.items():
            if not (meaning := self.inputs.get(column)):
                quantity, assigned = self._result(self.shared, one.name, self.table.header[column])
                meaning = " at ".join(filter(None, [str(quantity), ", ".join(assigned)]))
            columns[column] = one.shown(meaning)
        title = f"; the title sets {', '.join(self.from_title)}" * bool(self.from_title)
        return f"{len(self.rows)} row{'s' * (len(self.rows) > 1)} of {' | '.join(columns)}{title}"

    def others(self) -> Iterator[tuple[str, str, "Sheet"]]:
        """Other readings of the headings and the inputs, each with its condition and what to write."""
        for condition, mend, changes in self._changes():
            other = copy(self)
            vars(other).update(changes, shared=shared_quantity(self.claim, self.context))
            try:
                other.shared, other.rows = other._titled()[0], list(other._filled())
            except DeriveError:
                continue
            yield condition or f"as {other.read_as()}", mend, other

    def _changes(self) -> Iterator[tuple[str, str, dict[str, object]]]:
        powers = [i for i, one in self.headings.items() if one.is_multiplier]
        for size in range(len(powers), 0, -1) if len(powers) <= _MOST_TURNED else [len(powers)]:
            for some in combinations(powers, size):
                turned = {i: replace(self.headings[i], scale=1 / self.headings[i].scale) for i in some}
                yield "", "Which is meant?", {"headings": self.headings | turned}
        if any(i not in self.inputs and i + 1 in self.inputs and i > min(self.inputs) for i in self.headings):
            yield (
                "if tables with their own inputs stand side by side",
                "If so, part them.",
                {"_is_split": True},
            )
        if named := next(
            filter(None, [*map(self._duration, self.inputs), *self._of_values, *self.in_title]), None
        ):
            for unit, factor in conversions(Duration(named.unit), self.context.model):
                factors = {Duration(named.unit): factor, Duration(named.unit, True): 1 / factor}
                mend = f"If so, give the inputs in {unit}."
                yield f"if the model's times are in {unit}", mend, {"_factors": factors}
        for column, name in self.inputs.items():
            own, written = self.headings[column].duration, self.table.header[column].text
            if name != "t" and (not own.is_rate if own else re.search(r"(?i)\b(time|mean)\b", written)):
                mend = f"If so, write `symbols: {{m: 1/{name}}}` and head the column m."
                yield f"if '{written}' is 1/{name}", mend, {"_inverted": name}
        if len(self.inputs) > 1 and (rows := tuple(map(_flush_right, self.table.rows))) != self.table.rows:
            mend = "If so, begin them with empty cells."
            yield "if the short rows lack their first cells", mend, {"table": replace(self.table, rows=rows)}
        for cell in (cell for row in self.rows for cell in row.values() if cell.is_number):
            if (exact := _recurring(cell.number())) != cell.number().value:
                yield f"if {cell.text} is {exact}", "If so, write the fraction.", {"_is_recurring": True}
                break

    def _duration(self, column: int) -> Duration | None:
        """The heading's unit, or else the title's. Only a title with "per" speaks of the parameters."""
        if (own := self.headings[column].duration) or not self.in_title:
            return own
        if self.inputs.get(column, "t") != "t":
            return next((one for one in self.in_title if one.is_rate), None)
        return Duration(self.in_title[0].unit, "freq" in self.headings[column].name.text.lower())

    def is_bare(self, column: int) -> bool:
        """Whether the heading names no measure, as 'low' and 'mu=0.5' do, and so takes the claim's."""
        quantity = self._result(self.shared, self.headings[column].name, self.table.header[column])[0]
        return "measure" in self.claim.settings.fields and quantity.measure == self.claim.needs("measure")

    def named_measures(self, in_title: bool = False) -> list[str]:
        """The measures that the title mentions, or it and the headings."""
        texts = [self.table.title, *(cell.text for cell in self.table.header if not in_title)]
        words = re.findall(r"\w\w+", " ".join(texts))
        return [*dict.fromkeys(name for word in words for name in alike(word, self.measures))]

    def cells(self) -> list[Printed]:
        found = [one for row, given in enumerate(self.rows) for one in self.row_cells(row, given)]
        if not found:
            mend = "Head a column with a measure, with low or high, or with a value such as mu=0.5."
            raise self.claim.item.error("the table has no results", mend)
        return found

    def row_cells(self, row: int, given: dict[int, Cell]) -> Iterator[Printed]:
        quantity, tolerance, header = self.shared, tolerance_of(self.claim), self.table.header
        if not self._is_split:
            for column, cell in given.items():
                quantity = self._with_input(quantity, column, cell)
        inputs = [f"{header[column].text} = {cell.text}" for column, cell in given.items()]
        for column, one in self.headings.items():
            cell = self.table.rows[row][column]
            if self._is_split and column in self.inputs:
                quantity = quantity if column - 1 in self.inputs else self.shared
                quantity = self._with_input(quantity, column, given[column])
            if column not in self.inputs and cell.text.lower() not in _NO_ENTRY:
                where, result = (
                    ", ".join([*inputs, header[column].text]),
                    self._result(quantity, one.name, cell),
                )
                scale, duration = one.scale_of(cell.text), self._duration(column)
                yield Printed(cell, result[0], tolerance, where, row, scale, None, column, duration)

    def _with_input(self, quantity: Quantity, column: int, cell: Cell) -> Quantity:
        scale = self.headings[column].scale_of(cell.text) * self._factors.get(self._duration(column), 1)
        return self._with(quantity, self.inputs[column], cell, scale)

    def _titled(self) -> tuple[Quantity, list[str]]:
        """Values in a title, as in 'Table 2: MTSF for mu = 2', hold for every cell."""
        quantity, assigned, rest = self._assigned(self.shared, plain(self.table.title), self.table.header[0])
        require_plain_title(rest)
        for stated in re.findall(r"([0-9]+) ?% (?=confidence|CI)", rest):
            if (
                quantity.level
                and abs(quantity.level - int(stated) / 100) > 1e-9
                and "level" not in self.inputs.values()
            ):
                raise Refusal("the table's title and `level` disagree")
        for name, value in self.context.example.fixed.items() if assigned else ():
            if quantity.point.fixed.get(name) is not value:
                raise Refusal(f"the table's title and `values` disagree on {name}")
        return quantity, assigned

    def _filled(self) -> Iterator[dict[int, Cell]]:
        """The inputs of each row. An empty cell repeats the one above, as in print."""
        given: dict[int, Cell] = {}
        for row in self.table.rows:
            given = {i: row[i] if row[i].text else given.get(i, row[i]) for i in self.inputs}
            yield given

    def _with(self, quantity: Quantity, name: str, cell: Cell, scale: Fraction = Fraction(1)) -> Quantity:
        model = self.context.example
        with located(cell.place):
            if "/" in cell.text and isinstance(fraction := self.context.expression(cell.formula()), Number):
                value = fraction.value * scale
            else:
                numeral = cell.number(f"the value of {name}")
                value = (_recurring(numeral) if self._is_recurring else numeral.value) * scale
            value = 1 / value if value and name == self._inverted else value
            if constant := spelling_in(model.constants, name):
                return replace(quantity, context=self._shaped(quantity.context, constant, value, cell.place))
            if self.context.input_named(name, model):
                assumed = self.context.model.fixed.get(spelling_in(model.parameters, name) or "")
                if isinstance(assumed, Number) and assumed.value != value:
                    raise Refusal(f"the table and `assume` disagree on {name}")
                return quantity.at(name, value)
            if name == "samples":
                return replace(quantity, samples=whole(value, "the sample size"))
            return replace(quantity, level=confidence_level(value))

    def _shaped(self, context: Context, constant: str, value: Fraction, place: Place) -> Context:
        """The context with another value of a constant. Rows with the same constants share a model."""
        others = [(k, v.text) for k, v in context.settings["constants"].items() if k != constant]
        if (shape := (*others, (constant, str(value)))) not in self._contexts:
            self._contexts[shape] = context.with_constants({constant: Source(str(value), place)})
        return self._contexts[shape]

    def _assigned(self, quantity: Quantity, text: str, cell: Cell) -> tuple[Quantity, list[str], str]:
        """The quantity at the values that the text sets, those settings, and the rest of the text."""
        place = self.table.header[0].place
        assigned: dict[str, str] = {}
        for match in _ASSIGNMENT.finditer(text):
            if name := self.names.input(match[1]):
                if alike(name, [*self.inputs.values(), *assigned], key):
                    raise InputError(f"the table gives {name} a value twice", place)
                if self._is_operand(match):
                    raise Refusal(f"'{match[0].strip()}' ends a longer equation", mend="Give each its value.")
                after = _AFTER_VALUE.match(match.string, match.end(2))
                if after and (self.names.input(after[1]) or after[1].lower() in _SCALES):
                    cause = f"it is unclear whether '{after[1]}' is part of the value in '{match[0].strip()}'"
                    raise Refusal(cause, mend="Give the value as one number.")
                unit = durations_in(" ".join(match.string[match.end(2) - 1 :].split()[:3]))
                scale = self._factors.get(unit[0] if unit else None, Fraction(1))
                quantity = self._with(quantity, name, Cell(match[2], place, cell.marks), scale)
                assigned[name] = f"{name} = {match[2]}"
                text = text.replace(match[0], " ", 1)
        return quantity, [*assigned.values()], text

    def _is_operand(self, assignment: re.Match[str]) -> bool:
        """As μ is in 'λ / μ = 2', but not in 'Table 2 - μ = 2'."""
        before = re.search(r"([^\s,;(]+?) *[-+*/×] +$", assignment.string[: assignment.start()])
        return bool(before and self.names.input(before[1]))

    def _result(self, quantity: Quantity, written: Source, cell: Cell) -> tuple[Quantity, list[str]]:
        quantity, assigned, rest = self._assigned(quantity, written.text, cell)
        words = re.sub(r"\(\s*\)|\[\s*\]|\b(at|for|when)\s*$", "", rest).split() if assigned else rest.split()
        if words and words[-1].lower() in LIMITS and not quantity.cutoff:
            quantity = replace(quantity, side=LIMITS[words.pop().lower()])
        rest = " ".join(words).strip(",; ")
        if not rest or (quantity.cutoff and alike(rest, [quantity.cutoff.text])):
            return replace(quantity, measure=self.claim.needs("measure")), assigned
        return replace(quantity, measure=Source(self.names.measure(rest, quantity), written.place)), assigned


def _flush_right(row: Row) -> Row:
    """A merged cell that is copied from a PDF leaves no empty one in the rows below."""
    length = max((i + 1 for i, cell in enumerate(row) if cell.text), default=0)
    return row[length:] + row[:length]


def _recurring(numeral: Numeral) -> Fraction:
    """The fraction that a decimal such as 0.333 or 0.00167 may be short for, or else its own value."""
    digits = str(numeral.value / numeral.unit)
    for leading in _RECURRING if len(digits) > 2 else _RECURRING[:2] * (len(digits) == 2):
        near: Fraction = leading * numeral.unit * 10 ** (len(digits) - 1)
        if -numeral.unit / 2 <= near - numeral.value < numeral.unit:
            return near
    return numeral.value
