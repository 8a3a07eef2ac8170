"""A measure for every size: each question in it goes to the first method that proves it."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy

from derive.errors import LimitExceeded, ModelWarning, Place, Refusal, listing
from derive.model.formulas import match_arguments
from derive.model.measures import DEFAULT_MEASURES, MeasureScope, bind, measure_names
from derive.model.model import StateModel, spelling_in
from derive.sizes.domain import Domain
from derive.sizes.formula import Formula, finished
from derive.sizes.levels import Levels
from derive.sizes.product_form import ProductForm, passage
from derive.sizes.reading import LOGIC, Rules, as_condition, as_number, only_if, translated
from derive.sizes.recurrence import Recurrence
from derive.sizes.regions import Region
from derive.sizes.space import Space
from derive.syntax.tree import Call, Name, Node, Number, Operation, Source

_QUESTIONS = {
    "fraction": ["set"],
    "average": ["weight"],
    "frequency": ["event"],
    "mean_time_to": ["set"],
    "time_in": ["weight", "until"],
}


def formulas_for(
    model: StateModel, measures: Sequence[str], may_omit: bool, place: Place | None = None
) -> list[Formula]:
    """With `may_omit`, a measure that has no formula gives a warning, as long as another remains."""
    deriver, formulas, refusals = _Deriver(model), [], []
    for measure in measures:
        try:
            formulas.append(deriver.formula(measure, place))
        except Refusal as refusal:
            if not may_omit:
                raise
            refusals.append(refusal)
    if refusals and not formulas:
        raise refusals[0]
    for omitted in refusals:
        warnings.warn(omitted.cause, ModelWarning, stacklevel=4)
    return formulas


class _Deriver:
    """Derives the measures of one model, which share what has been proved about it."""

    def __init__(self, model: StateModel) -> None:
        self.model = model
        self._rules: Rules | None = None
        self._methods: dict[tuple[str, Any], Any] = {}

    def formula(self, measure: str, place: Place | None = None) -> Formula:
        bind(self.model, measure, place)  # so that a wrong measure gets its usual error
        self._recurrences: dict[Levels, Recurrence] = {}
        self._sizes = Region()
        try:
            expr = self._value(Source(measure, place))
            if self._sizes.is_empty:
                raise Refusal("its parts hold for different sizes")
            if expr.has(sympy.zoo, sympy.nan):
                raise Refusal("it divides by zero")
        except LimitExceeded:
            raise
        except Refusal as refusal:
            sizes = self.model.sizes
            cause = f"no formula for {measure} was found for every {listing(sizes)}: {refusal.cause}"
            mend = f"Fix the size, as in --const {sizes[0]}=5. `verify --free` can still judge a formula."
            raise Refusal(cause, Place("--free"), mend) from None
        return finished(self.model, measure, expr, list(self._recurrences.values()), self._sizes)

    @property
    def rules(self) -> Rules:
        self._rules = self._rules or Rules(self.model)
        return self._rules

    def _value(self, source: Source) -> Any:
        if "[" in source.text and "?" in source.text:
            raise Refusal("a PRISM property is known only at a fixed size")
        return as_number(translated(MeasureScope(source, self.model).tree(), partial(self._leaf, source)))

    def _leaf(self, source: Source, node: Node) -> Any:
        if isinstance(node, Call) and node.function in _QUESTIONS:
            return self._answer(node.function, match_arguments(node, _QUESTIONS[node.function], 1, source))
        if isinstance(node, Call) and node.function in ("survival", "probability", "accumulated", "laplace"):
            raise Refusal("only long-run measures and mean times have one, and this is a function of time")
        if not isinstance(node, Name):
            return None
        if (value := self.rules.quantity(node.text)) is not None:
            return value
        known = measure_names(self.model)
        if name := spelling_in(known, node.text) or (node.text == "MTTF" and "MTSF"):
            return self._value(self.model.measures.get(name) or Source(DEFAULT_MEASURES[name]))
        return sympy.pi if node.text in ("pi", "π") else None

    def _answer(self, question: str, arguments: dict[str, Node]) -> Any:
        if question == "frequency":
            return self._long_run(self._count(arguments["event"]))
        if question == "mean_time_to":
            return self._total(sympy.S.One, self._set(arguments["set"]))
        if question == "fraction":
            return self._long_run(as_number(self._set(arguments["set"])))
        if question == "time_in" and self._is_event(arguments["weight"]):
            weight = self._count(arguments["weight"])
        else:
            weight = as_number(self._in_state(arguments["weight"]))
        if question == "average":
            return self._long_run(weight)
        if "until" not in arguments:
            raise Refusal("time_in needs `until` here")
        return self._total(weight, self._set(arguments["until"]))

    def _in_state(self, node: Node) -> Any:
        """Where there is one variable, a bare number is the state with that value."""
        variables = list(self.rules.variables.values())
        if isinstance(node, Number) and len(variables) == 1 and f"({node.text})" in self.model.index:
            return sympy.Eq(variables[0], int(node.value))
        return self.rules.in_state(node)

    def _set(self, node: Node) -> Any:
        if isinstance(node, Operation) and node.operator in LOGIC:
            return LOGIC[node.operator](*map(self._set, node.operands))
        if (value := self._in_state(node)).is_Number:
            raise Refusal("a state's number has a meaning only at a fixed size")
        return as_condition(value)

    def _is_event(self, node: Node) -> bool:
        if isinstance(node, Name):
            others = [*self.model.tags, *self.model.variables, *self.model.names()]
            return bool(spelling_in(self.model.events, node.text)) and not spelling_in(others, node.text)
        return isinstance(node, Operation) and node.operator == "->"

    def _count(self, event: Node) -> Any:
        """The rate at which the event happens in a state."""
        rules = self.rules.rules
        if isinstance(event, Operation):
            source, target = map(self._set, event.operands)
            crossing = (only_if(r.when & source & target.xreplace(r.after), r.rate) for r in rules)
            return sympy.Add(*crossing)
        text = getattr(event, "text", "")
        name = text if text in self.model.events else spelling_in(self.model.events, text)
        return sympy.Add(*(only_if(rule.when, rule.rate) for rule in rules if rule.event == name))

    def _long_run(self, reward: Any) -> Any:
        def in_product_form() -> Any:
            form = self._method(
                "product", sympy.false, True, partial(ProductForm, parameters=self._parameters)
            )
            return form.average(reward), form.space

        def in_cycles() -> Any:
            levels = self._method("levels", sympy.false, False, partial(Levels, cyclic=True))
            earned, length = self._recurred(levels, [reward, sympy.S.One])
            return earned / length, levels.space

        methods = {"as a product form": in_product_form, "as a recurrence": in_cycles}
        # If nothing grows, the variables are better taken as phases.
        return self._first(methods if self.rules.populations else dict(reversed(methods.items())))

    def _total(self, reward: Any, stop: Any) -> Any:
        def in_one_line() -> Any:
            space = self._space(stop, False)
            if len(space.levels) != 1 or space.phase_variables:
                raise Refusal("")
            return passage(space, reward, self._parameters), space

        def by_levels() -> Any:
            levels = self._method("levels", stop, False, partial(Levels, cyclic=False))
            return self._recurred(levels, [reward])[0], levels.space

        return self._first({"as a birth-death chain": in_one_line, "as a recurrence": by_levels})

    @property
    def _parameters(self) -> frozenset[Any]:
        return frozenset(map(sympy.Symbol, self.model.parameters))

    def _space(self, stop: Any, all_levels: bool) -> Space:
        least = 1 if self.model.system else 0  # a group or a crew is never empty
        return Space(self.rules, Domain(self.rules.sample, self.rules.populations, least), stop, all_levels)

    def _method(self, name: str, stop: Any, all_levels: bool, make: Callable[[Space], Any]) -> Any:
        if (name, stop) not in self._methods:
            try:
                self._methods[name, stop] = make(self._space(stop, all_levels))
            except Refusal as refusal:
                self._methods[name, stop] = refusal
        if isinstance(method := self._methods[name, stop], Refusal):
            raise method
        return method

    def _recurred(self, levels: Levels, rewards: list[Any]) -> list[Any]:
        if levels not in self._recurrences:
            others = [term.name for one in self._recurrences.values() for term, _ in one.equations]
            self._recurrences[levels] = levels.recurrence([*self.model.names(), *others])
        return levels.totals(rewards, self._recurrences[levels])

    def _first(self, methods: dict[str, Callable[[], Any]]) -> Any:
        reasons: dict[str, str] = {}
        for name, method in methods.items():
            try:
                value, space = method()
            except LimitExceeded:
                raise
            except Refusal as refusal:
                reasons |= {refusal.cause: name} if refusal.cause else {}
            else:
                self._sizes &= space.domain.region
                return value
        raise Refusal(
            "; ".join(f"{name}, {why}" if len(reasons) > 1 else why for why, name in reasons.items())
        )
