"""What the words of one claim mean: its model, the paper's values, symbols and states."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from derive.algebra.expression import ZERO, Expr, leaf, number, symbol, symbols_in
from derive.algebra.polynomials import coefficients_in, normal, to_ratio
from derive.errors import DeriveError, InputError, Place, located
from derive.model.declarations import Declarations
from derive.model.measures import bind
from derive.model.model import StateModel, spelling_in
from derive.model.queries import AtTime, Discounted, LongRun, queries_in, time_in
from derive.model.values import declarations_of, read_value, settable_name, with_clocks, with_values
from derive.readers.loading import load_model
from derive.syntax.latex import name_of
from derive.syntax.numerals import read_numeral
from derive.syntax.tree import Source
from derive.verification.claims.file import ClaimsFile, Settings
from derive.verification.claims.labels import read_labels, relabelled, state_named
from derive.verification.claims.pieces import Instance, require_expression
from derive.verification.formula import verify_formula
from derive.verification.names import lookup_key
from derive.verification.reading import read
from derive.verification.verdict import Verdict

_FEW_STATES = 100  # naming them all then costs less than reading a formula does


class Models:
    """One model for each way to shape it, so that claims share its solutions."""

    def __init__(self, file: ClaimsFile) -> None:
        self.file = file
        self._made: dict[object, StateModel] = {}

    def of(self, settings: Settings) -> StateModel:
        shape = [
            tuple((name, value.text) for name, value in settings[part].items())
            for part in ("constants", "clocks", "assume", "states")
        ]
        identity = (*shape, *(id(settings.fields.get(name)) for name in ("up", "initial")))
        if identity not in self._made:
            self._made[identity] = self._load(settings)
        return self._made[identity]

    def _load(self, settings: Settings) -> StateModel:
        up, initial = settings.fields.get("up"), settings.fields.get("initial")
        places = {"--up": up.place if up else None, "--initial": initial.place if initial else None}
        places["--const"] = next((value.place for value in settings["constants"].values()), None)
        constants = {k: Declarations().integer(v, "a constant") for k, v in settings["constants"].items()}
        states = [one.text("up") for one in (up.items("up") if up.is_list else [up])] if up else None
        with _in_place_of(places):
            model = load_model(
                self.file.model, constants, None, states, initial.text("initial") if initial else None
            )
        model = _with_clocks(replace(model, name=self.file.model_name), settings["clocks"])
        for name, value in settings["assume"].items():
            model = with_values(model, {name: _value(model, value)}, value.place)
        return relabelled(model, settings["states"])


class Context:
    def __init__(self, models: Models, settings: Settings) -> None:
        self.models, self.settings = models, settings
        self.model = models.of(settings)

    def with_constants(self, constants: Mapping[str, Source]) -> "Context":
        return Context(self.models, self.settings.under(Settings({"constants": constants})))

    def with_letter(self, of_probability: str) -> "Context":
        notation = Settings({"notation": {"probability": Source(of_probability)}})
        return Context(self.models, self.settings.under(notation))

    def letter(self, of: str) -> str | None:
        written = self.settings["notation"].get(of)
        return written.text if written else None

    @cached_property
    def symbols(self) -> dict[str, Expr]:
        return {name: bind(self.model, v.text, v.place) for name, v in self.settings["symbols"].items()}

    @cached_property
    def labels(self) -> dict[str, int]:
        """The paper's subscript for each state, in the paper's order."""
        return read_labels(self.model, self.settings["states"])

    def label(self, state: int) -> str:
        return next(
            (label for label, known in self.labels.items() if known == state), self.model.labels[state]
        )

    def state(self, written: Source) -> int:
        """A state by the paper's label or by its name."""
        is_label = self.settings["states"] or written.text not in self.model.index
        if is_label and written.text in self.labels:
            return self.labels[written.text]
        return state_named(self.model, written)

    def labels_in(self, source: Source) -> dict[str, int]:
        """The labels that a formula may mention, which are few even if the model is large."""
        text = " ".join(one.text for one in (source, *self.settings["parts"].values()))
        is_open = len(self.labels) < _FEW_STATES or "sum" in text
        return {label: state for label, state in self.labels.items() if is_open or label in text}

    def names(self, source: Source) -> dict[str, Expr]:
        if not (letter := self.letter("probability")):
            return self.symbols
        return self.probabilities(letter, source) | self.symbols

    def probabilities(self, letter: str, source: Source) -> dict[str, Expr]:
        """The state probabilities in the long run, at t and at the start, by their names."""
        names: dict[str, Expr] = {}
        for label, state in self.labels_in(source).items():
            name = f"{letter}_{{{label}}}"
            names |= dict.fromkeys((name, rf"{name}(\infty)"), share(state))
            names |= {f"{name}(t)": chance(state, symbol("t")), f"{name}(0)": chance(state, ZERO)}
        return names

    def read(self, source: Source, more: Mapping[str, Expr] | None = None, label: str = "") -> Expr:
        names = {**self.names(source), **(more or {})}
        return read(self.model, source, names, self.settings["parts"], self.letter("sojourn"), label).expr

    def expression(self, source: Source, more: Mapping[str, Expr] | None = None) -> Expr:
        """One side of an equation or one cell, which may hold no statement of its own."""
        require_expression(source)
        try:
            return self.read(source, more)
        except InputError as error:
            if isinstance(source, Instance):  # the user never typed the sum that binds the index
                error.excerpt = f"    {source.written}"
            raise

    def is_known(self, name: str) -> bool:
        """Whether the model or the claims file gives the name a meaning."""
        model, settings = self.model, self.settings
        printed = (one.latex for one in model.parameters.values() if one.latex)
        known = (*model.parameters, *model.constants, *printed, *settings["symbols"], *settings["parts"])
        return _key(name) in map(_key, known)

    def verify(self, derived: Expr, source: Source, id: str, label: str = "") -> Verdict:
        names, parts, sojourn = self.names(source), self.settings["parts"], self.letter("sojourn")
        return verify_formula(self.model, derived, source, names, parts, sojourn, id, self.example, label)

    def measure(self, source: Source) -> Expr:
        """In the model's own words, or else in the paper's."""
        try:
            return bind(self.model, source.text, source.place)
        except InputError:
            with suppress(InputError):
                return self.read(source)
            raise

    @cached_property
    def example(self) -> StateModel:
        """The model at the paper's values."""
        given = self.settings["values"]
        model = _with_clocks(
            self.model, {k: v for k, v in given.items() if spelling_in(self.model.clocks, k)}
        )
        for name, value in given.items():
            # An option is for every claim, but a parameter may belong to the clocks of only some.
            is_foreign = value.place == Place("--set") and not self.input_named(name, model)
            if not (is_foreign or spelling_in(model.clocks, name)):
                with located(value.place):
                    parameter, meaning = self.assignment(name, _value(model, value), model)
                    if parameter not in self.model.fixed:
                        model = with_values(model, {parameter: meaning})
        return model

    def input_named(self, name: str, model: StateModel) -> Expr | None:
        """The parameter, or the formula in parameters, that a name stands for."""
        with suppress(InputError):
            wanted = _key(name)
            for written, value in self.symbols.items():
                if _key(written) == wanted:
                    return None if queries_in(value) else value
            return symbol(settable_name(model, spelling_in(model.parameters, name) or wanted))
        return None

    def assignment(self, name: str, value: Expr, model: StateModel) -> tuple[str, Expr]:
        """The parameter and its value, also where the name is the paper's symbol for, say, 1/lambda."""
        meaning = self.input_named(name, model) or symbol(settable_name(model, name))
        gap, unknowns = to_ratio(meaning - value), symbols_in(meaning)
        if len(unknowns) == 1 and meaning is symbol(parameter := unknowns.pop()):
            return parameter, value
        if len(symbols_in(meaning)) == 1 and (x := symbol(parameter)) in gap.ring.index:
            parts = [gap.ring.expression(part) for part in coefficients_in(gap.numerator, gap.ring.index[x])]
            if len(parts) == 2 and parameter not in symbols_in(*parts):
                return parameter, normal(-parts[0] / parts[1])
        cause = f"this value of {name} = {meaning} does not settle one parameter"
        raise InputError(cause, mend="Give values to the model's own parameters.")


