"""Tables as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_ACTIVE = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # a spreadsheet reads a formula after these
_NUMERIC = re.compile(r"[\d ./-]+")


def csv_text(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table that a spreadsheet leaves as it is.

    A heading that it would run as a formula, or read as a number or a date, gets a leading apostrophe.
    A fraction such as 9/19 gets a leading space, which keeps it from being a date and which programs skip.
    """
    lines = [" ".join(text.split()) for text in headings]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(
        [f"'{text}" if text.startswith(_ACTIVE) or _NUMERIC.fullmatch(text) else text for text in lines]
    )
    writer.writerows([f" {cell}" if "/" in str(cell) else cell for cell in row] for row in rows)
    return output.getvalue()
