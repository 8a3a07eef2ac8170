"""Models written as a table of transitions, in text or a workbook. A matrix in its place is passed on."""

from contextlib import suppress
from itertools import islice

from derive.errors import InputError, listing
from derive.model.builder import Builder
from derive.model.choices import Choices
from derive.model.model import StateModel
from derive.model.typos import collected_doubts
from derive.readers.formats import ModelFile
from derive.readers.loading import file_holding
from derive.readers.matrices.grids import matrix_in
from derive.readers.matrices.printed import chain_of, model_of
from derive.readers.notation import Notation
from derive.readers.undeclared import start_in_first_state, warn_of_misspelt_states, warn_of_units_in_words
from derive.syntax.documents import read_flag
from derive.syntax.grids import SAMPLE, Grid, parse_grid
from derive.syntax.tables import Cell, Table, heading, table_in
from derive.syntax.time_units import unapplied_scale

_REQUIRED = {
    "from": ("from state", "state from", "source", "source state", "src", "origin", "current state"),
    "to": ("to state", "state to", "target", "target state", "dst", "dest", "destination", "next state"),
    "rate": ("transition rate", "rates", "intensity"),
}
_OPTIONAL = ("event", "restart")
_REMARKS = (
    "",
    "comment",
    "comments",
    "note",
    "notes",
    "description",
    "about",
    "remark",
    "remarks",
    "no.",
    "id",
)


def read(file: ModelFile, choices: Choices) -> StateModel:
    """Every name in a rate is a parameter, unless `choices` makes it a clock."""
    grid = parse_grid(file.text, str(file.path))
    if not _has_headings(grid) and (matrix := matrix_in(grid, file)):
        return model_of([matrix], Notation(choices), file)
    table = table_in(
        grid, str(file.path), [word for first, rest in _REQUIRED.items() for word in (first, *rest)]
    )
    notation = Notation(choices)
    builder = Builder(file.name, file.place(), notation.names, choices)
    columns = _columns(table, builder)
    comments = (" ".join(line.cells) for line in grid.lines if line.is_comment)
    remarks = [table.header[columns["rate"]].text, table.title, *comments]
    builder.warnings += islice(filter(None, map(unapplied_scale, remarks)), 1)
    unread = [i for i in range(len(table.header)) if i not in columns.values()]
    warn_of_units_in_words("\n".join(row[i].text for row in table.rows for i in unread))
    spellings: dict[str, str] = {}
    for row in table.rows:
        cells = {word: row[index] for word, index in columns.items()}
        source, target = (_state(cells[end], end, builder, spellings) for end in ("from", "to"))
        rate, event, restart = cells["rate"], cells.get("event"), cells.get("restart")
        builder.add_transition(
            source,
            target,
            notation.rate(rate, "clock"),
            rate.place,
            event.text or None if event else None,
            read_flag(restart.text or "no", "restart", rate.place) if restart else False,
        )
    if not table.rows:
        raise InputError("the table has no transitions", table.header[0].place)
    start_in_first_state(builder)
    warn_of_misspelt_states(builder)
    return builder.finish(title=table.title)


def holds_model(text: str) -> bool:
    """Whether a sheet of a workbook is a table of transitions or a chain's matrix."""
    file = file_holding(text, "sheet")
    with suppress(InputError), collected_doubts():
        grid = parse_grid(text, "sheet")
        matrix = None if _has_headings(grid) else matrix_in(grid, file)
        return bool(chain_of(matrix, Notation(Choices()))) if matrix else _has_headings(grid)
    return False


def _has_headings(grid: Grid) -> bool:
    """Whether a row names the rates and one end, or both ends and more; a matrix may have From and To."""
    groups = {heading(word): first for first, rest in _REQUIRED.items() for word in (first, *rest)}
    for line in grid.lines[:SAMPLE]:
        found = {groups[word] for word in map(heading, line.cells) if word in groups}
        if len(found) > 1 and ("rate" in found or sum(map(bool, line.cells)) > 2):
            return True
    return False


def _columns(table: Table, builder: Builder) -> dict[str, int]:
    try:
        columns = {first: table.column(first, *rest) for first, rest in _REQUIRED.items()}
    except InputError as error:
        error.mend = f"A table of transitions has the headings from, to and rate. {error.mend}"
        raise
    columns |= {word: index for word in _OPTIONAL if (index := table.find(word)) is not None}
    others = [cell.text for i, cell in enumerate(table.header) if i not in columns.values()]
    if unread := [text for text in others if heading(text) not in _REMARKS]:
        mend = "If one holds a factor or a unit of the rates, put it into the rates."
        builder.warnings.append(f"these columns are not read: {listing(unread)}. {mend}")
    after = columns["rate"] + 1
    for row in table.rows if after < len(table.header) and table.delimiter == "," else ():
        if (
            row[after - 1].text[-1:].isdigit()
            and row[after].text[:1].isdigit()
            and "." not in row[after - 1].text
        ):
            cause = f"'{row[after - 1].text},{row[after].text}' may be two cells, or a decimal comma"
            raise InputError(cause, row[after].place, "Write the rate with a point, as in 0.5 or 2.0.")
    return columns


def _state(cell: Cell, column: str, builder: Builder, spellings: dict[str, str]) -> int:
    if not cell.text:
        raise InputError(
            f"the row has no '{column}' state", cell.place, "Fill in every row; cells cannot be merged."
        )
    if cell.text in builder.states:
        return builder.states[cell.text]
    if (other := spellings.setdefault(cell.text.replace(" ", ""), cell.text)) != cell.text:
        cause = f"the states '{other}' and '{cell.text}' differ only in spaces"
        raise InputError(cause, cell.place, "Spell one state one way.")
    return builder.add_state(cell.text, (), cell.place)
