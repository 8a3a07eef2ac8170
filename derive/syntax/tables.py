"""Tables with a header, from text or a workbook. Cells stay text, as typed, and know their line."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from itertools import product
from pathlib import Path
from typing import NamedTuple

from derive.errors import InputError, Place, listing, located
from derive.records import record
from derive.syntax.files import read_text
from derive.syntax.grids import SAMPLE, Grid, Line, parse_grid
from derive.syntax.margins import units_in, without_totals
from derive.syntax.names import key
from derive.syntax.numerals import Numeral, is_numeral, plain_numeral, read_numeral
from derive.syntax.time_units import unit_in
from derive.syntax.tree import Source
from derive.syntax.workbooks import is_workbook, sheet_text

_NUMBER_IN_FORMULA = re.compile(r"(?<![\w.,])[0-9]++(?:[.,][0-9]++)++")


class Cell(NamedTuple):
    text: str
    place: Place
    marks: frozenset[str] = frozenset(".")  # the decimal marks that the table uses

    @property
    def is_number(self) -> bool:
        return is_numeral(self.text)

    def number(self, what: str = "this cell") -> Numeral:
        """The exact value, and the unit of the last printed digit."""
        with located(self.place):
            if numeral := read_numeral(self.text, self.marks):
                return numeral
            raise InputError(
                f"{what} must be a number, not '{self.text}'" if self.text else f"{what} is empty"
            )

    def formula(self) -> Source:
        """The cell as a formula in the plain grammar, whichever decimal mark it has."""

        def pointed(text: str) -> str:
            with located(self.place):
                return plain_numeral(text, self.marks) or text

        if self.is_number:
            return Source(pointed(self.text), self.place)
        if not re.search(r"\b(min|max|mod) *\(", self.text):
            return Source(_NUMBER_IN_FORMULA.sub(lambda match: pointed(match[0]), self.text), self.place)
        if "," in self.marks and re.search("[0-9],[0-9]", self.text):
            mend = "Write decimals with a point here, and a space after a comma between arguments."
            raise InputError(f"a comma in '{self.text}' may be a decimal mark or not", self.place, mend)
        return Source(self.text, self.place)


Row = tuple[Cell, ...]


@record()
class Table:
    """Every row is as long as the header. Empty rows, empty columns and comments are left out."""

    header: Row  # its cells are empty if the table begins with numbers
    rows: tuple[Row, ...]
    title: str  # whatever stands above the header
    delimiter: str

    def find(self, *names: str) -> int | None:
        """The column of the first of these headings that is there: as spelled, or else in any case."""
        forms: list[Callable[[str], str]] = [key, heading]
        for name, form in product(names, forms):
            found = [i for i, cell in enumerate(self.header) if form(cell.text) == form(name)]
            if len(found) > 1:
                both = " and ".join(f"'{self.header[i].text}'" for i in found[:2])
                raise InputError(
                    f"the columns {both} mean the same", self.header[0].place, "Keep one of them."
                )
            if found:
                return found[0]
        return None

    def column(self, *names: str) -> int:
        if (index := self.find(*names)) is None:
            headings = listing(cell.text for cell in self.header if cell.text)
            mend = f"Its columns are: {headings}." if headings else "Put a row of headings first."
            raise InputError(f"the table has no column '{names[0]}'", self.header[0].place, mend)
        return index


def heading(text: str) -> str:
    """What spellings of a heading share: 'From state', 'FROM_STATE' and 'from state (id)' are one."""
    words = re.sub(r"(?<=\S) *(\([^()]*\)|\[[^\[\]]*\])$", "", " ".join(text.split()))
    return re.sub(r"[\s_\-#:]", "", key(words)).casefold()


def read_table(path: Path, headings: Collection[str] = ()) -> Table:
    """`headings` are those that the caller expects; they help to tell the header from a title."""
    return parse_table(table_text(path, headings), str(path), headings)


def table_text(path: Path, headings: Collection[str]) -> str:
    """The text of a file, or of the sheet of a workbook that has one of the headings."""
    wanted = set(map(heading, headings))

    def fits(text: str) -> bool:
        lines = parse_grid(text, str(path)).lines[:SAMPLE]
        return any(heading(cell) in wanted for line in lines for cell in line.cells)

    return sheet_text(path, fits) if is_workbook(path) else read_text(path)


def parse_table(text: str, file: str, headings: Collection[str] = ()) -> Table:
    return table_in(parse_grid(text, file), file, headings)


def table_in(grid: Grid, file: str, headings: Collection[str]) -> Table:
    lines, wanted = grid.lines, set(map(heading, headings))
    top = _header_position(lines[:SAMPLE], wanted)
    title = " ".join(cell for line in lines[:top] for cell in line.cells if cell).lstrip("# ")
    (first, header, _), body = lines[top], lines[top + 1 :]
    if all(map(is_numeral, header)):
        header, body = [""] * len(header), lines[top:]
    body = [line for line in body if line.cells != header and not line.is_comment]
    for line in body:
        if len(line.cells) > len(header):
            mend = f"Put a cell that holds '{grid.delimiter}' in double quotes, or give the column a heading."
            mend += " Write decimals with a point." if grid.delimiter == "," else ""
            cause = f"this row has {len(line.cells)} cells, but the header on line {first} has {len(header)}"
            raise InputError(cause, Place(file, line.number), mend)
    if len(body) > 1 and (units := units_in(body[0].cells, body[1].cells, len(header))):
        header = [
            f"{name} ({unit})" if unit and not unit_in(name) else name for name, unit in zip(header, units)
        ]
        body = body[1:]
    body = without_totals(body, wanted, file)
    marks = grid.marks(body)
    rows = [(n, cells + [""] * (len(header) - len(cells))) for n, cells, _ in [Line(first, header), *body]]
    used = [i for i in range(len(header)) if any(cells[i] for _, cells in rows)]
    made = [tuple(Cell(cells[i], Place(file, line), marks) for i in used) for line, cells in rows]
    return Table(made[0], tuple(made[1:]), title, grid.delimiter)


def _header_position(lines: list[Line], wanted: set[str]) -> int:
    """The row with the most expected headings, or else the likeliest of the rows of full width."""
    rows = [line.cells for line in lines]
    matches = [sum(heading(cell) in wanted for cell in row) for row in rows]
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    if max(matches) >= min(2, width):
        return matches.index(max(matches))
    wide = [i for i, row in enumerate(rows) if len(row) >= width and not lines[i].is_comment] or [0]
    if named := [i for i in wide if matches[i]]:
        return named[0]
    # Of the rows of words above a row of numbers, the last is the header.
    numeric = next((n for n, i in enumerate(wide) if any(map(is_numeral, rows[i]))), 0)
    return wide[numeric - 1 if numeric and all(map(is_numeral, filter(None, rows[wide[numeric]]))) else 0]
