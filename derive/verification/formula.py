"""Reads one formula and judges it against the derived one."""

from collections.abc import Mapping
from dataclasses import replace

from derive.algebra.expression import (
    Expr,
    content_of,
    walk,
)
from derive.errors import listing
from derive.model.measures import bind
from derive.model.model import StateModel
from derive.model.queries import Step
from derive.syntax.tree import Source
from derive.verification.asides import Asides
from derive.verification.correction import corrected_form, written_out
from derive.verification.decision import Comparison
from derive.verification.definitions import Definitions
from derive.verification.diagnosis import diagnose
from derive.verification.judge import Judge
from derive.verification.links import Link, as_read
from derive.verification.parts import Part
from derive.verification.reading import Reading, read
from derive.verification.second_readings import second_reading
from derive.verification.verdict import Finding, Verdict

_METHODS = ("exact", "random", "numeric", "rounded", "approximation", "none")  # from the most certain
TWO_READINGS_OF_STEPS = (
    "It fails if p_ij and the routes lead to the next transition's target, as they do in derive,"
    " but in discrete time they may be meant for one step."
)


def read_formula(
    model: StateModel,
    source: Source,
    names: Mapping[str, Expr] | None = None,
    parts: Mapping[str, Source] | None = None,
    sojourn: str | None = None,
) -> Expr:
    r"""Plain text or LaTeX as an expression over the model's parameters and queries.

    `names` gives values to the paper's own symbols and `parts` gives formulas to them. Both are keyed as the
    paper writes them (N2, N_2, \theta_1, D_1(0)) and come before the model's names. `sojourn` is the
    letter of the sojourn times.
    """
    return read(model, source, names, parts, sojourn).expr


def verify_formula(
    model: StateModel,
    measure: str | Expr,
    formula: str | Source,
    names: Mapping[str, Expr] | None = None,
    parts: Mapping[str, Source] | None = None,
    sojourn: str | None = None,
    id: str | None = None,
    example: StateModel | None = None,
    label: str = "",
) -> Verdict:
    """As `compare`, for a formula as text, in which a slip can also be pointed at.

    `label` is what the text may call a measure that is given as an expression.
    """
    label = measure if isinstance(measure, str) else label
    derived = bind(model, measure) if isinstance(measure, str) else measure
    source = Source(formula) if isinstance(formula, str) else formula
    reading = read(model, source, names, parts, sojourn, label, derived)
    return verify_reading(reading, derived, id or label or "formula", example)


def verify_reading(reading: Reading, derived: Expr, id: str, example: StateModel | None = None) -> Verdict:
    """The worst of the verdicts on the text's links. `reading` must have been made for `derived`."""
    if reading.definitions.absent:
        raise reading.definitions.absent[0]
    judge = Judge(reading, derived, example)
    verdicts = []
    for link in reading.links:
        verdict, comparison = judge.verdict(link)
        verdict = replace(verdict, id=id, read_as=as_read([link], reading.names))
        other = link.other_reference and replace(link, reference=link.other_reference)
        if verdict.verdict == "equal" and link.is_mislabelled and link.doubt and other:
            if not judge.holds(other):
                raise link.doubt
        elif verdict.verdict == "different":
            if link.doubt and (not other or judge.holds(other)):
                raise link.doubt
            _raise_doubts(judge)
            if doubt := second_reading(reading, link, judge.holds):
                raise doubt
            if reading.model.is_discrete and has_steps(link.claimed, link.reference):
                return Verdict(id, "undecided", "none", TWO_READINGS_OF_STEPS, read_as=verdict.read_as)
            return _of_wrong_link(verdict, comparison, reading, link, example)
        verdicts.append(
            verdict
            if verdict.verdict == "equal"
            else _of_wrong_link(verdict, comparison, reading, link, example)
        )
    worst = max(verdicts, key=lambda verdict: _METHODS.index(verdict.method))
    if worst.verdict != "equal":
        return worst
    asides = Asides(judge)
    read_as = as_read([*reading.links, *asides.links], reading.names)
    if reason := asides.doubt():
        return Verdict(id, "undecided", "none", reason, read_as=read_as)
    verdicts += (judge.verdict(link)[0] for link in asides.links)
    worst = max(verdicts, key=lambda verdict: _METHODS.index(verdict.method))
    return replace(worst, id=id, reason=_reason(verdicts, worst) + _notes(reading, asides), read_as=read_as)


def _reason(verdicts: list[Verdict], worst: Verdict) -> str:
    if len(verdicts) == 1:
        return worst.reason
    least = " exactly." if worst.method == "exact" else f". Of the least certain: {worst.reason}"
    return f"All {len(verdicts)} equations hold{least}"


def _notes(reading: Reading, asides: Asides) -> str:
    notes, claim = "", reading.links[0]
    if asides.abbreviations:
        notes += f" Defined but not used, and so not checked: {listing(asides.abbreviations)}."
    if claim.other_reference and claim.reference is reading.names.asked:
        notes += f" Its left side was taken for {reading.measure}, which is not what that name usually means."
    return notes


def has_steps(*sides: Expr) -> bool:
    return any(isinstance(content_of(part), Step) for part in walk(sides))


def _raise_doubts(judge: Judge) -> None:
    """A claim is not called wrong while another statement may be an assumption that it rests on."""
    for link in judge.reading.links[1:]:
        if link.doubt and not (link.other_reference or link.is_aside) and judge.outcome(link) == "different":
            raise link.doubt


def _of_wrong_link(
    verdict: Verdict, comparison: Comparison, reading: Reading, link: Link, example: StateModel | None
) -> Verdict:
    explained = _explained(
        verdict, comparison, example, (link.part, reading.definitions), verdict.method != "approximation"
    )
    if link.reference is reading.names.asked:
        return explained
    findings = explained.findings
    if explained.corrected and verdict.verdict == "different":
        message = f"By the model, the left side of this statement is {explained.corrected}."
        findings = (Finding("statement", message, {"value": explained.corrected}), *findings)
    return replace(explained, findings=findings, corrected=None, corrected_latex=None)


def compare(
    model: StateModel,
    claimed: Expr,
    derived: Expr,
    id: str = "formula",
    example: StateModel | None = None,
    explain: bool = True,
) -> Verdict:
    """Judge one expression against another. Both may hold queries, and the model's fixed values go into both.

    `example` is the model with the paper's values and distributions, at which the error is measured;
    without it the defaults are used. Without `explain` there are no findings and no corrected formula.
    """
    comparison = Comparison(model, claimed, derived)
    verdict = comparison.verdict(id)
    return _explained(verdict, comparison, example) if explain and verdict.verdict != "equal" else verdict


def _explained(
    verdict: Verdict,
    comparison: Comparison,
    example: StateModel | None,
    written: tuple[Part, Definitions] | None = None,
    is_meant_exactly: bool = True,
) -> Verdict:
    is_wrong = verdict.verdict == "different" and is_meant_exactly
    findings = diagnose(comparison, example or comparison.model, written) if is_wrong else ()
    shown = corrected_form(comparison)
    text, latex = written_out(shown, comparison.model) if shown else (None, None)
    return replace(verdict, findings=findings, corrected=text, corrected_latex=latex)
