"""The time to derive and print the derivative of a long formula, against that of the formula itself."""

from benchmarks.commands import least_of
from benchmarks.tables import print_head, print_row

_MODEL = "tests/models/tandem_repair.yaml"


def report() -> None:
    print_head(["tandem_repair", "derivative"], ["MTSF (s)", "derivative (s)", "ratio"])
    solve, slope = ["-m", "derive", "solve", _MODEL, "--const", "n=40", "-m"], "diff(MTSF, lambda)"
    own, derivative = (found.seconds for found in least_of(3, [*solve, "MTSF"], [*solve, slope]))
    print_row("n=40", f"`{slope}`", own, derivative, derivative / own)
