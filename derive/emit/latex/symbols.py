"""The LaTeX symbols of parameters, clocks, transition probabilities and sojourn times."""

import re
from functools import lru_cache

from derive.model.model import StateModel
from derive.model.queries import Step
from derive.present.naming import sojourn_letter
from derive.syntax.names import key, spelled
from derive.syntax.symbols import GREEK_COMMANDS

_GREEK = "|".join(sorted(GREEK_COMMANDS, key=len, reverse=True))
_INDEX = r"[A-Za-z0-9]+(?:_[A-Za-z0-9]+)*"
_LETTER_AND_INDEX = re.compile(
    rf"({_GREEK})(?:_({_INDEX})|((?=[A-Z0-9]){_INDEX}))?|([A-Za-z])(?:_({_INDEX}))?"
)
_WORD_AND_NUMBER = re.compile(r"([A-Za-z]+)_?([0-9]+(?:_[0-9]+)*)")


def named_latex(name: str, model: StateModel | None) -> str:
    """The symbol that the model gives a measure, or else its name."""
    label = model.measure_labels.get(name) if model else None
    return label.latex if label and label.latex else name_latex(name)


def symbol_latex(name: str, model: StateModel) -> str:
    r"""A parameter's own `latex:`, or else the usual way to write the name, as \lambda_{1} for lambda1."""
    parameter = model.parameters.get(name)
    return parameter.latex if parameter and parameter.latex else name_latex(name)


@lru_cache(maxsize=4096)
def name_latex(name: str) -> str:
    name = spelled(name)
    if match := _LETTER_AND_INDEX.fullmatch(name) or _WORD_AND_NUMBER.fullmatch(name):
        base, *index = (group for group in match.groups() if group)
        return _word(base) + "".join(f"_{{{','.join(map(_index, text.split('_')))}}}" for text in index)
    return _word(name)


def _word(text: str) -> str:
    if text in GREEK_COMMANDS:
        return f"\\{text}"
    harmless = re.sub(r"[^A-Za-z0-9]", r"\\_", text)
    return text if re.fullmatch("[A-Za-z]", text) else rf"\mathrm{{{harmless}}}"


def _index(text: str) -> str:
    return text if re.fullmatch("[A-Z0-9]+|[a-z][0-9]*", text) else _word(text)


def mean_latex(clock: str) -> str:
    base, index = re.fullmatch(r"(.*?)((?<!\\)_\{.*)?", name_latex(clock)).groups("")  # type: ignore[union-attr]
    accent = "overline" if base.startswith(r"\mathrm") else "bar"
    return rf"\{accent}{{{base}}}{index}"


def distribution_latex(clock: str, model: StateModel) -> tuple[str, str]:
    """The letter and the subscript of a clock's distribution function: G for g."""
    if re.fullmatch("[a-z](_?[0-9]+)?", clock) and key(clock.upper()) not in map(key, model.names()):
        return clock[0].upper(), name_latex(clock)[1:]
    return "F", f"_{{{name_latex(clock)}}}"


def transform_latex(clock: str, order: int = 0) -> str:
    """g^{*} and its derivatives, without the argument."""
    marks = r"\prime" * order if order <= 3 else f"({order})"
    return f"{name_latex(clock)}^{{*{marks}}}"


def step_latex(step: Step, model: StateModel) -> str:
    ends = model.labels[step.source], model.labels[step.target]
    index = ("" if all(len(end) == 1 for end in ends) else ",").join(ends)
    via = ",".join(model.labels[state] for state in sorted(step.via))
    return f"{'m' if step.timed else 'p'}_{{{index}}}" + (f"^{{({via})}}" if via else "")


def sojourn_latex(state: int, model: StateModel) -> str:
    return name_latex(f"{sojourn_letter(model)}_{model.labels[state]}")
