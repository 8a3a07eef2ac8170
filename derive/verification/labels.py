"""What the names on the sides of a text's equations mean, and which of them is a label for the measure."""

import re
from contextlib import suppress
from dataclasses import replace as changed

from derive.algebra.expression import Expr, content_of, meaning_of
from derive.errors import InputError
from derive.model.queries import Sojourn, Step
from derive.verification.decision import Comparison
from derive.verification.definitions import Definitions
from derive.verification.limits import variable_of
from derive.verification.parts import Chain, Head, Part
from derive.verification.subject import Meanings, Subject, variables_of


def meanings_of_names(chains: list[Chain], definitions: Definitions) -> Meanings:
    """What each side that is one name stands for in the model. Call it before the text defines anything."""
    heads = ((side, side.head) for chain in chains for side in chain.sides if side.head)
    meanings = {side: _meaning(side, head, definitions) for side, head in heads}
    definitions.absent.clear()  # to say p_02 = 0 of a step that the model lacks is right
    return meanings


def _meaning(side: Part, head: Head, definitions: Definitions) -> Expr | None:
    names = definitions.names
    is_of_parameters = any(names.model.declared(name) for name in head.variables)
    is_known = names.knows(head.full) or names.applies(head.name, "".join(head.variables) or head.point)
    if not names.knows(head.name) and names.conventions.share(head.name.partition("~")[0].rstrip("*'")):
        return None  # P_1(t) may be of another chain, or of states that are numbered otherwise
    if is_known and (not is_of_parameters or names.notation.function(head.name)):
        with suppress(InputError):
            return definitions.evaluate(changed(side, variables=variables_of(head, names)))
    return None


def bind_subject(subject: Subject, definitions: Definitions, measure: str, meanings: Meanings) -> None:
    """From here on the text's names for the measure stand for the model's value."""
    names = definitions.names
    definitions.knows_conventions = True
    if re.fullmatch(r"\w+", measure) and not definitions.find(measure):
        definitions.bound[names.identity(measure)] = names.asked
    for side, head in ((side, side.head) for side in subject.chain.sides if side.head):
        is_usual = names.conventions.is_asked(str(head))
        meaning = meanings[side]
        is_label = is_usual or (side is subject.side and not subject.is_own)
        if is_label and meaning and isinstance(content_of(meaning), Sojourn):
            names.notation.release(head.name.rstrip("_0123456789"))  # so T_1 is no sojourn time either
        if side is subject.side:
            if measure and not subject.is_own:
                _refuse_other_quantity(side, head, meanings[side], measure)
            _bind_label(subject.chain, head, definitions)
        elif definition := definitions.of(side):
            definition.is_used = True
            if meanings[side] and not is_usual:
                definitions.withdraw(head)
    for side, meaning in meanings.items():
        is_sojourn = meaning and isinstance(content_of(meaning), Sojourn) and side is not subject.side
        if is_sojourn and side.head and not names.notation.meaning(side.head.name):
            meanings[side] = None


def _refuse_other_quantity(side: Part, head: Head, meaning: Expr | None, measure: str) -> None:
    """Any new name may be a label, but not a derivative, another measure or another p_ij."""
    names = side.names
    if "'" in head.name and "diff" not in measure:
        raise side.error(f"{head} may be a derivative, but {measure} is to be checked", "Change the measure.")
    kinds = (Step, Sojourn) if isinstance(content_of(meaning_of(names.asked)), Sojourn) else Step
    is_fixed = meaning and (
        names.identity(head.name) in names.measures or isinstance(content_of(meaning), kinds)
    )
    if (
        meaning
        and is_fixed
        and Comparison(names.model, meaning, names.asked).verdict("").verdict == "different"
    ):
        raise side.error(f"the text gives {head}, but {measure} is to be checked", "Change the measure.")


def _bind_label(chain: Chain, head: Head, definitions: Definitions) -> None:
    names = definitions.names
    complement = names.conventions.meaning(str(head)) if names.conventions.is_complement(str(head)) else None
    definitions.withdraw(head, complement or names.asked)
    if not definitions.is_defined(head.name):
        definitions.bound[names.identity(head.name)] = complement or names.asked
    variable = variable_of(names.asked)
    if variable and len(head.variables) == 1 and not names.is_parameter(head.variables[0]):
        for side in chain.sides:  # R(x) = ... is a formula in t
            side.variables = {head.variables[0]: str(variable)}
