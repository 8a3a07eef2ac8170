"""A file STEM_MEASURE.m for each measure. It needs no toolbox and no other file."""

import warnings
from collections import defaultdict

from derive.algebra.expression import walk
from derive.emit.matlab.function import MatlabFunction
from derive.emit.matlab.syntax import identifiers, what_is_lacking
from derive.emit.request import Request
from derive.errors import ModelWarning, Refusal

_MEND = "`--to python` and `--to c` have the runtime for it, and `derive eval` gives its values."


def files(request: Request) -> dict[str, str]:
    """Without `measures`, one that MATLAB code cannot compute is left out with a warning."""
    model, blueprint = request.model, request.blueprint
    names = identifiers(f"{model.name}_{function.name}" for function in blueprint.functions)
    texts, left_out = {}, defaultdict(list)
    for name, function in zip(names, blueprint.functions):
        if lacking := what_is_lacking(walk([function.choice.expr])):
            left_out[lacking].append(function.choice.text)
        else:
            texts[f"{name}.m"] = MatlabFunction(blueprint, function, name).text()
    for lacking, own in left_out.items():
        cause = f"no MATLAB code for {', '.join(own)}: that would need {lacking}"
        if request.measures is not None or not texts:
            raise Refusal(cause, mend=_MEND)
        warnings.warn(f"{cause}. {_MEND}", ModelWarning, stacklevel=2)
    return texts
