"""Sentences that come along with a pasted formula. Only those that set no condition are passed over."""

import re
from itertools import islice

from derive.errors import InputError
from derive.syntax.latex_layout import DISPLAY, LINE, WORDS
from derive.syntax.latex_lexemes import Lexeme
from derive.syntax.latex_remarks import outermost
from derive.syntax.tree import Source

_HEDGES = r"when|if\b|assum|provid|suppos|case|approx|not\b|under|and\b|or\b"
_WORD = rf"(?!(?i:{_HEDGES}))[A-Za-z]++(?:[-'][a-z]++)*+"
# "The MTSF is given by", before an equation.
_LEAD = re.compile(
    rf"\A\s*+(?:\(?{_WORD}\)?,?\s++){{1,30}}?(?:is|are|by|as|follows|get|have|obtain|becomes)"
    r"(?::| *+(?=\r?\n|\$|\\\[|\\begin))(?=(?s:.*?)(?:[=≈]|\\approx))"
)
_NOUNS = (
    "rate|time|probability|function|distribution|density|factor|ratio|transform|constant|parameter|coverage"
    "|unit|system|state|repair|failure|load|numerator|denominator"
)
# "is the mean repair time", after a name or its definition.
_GLOSS = re.compile(
    r"(?P<text>\\(?:text|mbox)\{)?(?(text) *|(?<=[\s$]))(?:is|being|denotes) (?:the|an?) "
    rf"(?:{_WORD} ){{0,8}}?(?:{_NOUNS})(?(text)(?:,? and|[,.;])? *\}}|(?= *(?:[,.;\n]|and\b|\Z)))"
)
_NAME = re.compile(r"\\?\w{1,20}(_?\{\w+\})?(\([ts]\))?")
_SENTENCE = re.compile(
    r"(?m)^[^%#\n]*?\b((?:[A-Za-z]++ ){0,9}?(?:[Tt]he|is|are|[Ww]e|by)(?: [A-Za-z]{2,}+){2,9}+)"
    r"(?![^=\n]{0,30}=)"  # which would make it a label
)
_IS_PROSE = "this is a sentence, and only formulas are read"
_MOST_GLOSSES = 100  # each takes a pass over the text; further ones are refused as sentences


def without_prose(lexemes: list[Lexeme], source: Source, relations: frozenset[str]) -> list[Lexeme]:
    """Less a leading sentence, and with a semicolon for each gloss."""
    if lead := _LEAD.match(source.text):
        lexemes = [one for one in lexemes if one.at >= lead.end()]
    if not re.search("is |being |denotes ", source.text):
        return lexemes
    for gloss in islice(_GLOSS.finditer(source.text), _MOST_GLOSSES):
        if inside := [one for one in lexemes if gloss.start() <= one.at < gloss.end()]:  # else in a comment
            before = _without_lone_name([one for one in lexemes if one.at < gloss.start()], source, relations)
            after = (one for one in lexemes if one.at >= gloss.end())
            lexemes = [*before, inside[0]._replace(text=";"), *after]
    return lexemes


def _without_lone_name(lexemes: list[Lexeme], source: Source, relations: frozenset[str]) -> list[Lexeme]:
    """In "where μ is the repair rate" the name goes with its gloss, since it would be taken for a claim."""
    while lexemes and lexemes[-1].text in (LINE, DISPLAY):
        lexemes.pop()
    marks = [one for one in outermost(lexemes) if one.text in (*relations, *WORDS, *",;", LINE, DISPLAY)]
    if marks and marks[-1].text in relations:
        return lexemes
    cut = lexemes.index(marks[-1]) + 1 if marks else 0
    if not _NAME.fullmatch("".join(one.text for one in lexemes[cut:])):
        raise source.error(_IS_PROSE, lexemes[-1].end if lexemes else 0, "Remove it.")
    return lexemes[:cut]


def prose_error(source: Source) -> InputError | None:
    """For a text that could not be read, if a sentence in it is the likely cause."""
    text = source.text
    for pattern in (_LEAD, _GLOSS):
        text = pattern.sub(lambda match: " " * len(match[0]), text)
    found = _SENTENCE.search(text)
    return source.error(_IS_PROSE, found.start(1), "Remove it.") if found else None
