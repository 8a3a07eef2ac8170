"""A single slip that explains a wrong claim: each small change to its text is tried at a random point."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from derive.algebra.balls import UNKNOWN, Ball, evaluate, midpoint, to_ball, working_precision
from derive.algebra.expression import Expr, leaf, substitute, symbol
from derive.emit.latex import to_latex
from derive.errors import DeriveError
from derive.model.queries import Sojourn, Step, is_query, queries_in
from derive.solve import numeric
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source
from derive.verification.decision import Comparison
from derive.verification.points import at_point
from derive.verification.reading import Part, Reading
from derive.verification.sites import Site, Sites, close
from derive.verification.verdict import Finding

_BITS = 320
_LARGEST_GUESS = 12
_MOST_REPORTED = 3
_MOST_PARTS = 100
_MOST_TRIALS = 200_000
_MOST_STATES_FOR_STEPS = 100
_KINDS = ["sign", "exponent", "number", "symbol", "dropped plus", "stray plus"]  # the likeliest first
_KINDS += ["extra term", "extra factor", "missing factor", "missing term"]
_LEFT_OUT = {"+": ("extra term", 0), "*": ("extra factor", 1)}


class Slip(NamedTuple):
    kind: str
    part: Part
    at: int
    advice: str


class Change(NamedTuple):
    kind: str
    at: int
    advice: str
    value: Ball


def slips(comparison: Comparison, reading: Reading) -> list[Finding]:
    with working_precision(_BITS):
        for given in comparison.points.generic(6, seed=2):
            try:
                search = _Search(comparison, reading, given)
            except DeriveError:
                continue
            # What stands in the formula itself is likelier than the same change spread over a part.
            depth = {part: i for i, part in enumerate(reversed(reading.in_order()))}
            found = sorted(search.slips(), key=lambda slip: (_KINDS.index(slip.kind), depth[slip.part]))
            places: dict[tuple[Part, int], Slip] = {}
            best = [slip for slip in found if places.setdefault((slip.part, slip.at), slip) is slip]
            del best[_MOST_REPORTED:]
            return [_finding(slip, reading, is_first=slip is best[0]) for slip in best]
    return []


def _finding(slip: Slip, reading: Reading, is_first: bool) -> Finding:
    source, offset = slip.part.source, slip.part.start + slip.at
    line = source.text.count("\n", 0, offset) + 1
    column = offset - source.text.rfind("\n", 0, offset)
    inside = "" if slip.part is reading.main else f" in {slip.part.name}"
    where = (f"line {line}, " if "\n" in source.text.strip() else "") + f"column {column}"
    message = f"{'One change mends it' if is_first else 'So does this'}: {slip.advice}{inside} ({where})."
    details = {
        "slip": slip.kind,
        "part": inside[4:] or None,
        "offset": offset,
        "line": line,
        "column": column,
    }
    return Finding("slip", message, details | {"excerpt": Source(source.text).error("", offset).excerpt})


class _Search:
    def __init__(self, comparison: Comparison, reading: Reading, given: dict[str, Fraction | Expr]) -> None:
        self.comparison, self.model = comparison, comparison.model
        self.point = comparison.points.model_at(given)
        spare = {
            name: Fraction(10**9 + 7919 * i * i, 3 * 10**9) for i, name in enumerate(self.model.parameters, 1)
        }
        self.spare = {name: value for name, value in spare.items() if name not in self.point.fixed}
        self.value, self.shown = cache(self._value), cache(self._shown)
        target = self.value(comparison.derived)
        self.sites = Sites(reading, self.value, target)
        if not target.is_finite() or close(self.sites.root.value, target):
            raise DeriveError("this point shows nothing")

    def _value(self, expr: Expr) -> Ball:
        expr = substitute(at_point(expr, self.point), self.spare)
        if queries_in(expr):
            return numeric.value(self.point, expr, _BITS - 64)
        return evaluate([substitute(expr, self.point.fixed)])[0]

    @cached_property
    def symbols(self) -> list[tuple[Expr, Ball, float]]:
        """What may have been meant in place of a symbol, or left out."""
        names = dict.fromkeys([*self.model.parameters, *self.comparison.points.names])
        meanings = [symbol(name) for name in names]
        used = [query for query in queries_in(self.comparison.claimed) if isinstance(query, Step | Sojourn)]
        if used and len(self.model.states) <= _MOST_STATES_FOR_STEPS:
            edges = sorted({(edge.source, edge.target) for edge in self.model.transitions})
            steps = [Step(i, j, frozenset()) for i, j in edges]
            steps += [
                Step(i, j, frozenset({k}))
                for i, k in edges
                for via, j in edges
                if via == k and self.model.clocks
            ]
            steps += [
                replace(step, timed=True) for step in steps if any(getattr(q, "timed", 0) for q in used)
            ]
            meanings += map(
                leaf, dict.fromkeys([*used, *steps, *map(Sojourn, range(len(self.model.states)))])
            )
        values = ((meaning, self._or_unknown(meaning)) for meaning in meanings)
        return [(meaning, value, float(value)) for meaning, value in values if not value.contains(0)]

    def _or_unknown(self, expr: Expr) -> Ball:
        try:
            return self.value(expr).real
        except DeriveError:
            return UNKNOWN

    def _shown(self, meaning: Expr, part: Part) -> str:
        return to_latex(meaning, self.model) if part.is_latex or is_query(meaning) else str(meaning)

    def slips(self) -> Iterator[Slip]:
        trials = 0
        for site in self.sites.all:
            for change in self._changes(site):
                trials += 1
                if self.sites.mends(site, change.value):
                    yield Slip(change.kind, site.part, change.at, change.advice)
            if trials > _MOST_TRIALS:
                return

    def _changes(self, site: Site) -> Iterator[Change]:
        node, value, at = site.node, site.value, site.node.at
        above = site.parents[0].operator if site.parents else "part"
        if above in ("+", "/", "part") and site.operator != "part":
            yield Change("sign", at, "change the sign of this term", -value)
            yield from self._of_term(site)
        if above in _LEFT_OUT:
            kind, unit = _LEFT_OUT[above]
            yield Change(kind, at, f"leave out this {kind[6:]}", to_ball(unit))
        if isinstance(node, Number):
            kind = "exponent" if above == "^" and site.parents[0].children[1] is site else "number"
            for guess in _guesses(site.needed):
                yield Change(kind, at, f"write {guess} for the {kind} {node.value}", to_ball(guess))
        elif isinstance(node, Name):
            for shown, other in self._symbols_worth(site.needed, site.part):
                yield Change("symbol", at, f"write {shown} for this symbol", other)
            for part, root in self.sites.roots.items() if len(self.sites.roots) < _MOST_PARTS else ():
                if part is not site.part and part is not self.sites.reading.main:
                    yield Change("symbol", at, f"write {part.name} for this symbol", root.value)
        elif isinstance(node, Call) and not site.operator:
            yield from self._inside_call(site)
        if above != "^" and site.operator in ("", "part", "+") and not isinstance(node, Number):
            for power in (2, 3, 4, 5):
                yield Change("exponent", at, f"raise this factor to the power {power}", value**power)
        if site.operator in ("+", "*"):
            yield from _regrouped(site)

    def _of_term(self, site: Site) -> Iterator[Change]:
        at, value = site.node.at, site.value
        if not any(isinstance(child.node, Number) for child in (site, *site.children)):
            for guess in _guesses(None if site.needed is None else site.needed / value):
                yield Change("number", at, f"multiply this term by {guess}", value * to_ball(guess))
        needed = site.needed
        for shown, other in self._symbols_worth(None if needed is None else needed / value, site.part):
            yield Change("missing factor", at, f"multiply this term by {shown}", value * other)
        if site.operator == "+" or not site.parents or site.parents[0].operator != "+":
            for shown, other in self._symbols_worth(
                None if needed is None else abs(needed - value), site.part
            ):
                yield Change("missing term", at, f"add {shown} to this sum", value + other)
                yield Change("missing term", at, f"subtract {shown} from this sum", value - other)

    def _symbols_worth(self, needed: Ball | None, part: Part) -> Iterator[tuple[str, Ball]]:
        """The symbols with about this value, or all of them if the value that is needed is not known."""
        rough = math.nan if needed is None else float(needed.real)
        for meaning, value, size in self.symbols:
            if needed is None or math.isclose(size, rough):
                yield self.shown(meaning, part), value

    def _inside_call(self, site: Site) -> Iterator[Change]:
        """A function's arguments are not sites, so each change in them is read and evaluated afresh."""
        for kind, at, advice, node in self._edits(site.node, site.part):
            try:
                yield Change(kind, at, advice, self.sites.value(node, site.part))
            except DeriveError:
                continue

    def _edits(self, node: Node, part: Part) -> Iterator[tuple[str, int, str, Node]]:
        if isinstance(node, Number):
            for guess in range(_LARGEST_GUESS // 2):
                yield "number", node.at, f"write {guess} for the number {node.value}", Number(Fraction(guess))
        elif isinstance(node, Name):
            names = self.model.clocks if node.text in self.model.clocks else self.comparison.points.names
            for name in names:
                yield (
                    "symbol",
                    node.at,
                    f"write {self.shown(symbol(name), part)} for this symbol",
                    Name(name),
                )
            yield "number", node.at, "multiply this symbol by 2", Operation("*", (Number(Fraction(2)), node))
        else:
            items = node.arguments if isinstance(node, Call) else node.operands
            for i, item in enumerate(items):
                edits = list(self._edits(item, part))
                operator = node.operator if isinstance(node, Operation) else ""
                if operator in ("+", ""):
                    edits.append(("sign", item.at, "change the sign of this term", Operation("neg", (item,))))
                if operator in _LEFT_OUT:
                    kind, unit = _LEFT_OUT[operator]
                    edits.append((kind, item.at, f"leave out this {kind[6:]}", Number(Fraction(unit))))
                if operator == "*" and i:
                    halves = (Operation("*", items[:i]), Operation("*", items[i:]))
                    yield "dropped plus", item.at, "put + before this factor", Operation("+", halves)
                for kind, at, advice, new in edits:
                    others = (*items[:i], new, *items[i + 1 :])
                    yield kind, at, advice, _with_children(node, others)
            if isinstance(node, Call) and (mark := node.function.find("*")) > 0:
                for name in self.model.clocks:
                    other = replace(node, function=name + node.function[mark:])
                    yield "symbol", node.at, f"write the transform of {name} for this one", other


def _with_children(node: Call | Operation, items: tuple[Node, ...]) -> Node:
    return replace(node, arguments=items) if isinstance(node, Call) else replace(node, operands=items)


def _guesses(needed: Ball | None) -> list[Fraction]:
    """The simple number that is needed, or if that cannot be solved for, the small whole ones."""
    if needed is None:
        return [Fraction(guess) for guess in range(1, _LARGEST_GUESS + 1)]
    if not (needed.is_finite() and 1e-6 < needed.real < 1e15):
        return []
    return [midpoint(needed).limit_denominator(1000)]


def _regrouped(site: Site) -> Iterator[Change]:
    """A + that was dropped between two factors, or one that stands where none belongs."""
    values = [child.value for child in site.children]
    for i, child in enumerate(site.children[1:], 1):
        at = child.node.at
        if site.operator == "+":
            joined = site.value - values[i - 1] - values[i] + values[i - 1] * values[i]
            if child.operator != "neg":
                yield Change("stray plus", at, "leave out the + before this term", joined)
            continue
        left, right = math.prod(values[:i]), math.prod(values[i:])
        is_negated = bool(site.parents) and site.parents[0].operator == "neg"
        for sign, flip in (("+", is_negated), ("-", not is_negated)):
            yield Change(
                "dropped plus", at, f"put {sign} before this factor", left - right if flip else left + right
            )
