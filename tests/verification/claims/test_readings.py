"""A printed number is different only if no plausible reading makes it right."""

from pathlib import Path

import pytest
import yaml
from claims_support import PAIR, write

import derive

CASES = yaml.safe_load(Path(__file__).with_name("readings.yaml").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore:.*sums up the others")
@pytest.mark.parametrize("case", CASES)
def test_doubtful_claims_and_their_misprints(tmp_path, case):
    claim = {key: value for key, value in case.items() if key not in ("right", "says", "about")}
    rates = {"lambda": {"value": 0.01, "about": case.get("about", "failure rate")}, "mu": 0.5}
    model = yaml.safe_dump(yaml.safe_load(PAIR) | {"parameters": rates}, sort_keys=False)
    try:
        (found,) = derive.verify_claims(write(tmp_path, yaml.safe_dump({"claims": [claim]}), model))
        verdict, reason = found.verdict, found.reason
    except derive.InputError as error:
        verdict, reason = "refused", error.cause
    assert verdict == case["right"], reason
    assert case.get("says", "") in reason
