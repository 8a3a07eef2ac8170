"""The table of a claim, which is a file beside the claims file or stands in it."""

import os
from collections.abc import Collection

from derive.syntax.tables import Table, parse_table, read_table
from derive.verification.claims.context import Context
from derive.verification.claims.file import Claim, beside


def table_of(claim: Claim, context: Context, headings: Collection[str]) -> Table:
    source = claim.source
    if "\n" in source.text:
        # Empty lines in front give each row its line in the claims file.
        table = parse_table("\n" * (claim.item.place.line or 0) + source.text, claim.item.file, headings)
    elif os.path.exists(path := beside(context.models.file.path.parent, source.text)):
        table = read_table(path, headings)
    else:
        mend = "A path starts at the folder of the claims file. For rows in this file, begin with `|`."
        raise claim.item.error(f"no such table: '{source.text}'", mend)
    if not table.rows:
        raise claim.item.error("the table has no rows")
    return table
