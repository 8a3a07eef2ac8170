"""Published results, checked against a model."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from derive.api.model import Model
from derive.errors import InputError, ModelWarning
from derive.syntax.files import tidy
from derive.syntax.tree import Source
from derive.verification.claims.audit import audit
from derive.verification.claims.file import read_claims
from derive.verification.claims.formulas import check_pasted
from derive.verification.verdict import Verdict


def verify(
    model: Model,
    measure: str,
    formula: str,
    *,
    parts: Mapping[str, str] | None = None,
    sojourn: str | None = None,
) -> Verdict:
    """Judge a formula for a measure, in plain text or LaTeX.

    `parts` defines names in it, such as N_2, and `sojourn` is its letter for sojourn times.
    """
    if not isinstance(model, Model):
        raise InputError("the first argument must be a Model", mend="Get one from derive.load(...).")
    if not all(isinstance(text, str) for text in (measure, formula, *(parts or {}).values())):
        raise InputError("the measure, the formula and its parts must be text")
    named = {name: Source(tidy(text)) for name, text in (parts or {}).items()}
    return check_pasted(model._model, Source(measure), Source(tidy(formula)), named, sojourn).verdict


def verify_claims(source: str | Path) -> list[Verdict]:
    """Judge each claim of a claims file or a bundled paper. What is listed as unreadable is undecided."""
    found = audit(read_claims(source))
    for warning in found.warnings:
        warnings.warn(warning, ModelWarning, stacklevel=2)
    return found.verdicts
