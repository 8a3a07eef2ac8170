"""All that a published formula may mention: its own definitions, the model's names, the field's notation."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from derive.algebra.expression import Expr, meaning_of
from derive.errors import InputError
from derive.model.measures import MeasureScope, measure_names
from derive.model.model import StateModel, spelling_in
from derive.syntax.latex import name_of
from derive.syntax.names import key
from derive.syntax.spelled_calls import SPELLED_CALLS
from derive.syntax.tree import Source
from derive.verification.conventions import Conventions
from derive.verification.notation import Notation

# Functions that a model file lacks, under the names that other programs give them.
SYNONYMS = {"GAMMA": "Gamma", "gamma": "Gamma", "nchoosek": "binomial", "Limit": "limit"}
SYNONYMS |= dict.fromkeys(("int", "Integrate", "integrate"), "Integral")
SYNONYMS |= {
    "Sum": "sum",
    "add": "sum",
    "symsum": "sum",
    "mul": "prod",
    "Product": "prod",
    "product": "prod",
    "Min": "min",
    "Max": "max",
    "ceiling": "ceil",
}
OWN_FUNCTIONS = {"sum", "prod", "binomial", "factorial", "RootSum", "Lambda", "digamma", "pdf", "sf"}
OWN_FUNCTIONS |= {"Integral", "Derivative", "limit", "lowergamma", "uppergamma", "Heaviside", *SPELLED_CALLS}
_ARGUMENTS = ("0", "t", "s", "inf", "infty")


def lookup_key(name: str) -> str:
    return key(name.replace(",", "_"))


class Names:
    """`given` holds values for the paper's own symbols, and `asked` is the measure that is checked."""

    def __init__(
        self, model: StateModel, given: Mapping[str, Expr], sojourn: str | None, asked: Expr
    ) -> None:
        self.model, self.asked = model, asked
        self.given = {lookup_key(name_of(Source(name))): value for name, value in given.items()}
        self.notation = Notation(model, sojourn and name_of(Source(sojourn)))
        self.conventions = Conventions(model, asked)
        self.by_latex: dict[str, list[str]] = {}
        for name, parameter in model.parameters.items():
            if parameter.latex:
                self.by_latex.setdefault(lookup_key(name_of(Source(parameter.latex))), []).append(name)
        self._parameters = {key(name) for name in (*model.parameters, *model.constants, *self.by_latex)}
        self.measures = {key(name) for name in measure_names(model)}
        self.measures |= {"MTTF"} if "MTSF" in self.measures else set()
        self.functions = set(MeasureScope(Source(""), model).functions()) | OWN_FUNCTIONS | SYNONYMS.keys()
        # What the text itself defines is filled in as it is read.
        self.is_defined: Callable[[str], bool] = lambda name: False
        self.is_defined_function: Callable[[str], bool] = lambda name: False
        self.roots: set[str] = set()  # the variables of sums over roots

    def identity(self, name: str) -> str:
        """What all names for one thing have in common, such as p12, p_{1,2} and P_{12}."""
        if name == "MTTF" and not spelling_in(self.model.names(), name):
            return "MTSF"
        name = lookup_key(self.notation.standard(name.replace("~mathbf", "").removeprefix("var") or name))
        return re.sub(r"(?<!\d)(\d)_(\d)$", r"\1\2", name)

    def is_parameter(self, name: str) -> bool:
        """Whether it is a parameter, a constant or a variable such as t, none of which a text can define."""
        return lookup_key(name) in self._parameters or name in ("t", "s", "inf", "infty")

    def is_function(self, name: str) -> bool:
        return name in self.functions and not self.is_parameter(name)

    def is_multiple_of_measure(self, name: str) -> bool:
        """Whether it is such as pA or λMTTF, where nothing parts a parameter from the measure's name."""
        word = lookup_key(name)
        splits = [(word[:cut], word[cut:]) for cut in range(1, len(word))] if not self.knows(name) else []
        return not self.conventions.meaning(name) and any(
            self.is_parameter(a)
            and (b in self.measures or any(self.conventions.is_asked(b + x) for x in ("", "(s)")))
            for a, b in splits
        )

    def means_asked(self, name: str) -> bool:
        """Whether the name is the field's notation for what is checked, as p_{10} is for p(1, 0)."""
        with suppress(InputError):
            return self.notation.meaning(name) is meaning_of(self.asked)
        return False

    def is_own(self, name: str) -> bool:
        return self.is_defined(name) or lookup_key(name) in self.given

    def knows(self, name: str) -> bool:
        if self.is_own(name) or self.is_parameter(name) or name == "pi" or key(name) in self.measures:
            return True
        try:
            return self.notation.meaning(name) is not None or (
                len(name) > 2 and self.conventions.is_asked(name)
            )
        except InputError:
            return True

    def applies(self, name: str, argument: str) -> bool:
        """Whether the name before a bracket is a function. `argument` is the inside, if that is one word."""
        if self.is_parameter(name):
            return False
        indexed = (re.sub(r"_[a-z][-+0-9]*(?!\w)", first, name) for first in ("_0", "_1"))  # P_i(t) in a sum
        spellings = {name, *indexed}
        if any(self.is_defined_function(one.rstrip("'")) for one in spellings) or self.notation.transform(
            name
        ):
            return True
        if argument and any(self.is_own(f"{one}({argument})") for one in spellings):
            return True
        if argument in _ARGUMENTS and (self.is_own(name) or key(name) in self.measures):
            return True
        if self.knows(name):
            return False
        name = re.sub(r"_[ijk](?!\w)", "_1", name)  # g_i(t) is a density if g_1(t) is
        is_time = argument and lookup_key(argument) not in self._parameters
        is_measure = is_time and self.conventions.function(name.rstrip("'"))
        is_mean = name in ("E", "E~mathbb") and self.notation.clock_for(argument or "?")
        return bool(name in self.functions or self.notation.function(name) or is_measure or is_mean)
