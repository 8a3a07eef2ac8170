"""Our run through Lark's tables must take and refuse what Lark's own does."""

import random
import re
import sys

import lark
import pytest
from support import ROOT

from derive.syntax.parsers import Grammar, Parser, UnexpectedCharacter, UnexpectedToken

TEXTS = [
    ("prism", "model", "ctmc const rate=1; rate r=2; prob p; global g:bool init true; // note"),
    ("prism", "model", "module a x:[0..1]; [s] true->true; [] x<=1 -> 2:(x'=1)&(g'=!g)+1:true; endmodule"),
    ("prism", "model", 'system "a" (a||b)|[s,t]|c/{s}{s<-t} endsystem rewards [] x=0:1; g:.5; endrewards'),
    ("prism", "property", '"a": S=? [x>1 => !y ? 1:2] / R{"x"}=? [C<=t] - P=? [S U[1,2] func(min,1,2)=1];'),
]


class Tuples:
    def __getattr__(self, rule):
        return lambda *children: (rule, *children)


def as_tuples(tree):
    if isinstance(tree, lark.Tree):
        return (tree.data, *map(as_tuples, tree.children))
    return tree and str(tree)


def parsed(grammar, start, text):
    parser = Parser(grammar, start)
    try:
        for token in grammar.tokens(text, parser.states):
            parser.feed(token)
        return parser.finish()
    except (UnexpectedCharacter, UnexpectedToken):
        return None


@pytest.mark.parametrize(("name", "start", "text"), TEXTS)
def test_damaged_texts_are_parsed_as_by_lark(name, start, text):
    starts = ["model", "property"]
    peer = lark.Lark.open(ROOT / f"derive/syntax/{name}.lark", parser="lalr", start=starts)
    grammar, rng, words = Grammar(name, Tuples(), *starts), random.Random(1), re.findall(r"\w+|.", text)
    assert parsed(grammar, start, text)
    for _ in range(300):
        at = rng.randrange(len(words))
        damaged = "".join([*words[:at], rng.choice(["", "@", *words]), *words[at + 1 :]])
        try:
            expected = as_tuples(peer.parse(damaged, start))
        except lark.UnexpectedInput:
            expected = None
        assert parsed(grammar, start, damaged) == expected, damaged


def test_damaged_tables_are_built_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "pycache_prefix", str(tmp_path))
    expected = parsed(Grammar("prism", Tuples(), "property"), "property", "a + 1")
    (kept,) = tmp_path.rglob("*.lalr")
    kept.write_bytes(kept.read_bytes()[:100])
    assert parsed(Grammar("prism", Tuples(), "property"), "property", "a + 1") == expected
    assert kept.stat().st_size > 100
