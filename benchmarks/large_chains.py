"""`eval` in doubles on large, narrow chains, and the times of short commands."""

from collections.abc import Callable
from typing import Any

from benchmarks.cases import Case
from benchmarks.commands import least_of
from benchmarks.isolated import Work, measure
from benchmarks.tables import print_head, print_row

_SIZES = (44, 140, 446)
_RATES = {"lambda": "0.0005", "mu1": "0.1", "mu2": "0.05"}
_SWEEP = "eval preparation_time --const n=10 --set mu=1 --set gamma=2 --sweep lambda=0.001:0.1:10000"
_COMMANDS = ("solve active_parallel", "--help", _SWEEP)


def evaluated(n: int) -> Work:
    model = Case("tandem_repair", n=n).load()

    def work() -> Callable[[], Any]:
        value = model.evaluate("unavailability", _RATES)
        return lambda: (len(model.states), value)

    return work


def product_form(n: int) -> Any:
    """The unavailability of tandem_repair, which is a closed queueing network, in mpmath."""
    from mpmath import ff, mp, mpf

    with mp.workdps(40):
        first, second = (mpf(_RATES["lambda"]) / mpf(_RATES[rate]) for rate in ("mu1", "mu2"))
        levels = [ff(n, k) * (second ** (k + 1) - first ** (k + 1)) / (second - first) for k in range(n + 1)]
        return levels[-1] / sum(levels)


def report_eval() -> None:
    print_head(["tandem_repair"], ["states", "time (s)", "MB", "unavailability", "relative error"])
    for n in _SIZES:
        found = measure(evaluated, n, runs=1)  # a second run would not pay for the imports
        assert found, f"no answer for n={n}"
        states, value = found.answer
        error = float(abs(value / product_form(n) - 1))
        print_row(f"n={n}", f"{states:,}", found.seconds, found.megabytes, value, f"{error:.0e}")


def report_start_up() -> None:
    commands = {'python -c "import sympy"': ["-c", "import sympy"]}
    commands |= {f"derive {words}": ["-m", "derive", *words.split()] for words in _COMMANDS}
    least = [found.seconds for found in least_of(9, *commands.values())]
    print_head(["command"], ["time (s)", "ratio"])
    for command, seconds in zip(commands, least):
        print_row(f"`{command}`", seconds, seconds / least[0])
