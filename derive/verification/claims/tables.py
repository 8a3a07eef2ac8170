"""The table of a claim, which is a file beside the claims file or stands in it."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from derive.errors import Refusal
from derive.syntax.grids import Grid, parse_grid
from derive.syntax.tables import Table, table_in, table_text
from derive.syntax.workbooks import split_sheet
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim, beside
from derive.verification.claims.headings import require_plain_title

# Lines that a grid leaves out, with what is layout in them. The rest of such a line is a caption.
_LATEX_LINE = re.compile(r"(?m)^ *\\(?:begin|end|caption|label|centering)\b.*")
_LATEX_LAYOUT = re.compile(
    r"\\(?:begin|end|label)(?:\s*(?:\[[^\]]*\]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}))+|\\centering"
    r"|\\renewcommand\{?\\arraystretch\}?\{[0-9.]+\}|(?<!\\)%.*|\\\\"
)
_CAPTION = re.compile(r"\\caption\*?\s*(?:\[[^\]]*\])?\s*\{(.*?)\}?\s*$")
_UNIT = re.compile(r"([(\[].*[^0-9., ].*[)\]]|%)?")


def table_of(claim: Claim, context: Context, headings: Collection[str]) -> Table:
    source = claim.source
    if "\n" in source.text:
        # Empty lines in front give each row its line in the claims file.
        text, file = "\n" * (claim.item.place.line or 0) + source.text, claim.item.file
    elif os.path.exists(split_sheet(path := beside(context.models.file.path.parent, source.text))[0]):
        text, file = table_text(path, headings), str(path)
    else:
        mend = "A path starts at the folder of the claims file. For rows in this file, begin with `|`."
        raise claim.item.error(f"no such table: '{source.text}'", mend)
    grid = parse_grid(text, file)
    table = table_in(grid, file, headings)
    if table.rows and all(_UNIT.fullmatch(cell.text) for cell in table.rows[0]):  # a second line of headings
        header = (
            top._replace(text=f"{top.text} {unit.text}".strip())
            for top, unit in zip(table.header, table.rows[0])
        )
        table = replace(table, header=tuple(header), rows=table.rows[1:])
    if not table.rows:
        raise claim.item.error("the table has no rows")
    _require_no_merged_value(grid, table)
    lines = _LATEX_LINE.findall(text) if grid.delimiter == "\t" else []
    captions = (_CAPTION.sub(r"\1", _LATEX_LAYOUT.sub("", line)) for line in lines)
    return replace(
        table, title=" ".join(" ".join([*captions, table.title, *_footnotes(grid, table, headings)]).split())
    )


def _require_no_merged_value(grid: Grid, table: Table) -> None:
    above = [line.cells for line in grid.lines if line.number < (table.header[0].place.line or 0)]
    if above and not any(above[-1][:2]) and (merged := [cell for cell in above[-1] if "=" in cell]):
        mend = "Put it into the heading of each column for which it holds."
        raise Refusal(f"'{merged[0]}' may hold for only the columns under it", mend=mend)


def _footnotes(grid: Grid, table: Table, names: Collection[str]) -> Iterator[str]:
    """Comments below the rows count as the title does. One among the rows may hold for only some of them."""
    top, last = table.header[0].place.line or 0, table.rows[-1][0].place.line or 0
    headings = next(line.cells for line in grid.lines if line.number == top)
    for line in (line for line in grid.lines if line.number > top):
        words = ", ".join(filter(None, line.cells)).lstrip("# ")
        first = words.partition(",")[0]
        is_row = len(line.cells) == len(headings) > 1 and not (first in names or " " in first or "=" in words)
        if not line.is_comment:
            if line.number > last and line.cells != headings:
                raise Refusal(f"the row '{words}' sums up the others", mend="Leave it out.")
        elif is_row:  # that has been struck out
            continue
        elif line.number > last:
            yield words
        else:
            require_plain_title(words, "among the table's rows")
