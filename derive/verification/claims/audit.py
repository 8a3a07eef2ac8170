"""Checks every claim of a file."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from textwrap import shorten

from derive.algebra.balls import MissingValues
from derive.errors import InputError, Place, Refusal, located
from derive.model.model import spelling_in
from derive.model.values import settable_name
from derive.progress import report
from derive.verification.claims.checked import Audit, Checked
from derive.verification.claims.context import Context, Models
from derive.verification.claims.equations import check_equation
from derive.verification.claims.file import Claim, ClaimsFile
from derive.verification.claims.flows import check_flows
from derive.verification.claims.formulas import check_denominator, check_formula
from derive.verification.claims.numbers import check_number, check_table
from derive.verification.claims.recursions import check_recursion
from derive.verification.claims.transitions import check_generator, check_transitions
from derive.verification.conventions import has_profit
from derive.verification.verdict import Finding, Verdict

_LONGEST_QUOTE = 200
_IN_TIME = re.compile(r"(?<![A-Za-z\\])[ts](?![A-Za-z])|\(\s*0\s*(\\right)?\)")


def _unreadable(claim: Claim, context: Context) -> Checked:
    return Checked(Verdict(claim.id, "undecided", "none", claim.source.text))


def _equation(claim: Claim, context: Context) -> Checked:
    """One in P_0, P_1, ..., which have no other meaning, is about the long run."""
    try:
        return check_equation(claim, context)
    except InputError:
        if _IN_TIME.search(claim.source.text):  # P_0(t) may be of the chain that stops at a failure
            raise
        shares = set(re.findall(r"(?<![A-Za-z])P(?:_\{?)?([0-9]+)", claim.source.text))
        is_free = not any(context.is_known(f"P_{{{label}}}") for label in shares)
        if len(shares) > has_profit(context.model) and is_free and not context.letter("probability"):
            with suppress(InputError):
                return check_flows(replace(claim, kind="balance"), context.with_letter("P"))
        raise


_CHECKS: dict[str, Callable[[Claim, Context], Checked]] = {
    "formula": check_formula,
    "denominator": check_denominator,
    "equation": _equation,
    "balance": check_flows,
    "kolmogorov": check_flows,
    "recursion": check_recursion,
    "transitions": check_transitions,
    "generator": check_generator,
    "number": check_number,
    "table": check_table,
    "unreadable": _unreadable,
}


def audit(file: ClaimsFile) -> Audit:
    models = Models(file)
    contexts = [Context(models, claim.settings) for claim in file.claims]
    _check_values(contexts)
    checked = []
    for done, (claim, context) in enumerate(zip(file.claims, contexts)):
        report("checking claims", done, len(contexts))
        found = _checked(claim, context)
        if not found.verdict.read_as and claim.kind != "unreadable":
            found = found.read_as(_as_written(claim))
        checked.append(replace(found, kind=claim.kind, note=claim.note, section=claim.section))
    model = contexts[0].model
    warnings = dict.fromkeys(warning for context in contexts for warning in context.model.warnings)
    return Audit(
        file.name, model.title, file.citation or model.source, file.note, tuple(checked), (*warnings,)
    )


def _checked(claim: Claim, context: Context) -> Checked:
    try:
        with located(claim.item.place):
            return _CHECKS[claim.kind](claim, context)
    except MissingValues as error:
        lacking = {"parameters": list(error.parameters), "clocks": list(error.clocks)}
        reason = f"There is {MissingValues(error.parameters, error.clocks).cause}."
        return Checked(
            Verdict(claim.id, "undecided", "none", reason, findings=(Finding("missing", reason, lacking),))
        )
    except Refusal as error:
        reason = " ".join(filter(None, [f"It cannot be checked: {error.cause}.", error.mend]))
        return Checked(Verdict(claim.id, "undecided", "none", reason))


def _as_written(claim: Claim) -> str:
    """Stands in for the reading of a claim that was refused before it had been read to its end."""
    text = "a list of rows" if claim.item.is_list else shorten(claim.source.text, _LONGEST_QUOTE)
    return f"{text} (as written)"


def _check_values(contexts: list[Context]) -> None:
    """A slip in the values is an error even where no claim needs them, and an option must suit some claim."""
    examples = [context.example for context in contexts]
    for name, value in contexts[0].settings["values"].items():
        if value.place == Place("--set") and not any(
            context.input_named(name, model) or spelling_in(model.clocks, name)
            for context, model in zip(contexts, examples)
        ):
            settable_name(max(examples, key=lambda model: len(model.parameters)), name, value.place)
