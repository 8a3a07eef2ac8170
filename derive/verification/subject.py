"""The role of each statement: which sides define names, and which one stands for the measure."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from derive.algebra.expression import Expr, meaning_of
from derive.errors import listing
from derive.syntax.latex_statements import ABOUT
from derive.syntax.latex_symbols import flat
from derive.verification.conventions import has_profit
from derive.verification.definitions import Definition, Definitions
from derive.verification.names import Names
from derive.verification.parts import Chain, Head, Part

_ESCAPES = {"textgreater": ">", "textless": "<", "textbar": "|", "textasciicircum": "^", "linebreak[0]": ""}
_LETTERS = re.compile("([A-Za-z]_?[0-9]*){2,}")
_LEXEMES_PER_LETTER = 5  # with the escapes and the places for a line break that LaTeX needs

Meanings = dict[Part, Expr | None]  # of each side that is one name, if the text did not define it


@dataclass
class Subject:
    """`side` stands for the measure. A bare formula has none, nor has a compound such as 1 - A = ..."""

    chain: Chain
    side: Part | None = None
    is_own: bool = False  # whether the side means the measure in the model, and is not only a label
    is_compound: bool = False


def variables_of(head: Head, names: Names) -> dict[str, str]:
    return {name: names.model.declared(name) or name for name in head.variables}


def define(chains: list[Chain], definitions: Definitions, meanings: Meanings) -> None:
    """A name is defined where it first stands before a formula, or else, if it is new, after one."""
    names, defined = definitions.names, set(definitions.written)  # a part given beside the text comes first
    _take_products_apart(chains, names)
    _apply_to_values(chains, names)
    places = [
        (chain, i, side, side.head) for chain in chains for i, side in enumerate(chain.sides) if side.head
    ]
    functions = {names.identity(head.name) for *_, head in places if head.variables}
    for chain, i, side, head in sorted(places, key=lambda place: place[2] is place[0].sides[-1]):
        is_new = not meanings[side] and not all(other.head for other in chain.sides)
        is_value_of_function = head.point and names.identity(head.name.rstrip("'")) in functions
        is_slope = head.name.endswith("'") and names.identity(head.name.rstrip("'")) in functions
        if head.variables and len(chain.sides) > 1:
            for other in chain.sides:
                other.variables = other.variables or variables_of(head, names)
        if (
            len(chain.sides) == 1
            or (side is chain.sides[-1] and not is_new)
            or is_value_of_function
            or is_slope
        ):
            continue
        if names.identity(head.full) not in defined:
            defined.add(names.identity(head.full))
            body = _body(chain, i)
            body.name = body.name or head.full
            definitions.add(Definition(head, partial(_body, chain, i), side))
    for _, _, side, head in places:
        if head.point and not names.knows(head.name) and not meanings[side] and (one := definitions.of(side)):
            definitions.written[names.identity(head.name)] = one  # D(0) may also be written D


def _take_products_apart(chains: list[Chain], names: Names) -> None:
    """A side such as pq is no new name if p and q both have values."""
    heads = {names.identity(side.head.name) for chain in chains for side in chain.sides if side.head}
    for chain in chains:
        for side in chain.sides[not chain.sides[0].is_latex :]:
            if side.head and not names.knows(side.head.name) and _LETTERS.fullmatch(side.head.name):
                letters = re.findall("[A-Za-z][^A-Za-z]*", side.head.name)
                is_defined = any(chain.sides[0].head == side.head for chain in chains if not side.is_latex)
                if not is_defined and all(
                    names.knows(one) or names.identity(one) in heads for one in letters
                ):
                    side.head = None


def _apply_to_values(chains: list[Chain], names: Names) -> None:
    """In y = g*(x) the right side is a formula, and x no variable, if the text gives x a value."""
    firsts = (chain.sides[0].head for chain in chains if len(chain.sides) > 1)
    valued = {names.identity(head.full) for head in firsts if head and not head.variables}
    for chain in chains:
        if (first := chain.sides[0].head) and not first.variables:
            for side in chain.sides[1:]:
                if side.head and not valued.isdisjoint(map(names.identity, side.head.variables)):
                    side.head = None


def _body(chain: Chain, place: int) -> Part:
    """The nearest formula, if possible with no ≈ on the way; in a chain of names, its other end."""

    def distance(i: int) -> tuple[bool, bool, int]:
        return ABOUT in chain.relations[min(i, place) : max(i, place)], i < place, abs(i - place)

    formulas = [i for i, side in enumerate(chain.sides) if not side.head]
    return chain.sides[min(formulas, key=distance, default=-1 if place + 1 < len(chain.sides) else 0)]


def find_subject(chains: list[Chain], definitions: Definitions, measure: str, meanings: Meanings) -> Subject:
    """The first of: a bare formula, the measure's own name, its usual symbol, the name that nothing uses."""
    names, conventions = definitions.names, definitions.names.conventions
    if bare := [chain for chain in chains if len(chain.sides) == 1]:
        labels = (root.side for root in _roots(chains, definitions) if root.side)
        is_stray = bare[0] is not chains[0] and (
            bare[0].sides[0].head
            or any(is_written_as(side, measure) or conventions.is_asked(str(side.head)) for side in labels)
        )
        if len(bare) > 1 or is_stray:
            raise (
                bare[-1]
                .sides[0]
                .error("a second formula starts here", "Give one formula, or name each part.")
            )
        return Subject(bare[0])
    is_named = any(is_written_as(side, measure) for chain in chains for side in chain.sides)
    roots = [] if is_named else list(_roots(chains, definitions))  # such a side need not parse
    if whole := _system_of_units(roots, definitions):
        return whole
    for chain in chains:
        for side in chain.sides:
            meaning = meanings.get(side)
            if is_written_as(side, measure) or (meaning and meaning_of(meaning) is meaning_of(names.asked)):
                return Subject(chain, side, is_own=True)
    if found := _mentioning(
        chains,
        lambda name: names.identity(name) == names.identity(measure) or names.means_asked(name),
        definitions,
    ):
        return found
    heads = [
        Subject(chain, side) for chain in chains for side in chain.sides if side.head and not chain.explains
    ]
    usual = [one for one in heads if one.side and conventions.is_asked(str(one.side.head))]
    if found := next((one for one in usual if any(one.chain is root.chain for root in roots)), None):
        return found
    roots = [root for root in roots if root.side and not meanings[root.side]]
    roots = [root for root in roots if len(chains) == 1 or flat(root.chain.sides[-1].lexemes) != "0"]
    free = [root for root in roots if root.side and not conventions.meaning(str(root.side.head))]
    if usual and not free:
        return usual[0]
    if usual and chains.index(usual[0].chain) < chains.index(free[0].chain):
        raise _two_subjects([usual[0], free[0]], measure)

    def is_usual(name: str) -> bool:
        return (conventions.is_asked(name) or conventions.is_complement(name)) and not (
            free and name[0] == "T"
        )

    if found := _mentioning(chains, is_usual, definitions):
        for name in (name for side in found.chain.sides for name in side.mentions):
            if name[0] == "T" and is_usual(name):
                definitions.bound[names.identity(name)] = names.asked
                names.notation.release("T")
        return found
    if len(candidates := _without_shares(free or roots, names)) > 1:
        raise _two_subjects(candidates, measure)
    return candidates[0] if candidates else _first(chains, names)


