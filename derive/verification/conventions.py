"""The symbols by which the field knows its measures, such as A, A(∞), MTTF and R(t)."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from derive.algebra.expression import ONE, Expr, leaf, meaning_of
from derive.errors import DeriveError
from derive.model.laplace import TIME
from derive.model.measures import bind, measure_names, needs_states
from derive.model.model import StateModel
from derive.model.queries import AtTime, Discounted, LongRun, States, Total, queries_in, stop_of, time_in
from derive.verification.limits import closed

_SYSTEM = "(_?(0|s|S|sys|system))?"
_STEADY = r"(_?(0|s|S|ss|SS|sys|inf|infty))?(\((inf|infty)\))?"
# Names are as derive.syntax.latex_symbols spells them. The first that fits is the likeliest.
_SYMBOLS = {
    "availability": rf"(A|A_?v|AV|(?i:avail|availability|ssa)){_STEADY}",
    "unavailability": rf"(U|UA|A~bar|(?i:unavailability)){_STEADY}",
    "MTSF": rf"(?i:mttf|mttff|mttdl|mtff|mtsf){_SYSTEM}|T(_?0)?|E(~mathbb)?\(T\)",
    "mean_up_time": "MUT",
    "mean_down_time": "MDT",
    "reliability": rf"(R|(?i:reliability)){_SYSTEM}(\(t\))?",
    "point_availability": rf"(A|A_?v|AV){_SYSTEM}(\(t\))?",
    "1 - reliability": rf"F{_SYSTEM}\(t\)",
    "laplace(reliability)": rf"R{_SYSTEM}(\*|~tilde|~hat|~bar)\(s\)",
    "1 - s*laplace(reliability)": r"((var)?phi|Phi)_?0(\*\*|~tilde)\(s\)",
    "laplace(point_availability)": rf"A{_SYSTEM}(\*|~tilde|~hat|~bar)\(s\)",
}
# Symbols that papers use in several ways. These meanings can confirm a statement, but never refute one.
_LOOSE_SYMBOLS = {
    r"U(_?(s|S|sys))?\(t\)": ["1 - point_availability"],
    r"P_?up\(t\)": ["point_availability", "reliability"],
    r"P_?up(\*|~tilde|~hat|~bar)?\(s\)": ["laplace(point_availability)", "laplace(reliability)"],
    "MTTR": ["mean_down_time"],
    "MTBF": ["mean_up_time", "1/failure_frequency", "MTSF"],
    rf"f{_SYSTEM}\(t\)": ["-diff(reliability, t)"],
    rf"f{_SYSTEM}(\*|~tilde|~hat)\(s\)": ["1 - s*laplace(reliability)"],
    r"([hzr]|lambda_?(s|S|sys))\(t\)": ["-diff(reliability, t)/reliability"],
    "lambda_?(s|S|sys|eq)": ["1/MTSF", "1/mean_up_time"],
    "mu_?(s|S|sys|eq)": ["1/mean_down_time"],
    r"(Var|V|var)\(T\)": ["variance_time_to(not up)"],
}
# The costs in a profit, by a word in the name of the model's measure.
_OF_COSTS = {"B(_?0)?": "busy", "V(_?0)?": "visit"}
_OF_STATE = re.compile(r"(?:P|pi|p)_?([0-9]+)(?:(\(t\))|((?:\*|~tilde|~hat|~bar)?\(s\)))?")
_COMPLEMENTS = {"availability": "unavailability", "reliability": "1 - reliability"}
_COMPLEMENTS |= {second: first for first, second in _COMPLEMENTS.items()}


class Conventions:
    """`asked` is the measure that the text is checked against."""

    def __init__(self, model: StateModel, asked: Expr) -> None:
        self._model = model
        self._measures = _measures_of(model)
        same = (text for text, value in self._measures.items() if meaning_of(value) is meaning_of(asked))
        self._asked, self._queries = next(same, ""), queries_in(asked)

    @property
    def is_usual_measure(self) -> bool:
        return bool(self._asked)

    @property
    def is_long_run(self) -> bool:
        return bool(self._queries) and all(isinstance(query, LongRun) for query in self._queries)

    @property
    def stop(self) -> States | None:
        """The states that the asked measure takes as absorbing, if it is clear which."""
        is_clear = all(isinstance(query, LongRun | Total | AtTime | Discounted) for query in self._queries)
        stops = set(map(stop_of, self._queries))
        return stops.pop() if is_clear and len(stops) == 1 else None

    def is_asked(self, name: str) -> bool:
        return bool(self._asked and re.fullmatch(_SYMBOLS[self._asked], name))

    def is_complement(self, name: str) -> bool:
        """Whether the name is U or F(t) when A or R(t) is asked for, or the other way round."""
        return self._asked in _COMPLEMENTS and bool(re.fullmatch(_SYMBOLS[_COMPLEMENTS[self._asked]], name))

    def cost(self, name: str) -> Expr | None:
        """The model's only busy period for B_0, and its only count of visits for V_0."""
        words = [word for pattern, word in _OF_COSTS.items() if re.fullmatch(pattern, name)]
        found = [own for own in self._model.measures for word in words if word in own.lower()]
        return bind(self._model, found[0]) if len(found) == 1 else None

    def share(self, name: str) -> Expr | None:
        """The long-run probability of a state, for a name such as P_2 or π_2."""
        return None if name.endswith(")") else self.of_state(name)

    def of_state(self, name: str) -> Expr | None:
        """The same, or P_2(t) or its transform, in the chain that stops where the asked measure does."""
        match = _OF_STATE.fullmatch(name)
        if not match or (state := self._state(match[1])) is None:
            return None
        reward = time_in(frozenset([state]))
        if not name.endswith(")"):
            return leaf(LongRun(reward))
        if (stop := self.stop) is None or (match[3] and not _has_transforms(self._model)):
            return None
        return leaf(Discounted(reward, stop) if match[3] else AtTime(reward, stop, TIME))

    def function(self, name: str, argument: str = "t") -> Expr | None:
        """The usual function of this name, such as R(t), A*(s) or P_1(t); E(T) has its own argument."""
        found = (self.meaning(f"{name}({x})") for x in (argument, *"ts"))
        variable = "t" if name[-1].isdecimal() and argument != "s" else "s"
        return next(filter(None, found), None) or self.of_state(f"{name}({variable})")

    def readings(self, name: str) -> Iterator[Expr]:
        """What a name may stand for that has no one meaning, such as MTBF, h(t), P_1(t) or T_1."""
        if value := self.of_state(name) or self.cost(name):
            yield value
        with suppress(DeriveError):
            for pattern, measures in _LOOSE_SYMBOLS.items():
                if re.fullmatch(pattern, name):
                    yield from (bind(self._model, text) for text in measures)
            match = re.fullmatch("(?:T|M|MTTF|MTSF)_?([0-9]+)", name)
            if match and (state := self._state(match[1])) is not None and "MTSF" in self._measures:
                yield closed(replace(self._model, initial={state: ONE}), self._measures["MTSF"])

    def _state(self, label: str) -> int | None:
        labels = () if self._model.is_unlisted else self._model.labels
        return labels.index(label) if label in labels else None

    def meaning(self, name: str) -> Expr | None:
        fitting = (text for text in self._measures if re.fullmatch(_SYMBOLS[text], name))
        return self._measures.get(self._asked if self.is_asked(name) else next(fitting, ""))


def measure_with_symbol(model: StateModel, name: str) -> str | None:
    return next((text for text in _measures_of(model) if re.fullmatch(_SYMBOLS[text], name)), None)


def has_profit(model: StateModel) -> bool:
    """Papers on the regenerative point technique call it P_0, or P_1 and P_2 for two systems."""
    return any("profit" in name.lower() for name in model.measures)


def _has_transforms(model: StateModel) -> bool:
    return not ("s" in model.parameters or model.is_discrete or model.is_unlisted)


@lru_cache(maxsize=8)
def _measures_of(model: StateModel) -> dict[str, Expr]:
    """Those of the usual measures that the model has and does not define in a way of its own."""
    defined = {name for name in measure_names(model) if not needs_states(model, name)} - model.measures.keys()
    usable = [text for text in _SYMBOLS if re.findall(r"\w+", text)[-1] in defined]
    return {text: bind(model, text) for text in usable if _has_transforms(model) or "laplace" not in text}
