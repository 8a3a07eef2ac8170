import pytest

from derive.bounds import limits
from derive.errors import DeriveError
from derive.syntax.latex import lexemes_of, parse_latex
from derive.syntax.tree import Call, Operation, Source


class Words:
    def __init__(self, functions=""):
        self.functions = functions

    def knows(self, name):
        return len(name) == 1 and name not in self.functions

    def applies(self, name, argument):
        return name in list(self.functions)


def read(text, words):
    return parse_latex(lexemes_of(Source(text)), Source(text), words)


def test_a_text_is_read_again_only_if_its_names_mean_something_else():
    product = read("f(x)", Words())
    assert isinstance(product, Operation) and read("f(x)", Words("g")) is product
    assert isinstance(read("f(x)", Words("f")), Call)
    assert read("f(x)", Words()) == product


def test_a_text_that_was_read_still_meets_a_lower_limit():
    read("((((((x))))))", Words())
    with limits(nesting=3), pytest.raises(DeriveError, match="nesting"):
        read("((((((x))))))", Words())
