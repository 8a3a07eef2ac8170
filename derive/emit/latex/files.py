"""A model's LaTeX files: the derivation, a fragment of macros, and the figures of a sweep."""

import textwrap

from derive.emit.latex.document.derivation import Derivation
from derive.emit.latex.document.macros import macros_text
from derive.emit.request import Request

_LONGEST_LINE = 400  # TeX reads no line past 200,000 characters, and editors are slow long before


def files(request: Request) -> dict[str, str | bytes]:
    """The derivation first. Without `measures`, it has the usual ones and the reliability."""
    model = request.model
    derivation = Derivation(model, request.measures, request.sweep)
    texts = {f"{model.name}.tex": derivation.text(), f"{model.name}_macros.tex": macros_text(derivation)}
    return {
        **{name: "".join(map(_wrapped, text.splitlines())) for name, text in texts.items()},
        **{f"{name}.pdf": content for name, content in derivation.figures("pdf").items()},
    }


def _wrapped(line: str) -> str:
    if len(line) <= _LONGEST_LINE:
        return f"{line}\n"
    indent = "% " * line.startswith("%")
    pieces = textwrap.wrap(
        line, 110, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(pieces) + "\n"
