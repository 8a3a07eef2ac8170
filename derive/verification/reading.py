"""A pasted formula with its named parts, read as plain text or as LaTeX, whichever it is."""

import re
from collections.abc import Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from derive.algebra.expression import Expr, Undefined, named
from derive.bounds import enforce
from derive.errors import DeriveError, InputError, Place, listing, located
from derive.model.model import StateModel
from derive.syntax.latex import looks_like_latex, name_of, parse_latex
from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.plain import parse
from derive.syntax.tree import Call, Name, Node, Operation, Source
from derive.verification.parts import Part, bare_name, by_name, nodes_in, parts_in, turn_round
from derive.verification.scope import FormulaScope, Names, lookup_key

_CALLED = re.compile(r"(\w+)\((\w)\)")


class Reading:
    """`names` are values by symbol; `parts` are further named formulas, which are read only if used."""

    def __init__(
        self,
        model: StateModel,
        source: Source,
        names: Mapping[str, Expr],
        parts: Mapping[str, Source],
        sojourn: str | None,
        measure: str,
        is_latex: bool,
    ) -> None:
        self.model = model
        written = parts_in(source, is_latex, measure)
        turn_round(written[0], measure)
        self._apart = {
            lookup_key(name_of(Source(name, text.place))): (name, text) for name, text in parts.items()
        }
        self.parts = by_name(written, model)
        self.names = Names(model, names, [*self._apart, *self.parts], self._value, sojourn)
        self._values: dict[str, Expr] = {}
        self._inside: list[str] = []
        for part in written:
            self._parse(part)
        self.main = self._main(written, measure)
        for label in [name for name, part in self.parts.items() if part is self.main]:
            self._forget(label)
        for part in self.in_order()[:-1]:
            self._value(lookup_key(part.name))

    @cached_property
    def expr(self) -> Expr:
        return self._evaluate(self.main)

    def left_side(self) -> Expr | None:
        """What stands before the =, if it is arithmetic on the model's symbols and so more than a label."""
        head = self.main.statement.head
        try:
            tree, scope = self._tree(self.main, head) if head else (None, None)
            return scope.value(tree) if scope and isinstance(tree, Operation) else None
        except DeriveError:
            return None

    def part_at(self, node: Node) -> Part | None:
        """The named part that a node of a tree refers to."""
        return next(filter(None, map(self.parts.get, _keys(node))), None)

    def _forget(self, name: str) -> None:
        """The left side of the formula itself is only a label."""
        del self.parts[name]
        if name not in self._apart:
            self.names.parts.discard(name)

    def _parse(self, part: Part) -> None:
        *middle, last = part.statement.sides
        if not last:
            raise part.source.error("the formula is empty", len(part.source.text))
        for side in filter(None, middle):
            if self._is_formula(part, side):
                cause = "the text gives more than one formula for the same thing"
                raise part.source.error(cause, side[0].at, "Keep one of them.")
        part.tree, part.scope = self._tree(part, last)
        part.start = 0 if part.is_latex else last[0].at
        bound = (
            node.arguments[0]
            for node in part.mentions
            if isinstance(node, Call) and node.function == "Lambda"
        )
        self.names.roots.update(node.text for node in bound if isinstance(node, Name))

    def _tree(self, part: Part, side: list[Lexeme]) -> tuple[Node, FormulaScope]:
        source = part.source
        if part.is_latex:
            return parse_latex(side, source, self.names), FormulaScope(source, self.names, True)
        place = source.place
        if place and place.line:
            place = Place(place.file, place.line + source.text.count("\n", 0, side[0].at))
        source = Source(source.text[side[0].at : side[-1].end], place)
        applied = {
            name for name, argument in _CALLED.findall(source.text) if self.names.applies(name, argument)
        }
        functions = {name for name in self.names.functions if not self.names.is_own(name)}
        return parse(source, functions | applied), FormulaScope(source, self.names, False)

    def _is_formula(self, part: Part, side: list[Lexeme]) -> bool:
        """Whether the middle of A = ... = ... can be read as a formula, and so is not just another label."""
        try:
            tree = self._tree(part, side)[0]
        except InputError:
            return False
        if isinstance(tree, Name):
            return bool(self.model.declared(tree.text))
        return all(self.names.knows(node.text) for node in nodes_in(tree) if isinstance(node, Name))

    def _main(self, written: list[Part], measure: str) -> Part:
        used = {other for part in written for other in self._uses(part) if other is not part}
        free = [part for part in written if part not in used and not part.statement.explains] or written[:1]
        asked = [part for part in written if measure and bare_name(part.name) == bare_name(measure)]
        main = (asked or free)[0]
        if not asked and len(free) > 1 and free[0].name:
            cause = f"the text holds several formulas: {listing(part.name for part in free)}"
            raise main.source.error(
                cause, free[1].statement.head[0].at, "Keep one, with the parts that it uses."
            )
        for part in written:
            if part is not main and self.model.declared(part.name):
                mend = f"To give it a value, use --set {part.name}=..."
                raise part.source.error(f"{part.name} is a parameter", part.statement.head[0].at, mend)
        return main

    def _uses(self, part: Part) -> list[Part]:
        return list(filter(None, map(self.part_at, part.mentions)))

    def in_order(self) -> list[Part]:
        """The parts that the formula needs, each after those that it uses, and last the formula itself."""
        needs, pending = {}, [self.main]
        while pending:
            if (part := pending.pop()) not in needs:
                needs[part] = self._uses(part)
                pending += needs[part]
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            raise _circular(error.args[1][0]) from None

    def _value(self, name: str) -> Expr:
        if name not in self._values:
            if name not in self.parts:
                self.parts[name] = self._read_apart(*self._apart[name])
            part = self.parts[name]
            if name in self._inside:
                raise _circular(part)
            enforce("nesting", 4 * len(self._inside), "the nesting of named parts", part.source.place)
            self._inside.append(name)
            try:
                self._values[name] = named(part.name, self._evaluate(part))
            finally:
                self._inside.pop()
        return self._values[name]

    def _read_apart(self, name: str, source: Source) -> Part:
        errors = []
        for is_latex in _languages(source, self.model):
            try:
                part, *more = parts_in(source, is_latex)
                if more:
                    raise source.error("a named part must be one formula", more[0].statement.head[0].at)
                part.name = name_of(Source(name, source.place))
                self._parse(part)
                return part
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _evaluate(self, part: Part) -> Expr:
        with located(part.source.place):
            try:
                return part.scope.value(part.tree)
            except Undefined as error:
                raise part.scope.source.error(error.cause, part.tree.at) from None


