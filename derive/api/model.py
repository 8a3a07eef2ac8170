"""A model of a repairable system."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.algebra.expression import substitute
from derive.api.arguments import MEASURE, VALUES, Names, Values, chosen, listed
from derive.api.chain import ChainMethods
from derive.api.constructors import Constructors
from derive.api.files import Written, model_files, save
from derive.api.numbers import evaluate_measure
from derive.api.results import Results
from derive.errors import InputError, Place
from derive.model.measures import bind, measure_names, usual_measures
from derive.model.model import StateModel
from derive.model.units.parts import size_in_words
from derive.model.values import is_shaping, shaping_numbers, with_clocks, with_values

if TYPE_CHECKING:
    from derive.api.result import Result

Reload = Callable[..., StateModel]  # the model with other constants, and with those in `free` symbolic


class Model(Constructors, ChainMethods):
    """A state diagram with its parameters, clocks and measures. It is immutable, and it pickles.

    Get one from `load`, `loads`, `Model.from_graph` or `Model.from_generator`.

    >>> derive.loads(derive.starter())
    <Model model: 3 states, 4 transitions>
    """

    def __init__(
        self, state_model: StateModel, _reload: Reload | None = None, _file: Path | None = None
    ) -> None:
        super().__init__(state_model)
        self._reload, self._file = _reload, _file

    @property
    def name(self) -> str:
        """The stem of its file's name.

        >>> derive.loads(derive.starter(), name="pump.yaml").name
        'pump'
        """
        return self._model.name

    @property
    def title(self) -> str:
        """The title in its file, if any.

        >>> derive.loads(derive.starter()).title
        'Two units in parallel with one repairer'
        """
        return self._model.title

    @property
    def states(self) -> list[str]:
        """The names of the states, in the order that matrices have.

        >>> derive.loads(derive.starter()).states
        ['S0', 'S1', 'S2']
        """
        return list(self._model.states)

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters, in the order of declaration.

        >>> derive.loads(derive.starter()).parameters
        ['lambda', 'mu', 'K0', 'K1']
        """
        return [name for name in self._model.parameters if name not in self._model.defined]

    @property
    def declarations(self) -> dict[str, dict[str, Any]]:
        """For each of `parameters`, its `about`, its `range` and its default `value`, a Fraction or None.

        >>> derive.loads(derive.starter()).declarations["mu"]
        {'about': 'repair rate', 'range': 'positive', 'value': Fraction(1, 2)}
        """
        declared = [self._model.parameters[name] for name in self.parameters]
        return {one.name: {"about": one.about, "range": one.range, "value": one.value} for one in declared}

    @property
    def measures(self) -> list[str]:
        """Every measure that can be asked for by name.

        >>> "reliability" in derive.loads(derive.starter()).measures
        True
        """
        return measure_names(self._model)

    @property
    def default_measures(self) -> list[str]:
        """The measures that are taken when none is named.

        >>> derive.loads(derive.starter()).default_measures
        ['availability', 'MTSF', 'busy_period', 'profit']
        """
        return usual_measures(self._model)

    @cached_property
    def graph(self) -> Any:
        """A networkx.MultiDiGraph with SymPy rates. It is a copy: give it to `from_graph` after a change.

        >>> derive.loads(derive.starter()).graph.edges["S0", "S1", 0]["rate"]
        2*lambda
        """
        from derive.algebra.sympy_bridge import to_sympy
        from derive.algebra.text import distribution_text

        model = self._model
        graph, given = model.graph.copy(), partial(substitute, values=model.fixed)
        graph.graph["clocks"] = {name: distribution_text(given(law)) for name, law in model.clocks.items()}
        graph.graph["time"] = "discrete" if model.is_discrete else "continuous"
        for clock, states in model.paused.items():
            for state in states:
                graph.nodes[model.states[state]].setdefault("paused", []).append(clock)
        rates = {rate: to_sympy(given(rate)) for rate in {rate for _, _, rate in graph.edges(data="rate")}}
        for _, _, data in graph.edges(data=True):
            data["rate"] = rates[data["rate"]]
        return graph

    def with_values(self, values: Mapping[Any, Any]) -> "Model":
        """A copy in which some parameters are fixed.

        Args:
            values: For a parameter, `t` or `s`: a number, or a formula in the other parameters. Any
                constant of a PRISM or JANI file can be given a number too.

        Raises:
            InputError: A name is unknown, or a value is out of its range.

        >>> derive.loads(derive.starter()).with_values({"mu": "5*lambda"}).solve("MTSF")
        MTSF = 4/lambda
        """
        model, rest = self._reshaped(values)
        return model._changed(partial(with_values, values=rest, place=VALUES))

    def _reshaped(self, values: Values) -> tuple["Model", dict[Any, Any]]:
        """The model read again with those values that shape it, and the other values."""
        numbers = shaping_numbers(self._model, values or {}, VALUES)
        rest = {name: value for name, value in (values or {}).items() if name not in numbers}
        return self._with_constants({str(name): value for name, value in numbers.items()}), rest

    def _with_constants(self, numbers: dict[str, Any]) -> "Model":
        if not (numbers and self._reload):  # a model that was not read from text has no constants
            return self
        return Model(self._reload(numbers), partial(_reloaded_with, self._reload, numbers), self._file)

    def with_clocks(self, distributions: Mapping[str, str]) -> "Model":
        """A copy in which some clocks have other distributions.

        Args:
            distributions: By clock, as a model file writes them. New names in them become parameters.

        Raises:
            InputError: A clock or a distribution is unknown.

        >>> derive.load("triple_priority").with_clocks({"f": "erlang(2, nu)"}).solve("mean(f)")
        mean(f) = 2/nu
        """
        return self._changed(partial(with_clocks, distributions=dict(distributions)))

    def solve(
        self,
        measure: str = "availability",
        form: str = "auto",
        *,
        engine: str = "auto",
        digits: int | None = None,
        free: Names = (),
    ) -> "Result":
        """Derive a closed form. Default values of parameters are not put in.

        Args:
            measure: A measure's name, or an expression such as "fraction(S0)".
            form: How to write it: auto, short, expanded, paper or nested.
            engine: auto, exact or recorded; or sympy, for SymPy's own linear algebra on a small model.
            digits: Round the coefficients to so many significant digits. A measure in t is then taken at the
                default values, and written as a sum of real exponentials, sines and cosines.
            free: Further constants that stay symbolic, such as a size n; as in `load`.

        Raises:
            InputError: The measure or an option is wrong.
            Refusal: The method gives no closed form here, or the work is past a limit.

        >>> derive.loads(derive.starter()).solve("MTSF")
        MTSF = (3*lambda + mu)/(2*lambda**2)
        """
        return self.solve_all([measure], form, engine=engine, digits=digits, free=free)[measure]

    def solve_all(
        self,
        measures: Names | None = None,
        form: str = "auto",
        *,
        engine: str = "auto",
        digits: int | None = None,
        free: Names = (),
    ) -> Results["Result"]:
        """Derive several closed forms, which share work and the names of their parts.

        Args:
            measures: By default, `default_measures`.
            form, engine, digits, free: As in `solve`.

        Raises:
            InputError, Refusal: As in `solve`.

        >>> derive.loads(derive.starter()).solve_all()["MTSF"].terms
        (2, 1)
        """
        from derive.api.result import SolvedTogether

        if free:
            return self._freed(free).solve_all(measures, form, engine=engine, digits=digits)
        if self._model.sizes:
            from derive.api.sized import solve_for_all_sizes

            return solve_for_all_sizes(self, measures, form=form, engine=engine, digits=digits)
        return SolvedTogether.of(self._model, chosen(self._model, measures), form, engine, digits)

    def evaluate(
        self, measure: str, values: Values = None, *, exact: bool = False, digits: int | None = None
    ) -> Any:
        """Compute a measure as a float, with no symbolic work. `tabulate` gives several at once.

        Args:
            measure: A measure's name or expression.
            values: As in `with_values`. Defaults fill any gaps.
            exact: Give a Fraction.
            digits: Give an mpmath number with so many digits.

        Raises:
            InputError: The measure is wrong, or a value is missing.
            Refusal: The measure is undefined here, or it is no fraction and `exact` is set.

        >>> derive.loads(derive.starter()).evaluate("availability", {"mu": 1}, exact=True)
        Fraction(5100, 5101)
        """
        if isinstance(values, Mapping) and any(is_shaping(self._model, name) for name in values):
            return self.with_values(values).evaluate(measure, exact=exact, digits=digits)
        return evaluate_measure(self._model, bind(self._model, measure, MEASURE), exact, digits, values)

    def files(
        self,
        to: Names,
        measures: Names | None = None,
        *,
        pdf: bool = False,
        over: Values = None,
        free: Names = (),
    ) -> dict[str, str | bytes]:
        """The model and its measures in other languages, as file names with their contents.

        Args:
            to: One or more of `choices("language")`, such as latex, docx, python or c.
            measures: By default, the usual ones that the language can express.
            pdf: Also give the LaTeX derivation and compile it, with pdflatex.
            over: A grid, as in `sweep`. The latex and docx documents then get tables and figures over it.
            free: As in `solve`.

        Raises:
            InputError: A language or a measure is unknown, or the grid is wrong.
            Refusal: The language cannot express the model or a measure, or pdflatex or pandoc is missing.

        >>> list(derive.loads(derive.starter(), name="pump").files("c", "MTSF"))
        ['pump.c', 'pump.h']
        """
        from derive.api.table import document_sweep

        names = None if measures is None else listed(measures)
        swept = partial(document_sweep, self, names, over) if over else None
        return model_files(self._freed(free)._model, to, names, pdf, swept)

    def emit(
        self,
        to: Names,
        folder: str | Path,
        measures: Names | None = None,
        *,
        pdf: bool = False,
        over: Values = None,
        free: Names = (),
    ) -> Written:
        """Write what `files` gives, and return the paths.

        Args:
            to, measures, pdf, over, free: As in `files`.
            folder: Where to write. It is made if need be.

        Raises:
            InputError, Refusal: As in `files` and `save`.

        >>> print(derive.loads(derive.starter(), name="pump").emit("python", ".", "MTSF"))
        wrote pump.py
        """
        return save(self.files(to, measures, pdf=pdf, over=over, free=free), folder)

    def _changed(self, change: Callable[[StateModel], StateModel]) -> "Model":
        return Model(
            change(self._model), self._reload and partial(_reloaded, self._reload, change), self._file
        )

    def _freed(self, free: Names) -> "Model":
        if not free:
            return self
        if not self._reload:
            raise InputError(
                "only a model that was read from a file or from text has constants", Place("--free")
            )
        reload = partial(self._reload, free=listed(free))
        return Model(reload({}), reload, self._file)

    def __repr__(self) -> str:
        if self._model.parts:
            return f"<Model {self.name}: {size_in_words(self._model)}>"
        states, transitions = len(self._model.states), len(self._model.transitions)
        return f"<Model {self.name}: {states:,} states, {transitions:,} transitions>"

    def _repr_svg_(self) -> str | None:
        from derive.emit.diagram.svg import notebook_svg

        return notebook_svg(self._model)


def _reloaded_with(
    reload: Reload, given: dict[str, Any], constants: dict[str, int], free: Sequence[str] = ()
) -> StateModel:
    return reload({name: value for name, value in given.items() if name not in free} | constants, free=free)


def _reloaded(
    reload: Reload,
    change: Callable[[StateModel], StateModel],
    constants: dict[str, int],
    free: Sequence[str] = (),
) -> StateModel:
    return change(reload(constants, free=free))
