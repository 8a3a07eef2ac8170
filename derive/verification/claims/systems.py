"""The equations of a claim, apart from the definitions that follow them after `where`."""

import re
from collections.abc import Iterator
from contextlib import suppress

from derive.algebra.expression import Call, Div, content_of, walk
from derive.bounds import enforce
from derive.errors import InputError
from derive.model.queries import Sojourn, queries_in
from derive.syntax.latex import lexemes_of, name_of
from derive.syntax.latex_symbols import flat
from derive.syntax.tree import Source
from derive.verification.claims.context import Context
from derive.verification.claims.file import Settings
from derive.verification.claims.pieces import equations_in, start_of_definitions
from derive.verification.claims.ranges import STEPS_PER_EQUATION, Range, instance, without_ranges

# One symbol. The letters of probabilities and routes are left out, since their equations are claims.
_NEW_NAME = re.compile(r"(?!(?:[PpQq]|pi)_?[0-9])[A-Za-z]+(?:_?[0-9A-Za-z]+)?(?:~[a-z]+)?")


def system_of(
    source: Source, context: Context, is_system: bool = False
) -> tuple[list[list[Source]], Context]:
    """The sides of each equation to be judged, and a context in which the new names are parts.

    An equation after `where` about something that the model knows is a claim like those before it.
    """
    source, ranges = without_ranges(source, context)
    equations, start = equations_in(source, is_system), start_of_definitions(source)
    claims: list[list[Source]] = []
    parts: dict[str, Source] = {}
    for sides in equations:
        name = sides[0].text.strip()
        may_define = start is not None and len(sides[0].text) > start
        is_used = bool(start and may_define) and any(
            _mentions(one, name) for one in _others(equations, sides)
        )
        if not (may_define and _is_new(sides, context, parts, is_used)):
            claims.append(sides)
            continue
        if len(sides) > 2 or not is_used:
            cause = "only a name that is used can be defined here, by one formula"
            raise source.error(cause, len(sides[0].text) - len(name), "Make it a claim of its own.")
        parts[name] = sides[1]
    claims = list(_for_each_index(claims, ranges, source))
    if not parts:
        return claims, context
    return claims, Context(context.models, context.settings.under(Settings({"parts": parts})))


def _for_each_index(
    claims: list[list[Source]], ranges: list[Range], source: Source
) -> Iterator[list[Source]]:
    """An index takes the values of its next range in the text."""
    unused = {one.at: one for one in ranges}
    for sides in claims:
        instances = [sides]
        for index, values, at in {
            one.letter: one for one in ranges[::-1] if one.at > len(sides[0].text)
        }.values():
            if any(_mentions(side, index) for side in sides):
                unused.pop(at, None)
                enforce("terms", STEPS_PER_EQUATION * len(instances) * len(values), "the number of equations")
                instances = [[instance(side, index, v) for side in one] for one in instances for v in values]
        yield from instances
    for at in unused:
        raise source.error("no equation before this range has its index", at, "Write out each equation.")


def _is_new(sides: list[Source], context: Context, parts: dict[str, Source], is_used: bool) -> bool:
    """T_1 and μ_1 are new too where they abbreviate a rate, and so are no sojourn times."""
    name = name_of(sides[0])
    if not _NEW_NAME.fullmatch(name) or name in (name_of(Source(other)) for other in parts):
        return False
    try:
        meaning = context.expression(sides[0])
    except InputError:
        return True
    if not (is_used and isinstance(content_of(meaning), Sojourn)):
        return False
    with suppress(InputError):
        value = context.expression(sides[1])
        return not queries_in(value) and not any(isinstance(one, Div | Call) for one in walk([value]))
    return False


def _others(equations: list[list[Source]], one: list[Source]) -> Iterator[Source]:
    return (side for sides in equations if sides is not one for side in sides)


def _mentions(side: Source, name: str) -> bool:
    def spelled(source: Source) -> str:
        return f" {' '.join(filter(None, (flat([one]).strip('_') for one in lexemes_of(source))))} "

    return spelled(Source(name)) in spelled(side)
