"""Tables that run across the page, stand in blocks or have an input on each edge, brought to columns."""

import re
from collections.abc import Callable
from dataclasses import replace

from derive.errors import InputError
from derive.syntax.tables import Cell, Table, heading

OF_A_LIST = ("measure", "quantity", "characteristic", "value")  # the headings over names and their values
# The corner of a table with two inputs.
_CORNERS = (
    r"\\(?:diagbox|backslashbox)\{(?P<down>.+)\}\{(?P<across>.+)\}",
    r"(?P<down>.+?) *↓[ ,/\\]*(?P<across>.+?) *→",
    r"(?P<across>.+?) *→[ ,/\\]*(?P<down>.+?) *↓",
    r"(?P<down>.+?) *(?:\\backslash|\\setminus|∖|\\) *(?P<across>.+)",
)


def _stacked(table: Table) -> Table:
    """A long table may be printed in blocks side by side, each under the same headings."""
    texts = [cell.text for cell in table.header]
    width = next((n for n in range(2, len(texts)) if texts[:n] * (len(texts) // n) == texts), 0)
    if not width:
        return table
    blocks = (row[start : start + width] for start in range(0, len(texts), width) for row in table.rows)
    rows = tuple(row for row in blocks if any(cell.text for cell in row))
    return replace(table, header=table.header[:width], rows=rows)


def in_columns(table: Table, is_input: Callable[[Cell], bool]) -> Table:
    """Any other table stays as it is."""
    corner, *across = table.header
    if len(across) == 1 and heading(corner.text) in OF_A_LIST[:-1] and heading(across[0].text) == "value":
        names, values = zip(*table.rows)
        return replace(table, header=names, rows=(values,))
    if not across or not all(cell.is_number for cell in across):
        return _stacked(table)
    if is_input(corner) and not any(row[0].is_number for row in table.rows):
        header, *rows = zip(table.header, *table.rows)
        return replace(table, header=header, rows=tuple(rows))

    def inputs(pattern: str) -> list[Cell]:
        match = re.fullmatch(pattern, corner.text)
        found = [corner._replace(text=text) for text in match.group("down", "across")] if match else []
        return found if all(map(is_input, found)) else []

    if found := next(filter(None, map(inputs, _CORNERS)), None):
        settings = (cell._replace(text=f"{found[1].text}={cell.text}") for cell in across)
        return replace(table, header=(found[0], *settings))
    if found := inputs("(?P<down>.+?) */ *(?P<across>.+)"):
        first, second = (cell.text for cell in found)
        mend = rf"Write '{first} \ {second}' if the rows are values of {first}."
        raise InputError(f"it is unclear which of '{corner.text}' runs down the table", corner.place, mend)
    return table
