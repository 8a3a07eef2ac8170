"""How long `python make.py run` takes, in one process and on every core, and where the time goes."""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

from benchmarks.tables import print_head, print_row
from derive.api.papers import _audited, _drawn, _emitted
from derive.papers import paper_names

_WORK: dict[str, Callable[[str], object]] = {
    "checking the claims": _audited,
    "LaTeX": lambda name: _emitted(name, ["latex"]),
    "figures": _drawn,
    "Python and C": lambda name: _emitted(name, ["python", "c"]),
}


def report() -> None:
    unit = min(_seconds("import sympy") for _ in range(3))
    print_head(["processes"], ["seconds", "times `import sympy`"])
    for processes in sorted({1, os.cpu_count() or 1}):
        seconds = _seconds(f"import derive; derive.regenerate_papers('.', processes={processes})")
        print_row(processes, seconds, seconds / unit)
    print()
    gc.disable()  # as in a worker
    print_head(["work"], ["CPU seconds"])
    for work, job in _WORK.items():
        start = time.process_time()
        for name in paper_names():
            job(name)
        print_row(work, time.process_time() - start)
    gc.enable()


def _seconds(code: str) -> float:
    """By the clock, since that is what several cores save."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
        return time.perf_counter() - start
