"""Published results, checked against a model."""

import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path

from derive.api.arguments import MEASURE, Names, Values, warn
from derive.api.model import Model
from derive.api.report import Report
from derive.errors import InputError, ModelWarning, Place
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.syntax.files import read_text, tidy
from derive.syntax.names import key
from derive.syntax.tree import Source
from derive.verification.claims import audit as auditing
from derive.verification.claims.checked import Audit, Checked
from derive.verification.claims.file import read_claims
from derive.verification.claims.formulas import check_pasted
from derive.verification.sizes import check_for_all_sizes
from derive.verification.verdict import Verdict as Verdict


def verify(
    model: Model,
    measure: str,
    formula: str,
    *,
    parts: Mapping[str, str] | None = None,
    sojourn: str | None = None,
    free: Names = (),
) -> Verdict:
    r"""Judge a formula for a measure.

    Args:
        model: The system.
        measure: What the formula is for: a measure's name or expression.
        formula: In plain text or LaTeX.
        parts: Definitions of names in it, such as N_2.
        sojourn: Its letter for sojourn times, such as psi.
        free: Constants that the formula leaves symbolic, as in `load`. A size is tried at many values.

    Raises:
        InputError: The formula or the measure cannot be read, or has two readings.

    >>> derive.verify(derive.loads(derive.starter()), "MTSF", r"\frac{3\lambda + \mu}{2\lambda^2}").verdict
    'equal'
    """
    own = model._freed(free) if isinstance(model, Model) else model
    return _checked(own, measure, formula, parts or {}, sojourn).verdict


def verify_all(
    model: Model,
    formulas: Mapping[str, str | Path] | Iterable[tuple[str, str | Path]],
    *,
    sojourn: str | None = None,
) -> Report:
    """Judge several formulas, and give a report that can be saved.

    Args:
        model, sojourn: As in `verify`.
        formulas: Measures with their formulas. A formula is text, or the `Path` of a file that holds it.

    Raises:
        InputError: As in `verify`, or a file cannot be read.

    >>> report = derive.verify_all(derive.loads(derive.starter()), {"MTSF": "1/mu", "sojourn(S2)": "1/mu"})
    >>> [verdict.verdict for verdict in report.verdicts]
    ['different', 'equal']
    """
    pairs = list(formulas.items() if isinstance(formulas, Mapping) else formulas)
    if not pairs:
        raise InputError("there is no formula to judge")
    checked = tuple(_checked(model, measure, formula, {}, sojourn) for measure, formula in pairs)
    inputs = [file for file in (model._file, *(formula for _, formula in pairs)) if isinstance(file, Path)]
    return Report([Audit(model.name, model.title, "", "", checked)], inputs)


def audit(
    *sources: str | Path,
    constants: Mapping[str, int] | None = None,
    clocks: Mapping[str, str] | None = None,
    values: Values = None,
) -> Report:
    """Judge each claim of one or more papers. What a file lists as unreadable is undecided.

    Args:
        sources: Claims files, or the names of bundled papers.
        constants, clocks, values: As in `load` and `Model.with_values`. They win over the file's.

    Raises:
        InputError: A claims file or its model is missing or wrong. The error has the line.

    >>> _ = derive.save(derive.starter(), "pump.yaml")
    >>> _ = derive.save("{model: pump.yaml, claims: [{id: a, measure: MTSF, formula: 1/mu}]}", "claims.yaml")
    >>> derive.audit("claims.yaml").outcome
    'different'
    """
    if not sources:
        raise InputError("there is nothing to audit", mend="Name a claims file or a bundled paper.")
    documents, audits = [read_claims(source) for source in sources], []
    for document in documents:
        audits.append(auditing.audit(document.with_options(constants or {}, clocks or {}, values or {})))
        for warning in audits[-1].warnings:
            warn(f"{document.model_name}: {warning}")
    return Report(audits, [path for document in documents for path in document.paths()])


def verify_claims(source: str | Path) -> list[Verdict]:
    """The verdicts of an `audit`, without the report.

    Args:
        source: A claims file, or the name of a bundled paper.

    Raises:
        InputError: As in `audit`.

    >>> _ = derive.save(derive.starter(), "pump.yaml")
    >>> _ = derive.save("{model: pump.yaml, claims: [{id: a, measure: MTSF, formula: 1/mu}]}", "claims.yaml")
    >>> [(verdict.id, verdict.verdict) for verdict in derive.verify_claims("claims.yaml")]
    [('a', 'different')]
    """
    return audit(source).verdicts


def _checked(
    model: Model, measure: str, formula: str | Path, parts: Mapping[str, str], sojourn: str | None
) -> Checked:
    if not isinstance(model, Model):
        raise InputError("the first argument must be a Model", mend="Get one from derive.load(...).")
    place = Place("<formula>")
    if isinstance(formula, Path):
        formula, place = read_text(formula), Place(str(formula), 1)
    if not all(isinstance(text, str) for text in (measure, formula, *parts.values())):
        raise InputError("the measure, the formula and its parts must be text")
    words = {key(word) for text in (formula, *parts.values()) for word in re.findall(r"[^\W\d]\w*", text)}
    if defined := sorted(name for name in model._model.defined if key(name) in words):
        mend = f"For every value, give {' '.join(f'--free {name}' for name in defined)}."
        warn(f"the formula is judged only at the file's value of {', '.join(defined)}. {mend}")
    named = {name: Source(tidy(text)) for name, text in parts.items()}
    texts = Source(measure, MEASURE), Source(tidy(formula), place)

    def check(own: StateModel) -> Checked:
        return check_pasted(own, *texts, named, sojourn)

    if not (model._model.sizes and model._reload):
        return check(model._model)
    bind(model._model, measure, MEASURE)
    # The warnings would be about sizes that the user never chose.
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return check_for_all_sizes(model._model, model._reload, check, measure)
