"""Jinja templates. They get finished strings, and fail on a name that was not given."""

from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: Any) -> str:
    """`template` is a path under templates/. LaTeX templates use <<value>>, <%statement%> and <#comment#>."""
    return _environment(template.endswith(".tex.j2")).get_template(template).render(**values)


@cache
def _environment(for_latex: bool) -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    # Braces and {% are common in LaTeX itself.
    marks = ("<%", "%>", "<<", ">>", "<#", "#>") if for_latex else ("{%", "%}", "{{", "}}", "{#", "#}")
    return Environment(
        *marks,
        loader=PackageLoader("derive.templates", "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