def share(state: int) -> Expr:
    return leaf(LongRun(time_in(frozenset([state]))))


def chance(state: int, time: Expr) -> Expr:
    return leaf(AtTime(time_in(frozenset([state])), frozenset(), time))


def transformed_chance(state: int) -> Expr:
    return leaf(Discounted(time_in(frozenset([state])), frozenset()))


def _exact(source: Source) -> Fraction | None:
    """The text as a number, with either decimal mark."""
    with located(source.place):
        numeral = read_numeral(source.text, frozenset())
    return numeral.value if numeral else None


def _key(name: str) -> str:
    return lookup_key(name_of(Source(name)))


def _value(model: StateModel, source: Source) -> Expr:
    value = _exact(source)
    return read_value(source.text, declarations_of(model), source.place) if value is None else number(value)


def _with_clocks(model: StateModel, clocks: Mapping[str, Source]) -> StateModel:
    for name, distribution in clocks.items():
        with _in_place_of({"--clock": distribution.place}):
            model = with_clocks(model, {name: distribution.text})
    return model


@contextmanager
def _in_place_of(places: Mapping[str, Place | None]) -> Iterator[None]:
    """The readers of models blame the command-line options for what here stands in a claims file."""
    try:
        yield
    except DeriveError as error:
        error.place = places.get(error.place.file if error.place else "") or error.place
        raise