def read(
    model: StateModel,
    source: Source,
    names: Mapping[str, Expr] | None = None,
    parts: Mapping[str, Source] | None = None,
    sojourn: str | None = None,
    measure: str = "",
) -> Reading:
    """Try the likelier language first. If neither reads the text, its error is the one raised."""
    errors = []
    with located(source.place):
        for is_latex in _languages(source, model):
            try:
                reading = Reading(model, source, names or {}, parts or {}, sojourn, measure, is_latex)
                _ = reading.expr
                return reading
            except InputError as error:
                errors.append(error)
        raise errors[0]


def _languages(source: Source, model: StateModel) -> list[bool]:
    if re.search(r"[\\$]", source.text):
        return [True]
    starred = any(re.search(rf"\b{re.escape(name)} ?\*'* ?[(\[]", source.text) for name in model.clocks)
    return [True, False] if starred or looks_like_latex(source.text) else [False, True]


def _circular(part: Part) -> InputError:
    return part.scope.source.error(f"{part.name} is defined by itself", part.tree.at)


def _keys(node: Node) -> list[str]:
    if isinstance(node, Call) and len(node.arguments) == 1:
        return [
            lookup_key(f"{node.function}({getattr(node.arguments[0], 'text', '')})"),
            lookup_key(node.function),
        ]
    return [lookup_key(node.text)] if isinstance(node, Name) else []