def _without_shares(roots: list[Subject], names: Names) -> list[Subject]:
    """Beside one formula in the states' probabilities, an unused P_2 only completes their list."""
    share = names.conventions.share
    others = [root for root in roots if not (root.side and share(str(root.side.head)))]
    if len(others) != 1 or len(roots) == 1 or not names.conventions.is_long_run or has_profit(names.model):
        return roots
    is_in_shares = any(share(name) for side in others[0].chain.sides[1:] for name in side.mentions)
    is_asked = any(share(str(root.side.head)) is meaning_of(names.asked) for root in roots if root.side)
    return others if is_in_shares and not is_asked else roots


def _system_of_units(roots: list[Subject], definitions: Definitions) -> Subject | None:
    """In R_s(t) = 2R(t) - R(t)², R(t) = ..., the symbol that the other statement defines is a unit's."""
    is_usual = definitions.names.conventions.is_asked
    for root in roots:
        if root.side and is_usual(str(root.side.head)):
            parts = (
                one for side in root.chain.sides[1:] if not side.head for one in definitions.used_by(side)
            )
            if any(is_usual(str(one.head)) and one.side not in root.chain.sides for one in parts):
                return root
    return None


def _first(chains: list[Chain], names: Names) -> Subject:
    """The first statement. Of simultaneous equations for M_0, M_1, ..., it is the initial state's."""
    first = chains[0].sides[0]
    if not first.head:
        return Subject(chains[0])
    start = re.sub("[0-9]+$", names.model.labels[next(iter(names.model.initial))], first.head.name)
    chain = next(
        (chain for chain in chains if (head := chain.sides[0].head) and head.name == start), chains[0]
    )
    return Subject(chain, chain.sides[0])


def is_written_as(side: Part, measure: str) -> bool:
    """Whether the side repeats a measure that is given as a formula, such as fraction(S0 or S1)."""
    if len(side.lexemes) > _LEXEMES_PER_LETTER * len(measure):
        return False
    text = flat(side.lexemes) if side.is_latex else side.own_source.text
    for escape, character in _ESCAPES.items():
        text = text.replace(escape, character)
    return re.sub(r"[\s_]", "", text) == re.sub(r"[\s_]", "", measure)


def _mentioning(chains: list[Chain], fits: Callable[[str], bool], definitions: Definitions) -> Subject | None:
    """The first statement that has the measure inside a formula, and does more than define a name by it."""
    for chain in chains:
        formulas = [side for side in chain.sides if not definitions.of(side)]
        mentions = (name for side in formulas for name in side.mentions if not definitions.find(name))
        if len(formulas) > 1 and any(map(fits, mentions)):
            return Subject(chain, is_compound=True)
    return None


def _roots(chains: list[Chain], definitions: Definitions) -> Iterator[Subject]:
    """The statements that start or end with a name, and whose names no other statement uses."""
    owners = {one: chain for chain in chains for side in chain.sides if (one := definitions.of(side))}
    used = {
        owners.get(one)
        for chain in chains
        for side in chain.sides[bool(chain.sides[0].head) :]
        for one in ([] if definitions.of(side) else definitions.used_by(side))
        if owners.get(one) is not chain
    }
    for chain in chains:
        side = next((side for side in chain.sides if side.head), None)
        if side and chain not in used and not (chain.explains or chain.supposes):
            yield Subject(chain, side)


def _two_subjects(found: list[Subject], measure: str) -> Exception:
    sides = [one.side for one in found if one.side]
    cause = f"the text holds several formulas, and any may be {measure or 'the claim'}"
    mend = f"Call one of them {measure}." if measure else "Keep one, with the parts that it uses."
    return sides[1].error(f"{cause}: {listing(str(side.head) for side in sides)}", mend)
