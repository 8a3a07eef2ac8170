"""Prints the tables of docs/benchmarks.md."""

import os
import platform
from importlib.metadata import version

import click

from benchmarks import derivation, generated_code, large_chains

_PARTS = ("derivation", "eval", "start-up", "code")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(_PARTS))
@click.option("--cap", default=60.0, show_default=True, help="Seconds that Storm and SymPy get for each run.")
def main(parts: tuple[str, ...], cap: float) -> None:
    """Run the benchmarks, or only some PARTS. Most of the time goes to peers that do not finish."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "stormpy", "sympy", "numpy"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {packages}")
    yardstick = None
    for part in parts or _PARTS:
        print(f"\n## {part}\n", flush=True)
        if part == "derivation":
            yardstick = derivation.report(cap)
        elif part == "eval":
            large_chains.report_eval(yardstick or derivation.yardstick_seconds(cap))
        elif part == "start-up":
            large_chains.report_start_up()
        else:
            generated_code.report()


if __name__ == "__main__":
    main()
