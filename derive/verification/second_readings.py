"""Other usual meanings of a text's symbols. What may be right in one is refused, and not called wrong."""

import re
from collections.abc import Callable, Iterator
from itertools import permutations

from derive.algebra.expression import (
    ONE,
    ZERO,
    Expr,
    content_of,
    holds_one_of,
    meaning_of,
    symbol,
    symbols_in,
)
from derive.algebra.functions import exp, is_general
from derive.errors import InputError
from derive.model.dependence import clocks_in
from derive.model.laplace import TIME, depends_on_time
from derive.model.queries import LongRun, Sojourn, Step, queries_in
from derive.syntax.tree import Call, Name, Operation
from derive.verification.links import Link
from derive.verification.parts import names_of, nodes_in
from derive.verification.reading import Reading

Holds = Callable[[Link], bool]

# Text that is valid arithmetic, but more often layout.
_MAY_BE_LAYOUT = {
    r"[-−–—_](?: ?[-−–—_]){2,}": "signs or a fraction's bar",
    r"(?m)^[ \t]*([0-9]+(?:\. |  |\t)|[-–—] )[ \t]*[^\W\d][\w(){}]* *:?=": "a factor or the mark of a line",
    r"(?m)[-−–—](?:\\q?quad| )*\{*\((?:\\\w+)?\{?[0-9]+\}?\)\}*[ .$]*$": "a term or the equation's number",
    r"(?<![\w.^])[0-9]+(?:·|\{\\cdot\})(?!10[\^⁻⁰¹²³⁴-⁹])[0-9]": "a product or a decimal",
    r"(?<=\be)\^ ?[-−][^\W\d]\w* ?[*·]": "the whole exponent or its first factor",
    r"(?:\\times|[×*]) ?100[ .$]*$": "a factor or a change to per cent",
    r"(?:(?<!\\)[|(\[]|vert|det)[\s{]*\\begin\s*\{(?:array|aligned|gathered)": "one formula or a matrix",
    r"[0-9] ?(?:[×x*·]|\\times) ?10(?:[-−–][0-9]|[1-9](?![0-9]))": "arithmetic or a power of ten",
    r"^[^\\]*= ?~": "an equation or an approximation",
}
_MOST_STATES = 30  # that are tried one by one


def second_reading(reading: Reading, link: Link, holds: Holds) -> InputError | None:
    """For a link that fails as it was read."""
    checks = (
        _as_layout,
        _as_argument,
        _two_names_for_the_measure,
        _of_one_unit,
        _of_the_embedded_chain,
        _of_another_chain,
        _as_special_case,
    )
    return next((doubt for check in checks for doubt in check(reading, link, holds)), None)


