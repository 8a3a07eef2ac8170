"""The values of generated Python and C for exponential models."""

from fractions import Fraction

import pytest
from code_support import BACKENDS, close, generated, load
from support import REFERENCE_CASES


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("case", REFERENCE_CASES, ids=lambda case: case["model"])
def test_reference_cases(case, backend):
    constants = {name: int(value) for name, value in case.get("const", {}).items()}
    model = load(case["model"], constants, **case.get("clock", {}))
    values = {name: float(p.value) for name, p in model.parameters.items() if p.value is not None}
    values |= {name: float(Fraction(str(value))) for name, value in case.get("set", {}).items()}
    run = generated(model, list(case["expect"]), backend)
    for measure, expected in case["expect"].items():
        assert run(measure, values) == close(float(expected), 1e-8 if model.clocks else 1e-12)
