"""Signs that a model's rules are not those that were meant."""

import re
from collections import defaultdict
from itertools import combinations

from derive.errors import Place
from derive.model.builder import Builder
from derive.model.declarations import Declarations
from derive.model.typos import doubt
from derive.syntax.documents import Item

_MOST_STATES = 200  # a slip at a boundary shows in a small model too, and a large one has no list of moves


def check_steps(updates: dict[int, Item], names: Declarations, ranges: list[range]) -> None:
    """`x: +1` sets x to 1, though people write it for one more."""
    for position, item in updates.items():
        if step := re.fullmatch(r"([-−+]) ?([0-9]{1,18})", item.text("a new value")):
            name, sign = list(names.variables)[position], "+" if step[1] == "+" else "-"
            mend = f"To change it by {step[2]}, write {name} {sign} {step[2]}."
            if sign == "+" or -int(step[2]) not in ranges[position]:
                doubt(f"'{name}: {step[0]}' sets {name} to {int(sign + step[2])}. {mend}", item.place)


def check_subscripts(rate: Item, names: Declarations) -> None:
    """mu(n) and mu[n] are products, though papers mean a rate for each n."""
    for found in re.finditer(r"([^\W\d]\w*)[(\[](\w+)[)\]]", rate.text("a rate")):
        if (names.lookup(found[1])[0], names.lookup(found[2])[0]) == ("parameter", "variable"):
            mend = "For a rate that differs from state to state, write a rule for each."
            doubt(f"'{found[0]}' is read as {found[1]}*{found[2]}. {mend}", rate.place)


def check_boundaries(builder: Builder, rules: list[Item], size: int) -> None:
    """Two rules for one move that meet in just one state, as `n <= S` and `n >= S` do, both count there."""
    moves: dict[Place, set[tuple[int, int, str | None]]] = defaultdict(set)
    for edge in builder.transitions if size <= _MOST_STATES else ():
        if edge.place and not edge.clock:
            moves[edge.place].add((edge.source, edge.target, edge.event))
    changes = {rule.place: _changes(rule) for rule in rules} if moves else {}
    for (first, own), (second, other) in combinations(moves.items(), 2):
        if (
            len(shared := own & other) == 1
            and min(len(own), len(other)) > 1
            and changes[first] == changes[second]
        ):
            state = list(builder.states)[shared.pop()[0]]
            doubt(
                f"this rule and that of line {first.line} meet only in {state}, where their rates add", second
            )
            return


def _changes(rule: Item) -> set[tuple[str, str]]:
    sets = (value for key, value in rule.pairs("a rule") if key.text("a key").lower() == "set")
    pairs = (pair for item in sets for pair in item.pairs("'set'"))
    return {(name.text("a variable"), value.text("a new value").replace(" ", "")) for name, value in pairs}