def _as_layout(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    source, subject = link.part.source, reading.subject
    for pattern, meanings in _MAY_BE_LAYOUT.items():
        if found := re.search(pattern, source.text):
            mend = "Remove it, or write it out in full."
            yield source.error(f"it is unclear whether this is {meanings}", found.start(), mend)
    if len(subject.chain.sides) == 1 and holds_one_of(link.claimed, {reading.names.asked}):
        yield link.part.error("the formula holds the measure itself", "Is an equals sign missing?")


def _as_argument(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    """μ_0(t) and p_01(0) are products, unless the text defines such a function."""
    for side in reading.formulas:
        products = (
            node for node in nodes_in(side.tree) if isinstance(node, Operation) and node.operator == "*"
        )
        for factor in (factor for product in products for factor in product.operands[1:]):
            text, word = side.own_source.text, getattr(factor, "text", "")
            if word in ("t", "s", "0") and re.search(rf"[\w}}]\({word}\)$", text[: factor.at + 2][-4:]):
                cause = f"it is unclear whether ({word}) is a factor or an argument"
                yield side.own_source.error(cause, factor.at, "Remove it, or put * before it.")


def _two_names_for_the_measure(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    """In R_s = 2R - R², R is a unit's. In A(t) = A + ..., A is the limit."""
    subject, names, asked = reading.subject, reading.names, reading.names.asked
    mend = "If it is something else, give it another letter and define it."
    labels = {str(side.head) for side in subject.chain.sides if side.head}
    if subject.side and link.reference is asked and holds_one_of(link.claimed, {asked}):
        for node in nodes_in(link.part.tree) if link.part in reading.formulas else ():
            name = names_of(node)[0] if isinstance(node, Name | Call) else ""
            if names.conventions.is_asked(name) and name not in labels:
                yield link.part.error(
                    f"it is unclear whether {name} is the same as {subject.side.head}", mend
                )
    first = subject.chain.sides[0]
    is_new = subject.is_compound and first.head and not names.conventions.meaning(str(first.head))
    if is_new and holds(Link(asked, link.claimed, link.part)):
        yield first.error(f"it is unclear whether {first.head} is {reading.measure}", "Call it so.")
    head = link.left and link.left.head
    is_limit = depends_on_time(link.reference) and not depends_on_time(link.claimed)
    if link.left and head and str(head) not in labels and is_limit and not (head.variables or head.point):
        yield link.left.error(f"it is unclear whether {head} is a function of t or its limit", mend)


def _of_one_unit(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    """Beside the system's formula, F(t) = 1 - exp(-λt) or MTTF = 1/λ describes one of its units."""
    head, conventions = link.left and link.left.head, reading.names.conventions
    is_aside = link.left not in reading.subject.chain.sides or any(
        head and head.name in one.body().mentions for one in reading.unused
    )
    if not (link.left and head and is_aside and conventions.meaning(str(head))) or reading.model.size < 3:
        return
    rates = [symbol(name) for name in sorted(symbols_in(link.claimed) - {"t"})]
    forms: list[Expr] = []
    if len(rates) == 1:
        forms = [1 / rates[0], exp(-rates[0] * TIME), 1 - exp(-rates[0] * TIME)]
    elif len(rates) == 2:
        forms = [a / (a + b) for a, b in permutations(rates)]
    if any(holds(Link(form, link.claimed, link.part)) for form in forms):
        cause = f"it is unclear whether {head} is the system's or one unit's"
        yield link.left.error(cause, "For a unit, use another letter.")


def _of_the_embedded_chain(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    """Where π_i is weighed by a mean time in state i, it counts visits and not time."""
    conventions, definitions = reading.names.conventions, reading.definitions
    mentions = (name for side in reading.formulas for name in side.mentions)
    shares = [name for name in mentions if name.startswith(("pi", "P")) and not definitions.is_defined(name)]
    kinds = set(map(type, queries_in(link.claimed)))
    if any(name.endswith("_i") or conventions.share(name) for name in shares) and {LongRun, Sojourn} <= kinds:
        cause = "it is unclear whether these are shares of time, or the embedded chain's shares of the steps"
        yield link.part.error(cause, "Define each of them.")


def _as_special_case(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    """A formula for g*(s) gives the general clock g a distribution."""
    for definition, value in reading.definitions.used():
        is_of_clock = reading.names.notation.function(definition.head.name)
        general = [name for name, clock in reading.model.clocks.items() if is_general(clock)]
        if definition.side and is_of_clock and general and not clocks_in(reading.model, value):
            cause = f"{definition.head} is that of one distribution, but the model's is general"
            yield definition.side.error(cause, f'Name it, as in --clock "{general[0]}=exponential(mu)".')


def _of_another_chain(reading: Reading, link: Link, holds: Holds) -> Iterator[InputError]:
    """The failed states may be made absorbing, and the states may be numbered from the other end."""
    if not (link.left and link.left.head) or link.left in reading.subject.chain.sides:
        return
    conventions, name = reading.names.conventions, str(link.left.head)
    step, labels = content_of(meaning_of(link.reference)), reading.model.labels
    is_from_failed = isinstance(step, Step) and step.source in (conventions.stop or ())
    if is_from_failed and link.claimed in (ZERO, ONE):
        yield link.left.error(f"{name} may be meant for a failed system that is never repaired", "Remove it.")
    if link.reference is conventions.share(name) and len(labels) <= _MOST_STATES:
        for label in labels:
            if (share := conventions.share(f"P_{label}")) and holds(Link(share, link.claimed, link.part)):
                cause = f"{name} is the probability of the model's state {label}"
                yield link.left.error(cause, "Correct it, or number the states as the model does.")
