import pickle
from dataclasses import replace

from derive.model.queries import LongRun, Sojourn
from derive.syntax.tree import Name


def test_records_behave_as_data_classes():
    name = Name("mu", at=3)
    assert repr(name) == "Name(text='mu', at=3)"
    assert {name, replace(name, at=9), pickle.loads(pickle.dumps(name))} == {Name("mu")}
    assert name != Name("nu", at=3)
    assert Sojourn(1) != LongRun(1)
