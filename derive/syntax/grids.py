"""Delimited text as lines of cells, however people and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

from derive.errors import InputError, Place
from derive.syntax.files import unfenced
from derive.syntax.masking import mask, unmask, without_curly_quotes
from derive.syntax.numerals import decimal_marks, is_numeral

_DELIMITERS = "\t;|,"  # a comma comes last, since it may be a decimal mark
_DECLARED = re.compile(r'"?sep=([^\n"])"?[;,\t]*(?=\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how spreadsheets are told to leave 01 alone
_MARKDOWN_RULE = re.compile(r"(?m)^(?=.*\|)\|?(?: *(?::-+:?|-+:|---+) *(?:\||$))+ *$")
_MARKDOWN_STYLE = re.compile(r"(?<=\|) *+(\*\*|`)([^|\n]*?)\1(?= *+\|)")
_MARKDOWN_NAME = re.compile(r"(?<=\|) *+\$([A-Za-z]_?(?:[0-9]+|\{[0-9]+\}))\$(?= *+\|)")
_TABULAR_ROW = re.compile(r"^[^&\n]*+&[^\n]*\\\\ *(\\hline *)?$", re.MULTILINE)
_GROUP = r"\{[^{}\t\n]*+\}"
_TABULAR_LAYOUT = re.compile(
    r"(?m)^ *\\(begin|end|caption|label|centering)\b.*|\\(hline|(top|mid|bottom)rule|bf|bfseries)\b|\\\\|\$"
    rf"|\\(cline|cmidrule(\(\w*\))?|(cell|row)?color(\[\w+\])?){_GROUP}|\\addlinespace\b(\[[\w.]*\])?"
)
# A whole cell in bold or the like, as the best value of a table often is.
_STYLED_CELL = re.compile(
    r"(?m)(?<![^\t\n]) *+(?:\\(?:text(?:bf|it|rm)|math(?:bf|it)|emph|underline|bm|boldsymbol|num"
    rf"|(?:textcolor|multicolumn\{{1\}}){_GROUP})|(?=\{{ *[0-9]))"
    rf"\{{((?:[^{{}}\t\n]|\{{(?:[^{{}}\t\n]|{_GROUP})*+\}})*+)\}}(?= *+%? *+(?:\t|$))"
)
SAMPLE = 200  # rows that settle the delimiter and the header: past any title, and quick on a long table
# A delimiter wins over later ones if it splits this share of the most rows that any splits. A judgement:
# titles and notes are not split, while decimal commas make the comma split nearly every row.
_ENOUGH_ROWS = 0.7


class Line(NamedTuple):
    number: int
    cells: list[str]  # without the empty ones at the end
    is_comment: bool = False


class Grid(NamedTuple):
    lines: list[Line]  # those that are not empty
    delimiter: str

    def marks(self, lines: list[Line]) -> frozenset[str]:
        """The decimal marks that these lines use."""
        cells = [cell for line in lines for cell in line.cells]
        has_comma = self.delimiter == ";" and any("," in cell for cell in cells)
        return decimal_marks(cells) | ({","} if has_comma else set())


def parse_grid(text: str, file: str, delimiter: str | None = None) -> Grid:
    text = unfenced(text, file)
    declared = _DECLARED.match(text)
    text = mask(text[declared.end() :] if declared else _without_markup(text))
    delimiter = delimiter or (declared[1] if declared else _delimiter(text))
    if not (lines := _split(text, delimiter, file)):
        raise InputError("the file is empty", Place(file))
    return Grid(lines, delimiter)


def _without_markup(text: str) -> str:
    """A table pasted from a PDF, LaTeX or Markdown, as delimited rows that are still on their lines."""
    if _is_spaced(text):
        return re.sub(r"(?<=\S) +(?=\S)", "\t", text)
    if not _TABULAR_ROW.search(text):
        if "|" not in text:
            return text
        return _MARKDOWN_NAME.sub(r"\1", _MARKDOWN_STYLE.sub(r"\2", _MARKDOWN_RULE.sub("", text)))
    text = _TABULAR_LAYOUT.sub("", text.replace("\t", " ")).replace("&", "\t").replace(r"\%", "%")
    return _STYLED_CELL.sub(r"\1", _STYLED_CELL.sub(r"\1", text))


def _is_spaced(text: str) -> bool:
    """Columns as copied from a PDF. Two cells with a point in a row show that a space groups no digits."""
    if any(delimiter in text for delimiter in _DELIMITERS[:-1]) or "," in text.lstrip().partition("\n")[0]:
        return False
    rows = [line.split() for line in text.split("\n") if line.strip()]
    is_numeric = len(rows) > 1 and all(is_numeral(cell) for row in rows[1:] for cell in row)
    return is_numeric and len(set(map(len, rows))) == 1 and "".join(rows[-1]).count(".") > 1


def _reader(text: str, delimiter: str, strict: bool) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _split(text: str, delimiter: str, file: str) -> list[Line]:
    lines, line, typed = [], 1, text.split("\n") if "#" in text else []
    # A strict reader notices a quote that is never closed, but would also refuse a space after a quote.
    reader = _reader(re.sub(rf'" ++(?={re.escape(delimiter)}|\n|$)', '"', text), delimiter, True)
    try:
        for row in reader:
            if cells := _trimmed(row):
                # Quotes make a name of "# 1". A spreadsheet also puts them around a comment with a comma.
                is_comment = _is_comment(cells) and (len(cells) == 1 or typed[line - 1].lstrip()[:1] == "#")
                lines.append(Line(line, cells, is_comment))
            line = reader.line_num + 1
    except csv.Error as error:
        mend = 'Close each double quote, and write a quote inside a quoted cell twice ("").'
        raise InputError(f"the row cannot be split into cells: {error}", Place(file, line), mend) from None
    return lines


def _trimmed(row: Iterable[str]) -> list[str]:
    cells = [without_curly_quotes(unmask(cell).strip()).strip() for cell in row]
    cells = [
        kept[1] if cell[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(cell)) else cell for cell in cells
    ]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(text: str) -> str:
    """The first delimiter that splits most rows. A table of one column gets one that splits none."""
    start, shares = text[:100_000], {}
    for delimiter in _DELIMITERS:
        rows = list(islice(filter(_trimmed, _reader(start, delimiter, False)), SAMPLE))
        rows = [row for row in rows if not _is_comment(row)] or rows
        split = [row for row in rows if len(row) > 1]
        if delimiter == "," and all(is_numeral(",".join(row)) for row in split):
            break  # one column with decimal commas: no header has two cells
        shares[delimiter] = len(split)
    most = max(shares.values())
    return next((d for d, count in shares.items() if count > _ENOUGH_ROWS * most), _DELIMITERS[0])


def _is_comment(cells: list[str]) -> bool:
    """#1 may be a name, so a row of several cells needs a space after the sign."""
    return cells[0].startswith("# " if len(cells) > 1 else "#")
