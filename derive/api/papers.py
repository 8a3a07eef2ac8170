"""The bundled papers, and everything that is derived from them."""

import atexit
import gc
import os
import signal
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from textwrap import fill
from typing import Any

from derive import progress
from derive.api.arguments import Names, Values, listed, warn
from derive.api.files import Written, save
from derive.emit.languages import emitted_files
from derive.emit.request import Request
from derive.errors import InputError, did_you_mean
from derive.papers import paper_names
from derive.readers.loading import load_model

_NAMED_CLAIMS = 6  # of those that differ; about as many as fit on a line
_MOST_PROCESSES = 8  # with more, the longest audit decides the time
_LANGUAGES = ("latex",), ("python", "c")  # each group is one job

_Derived = tuple[dict[str, str | bytes], dict[str, str]]  # files by name, and outcomes by claim


@dataclass(frozen=True)
class Paper:
    """A bundled paper. `load` and `audit` take its name.

    Attributes:
        name, title, source: Its name here, what it models, and the citation.
        states: The number of states of its model.
        files, verdicts: After `regenerate`, what was written and the outcome of each claim.

    >>> derive.bundled_papers()[0].states
    9
    """

    name: str
    title: str
    source: str
    states: int
    files: Written = field(default_factory=Written)
    verdicts: dict[str, str] = field(default_factory=dict)

    def figures(
        self,
        format: str = "png",
        values: Values = None,
        *,
        constants: Mapping[str, int] | None = None,
        clocks: Mapping[str, str] | None = None,
    ) -> dict[str, bytes]:
        """Redraw its figures, by file name. One whose values the paper omits is left out, with a warning.

        Args:
            format: png, svg or pdf.
            values, constants, clocks: They add to the paper's own, or replace them.

        Raises:
            InputError: A name is unknown, or values are missing for every figure.

        >>> list(derive.bundled_papers()[1].figures("svg"))
        ['figure_02.svg', 'figure_03.svg']
        """
        from derive.analyse.figures import paper_figures

        files, lacking = paper_figures(self.name, format, values, clocks, constants)
        for number, missing in lacking.items():
            if not files:
                raise InputError(f"the paper's text gives {missing.cause}", mend=missing.mend)
            warn(f"figure {number} is left out: the paper's text gives {missing.cause}. {missing.mend}")
        return files

    def regenerate(self, folder: str | Path) -> "Paper":
        """Derive and audit it, and write its LaTeX, code, audit and figures. Gives a copy that lists them.

        Args:
            folder: Where to write.

        Raises:
            InputError: A file cannot be written.

        >>> derive.bundled_papers()[4].regenerate("out").files[0].name
        'two_phase_repair_audit.md'
        """
        return self._saved(folder, derived_from(self.name), _drawn(self.name))

    def _saved(self, folder: str | Path, derived: _Derived, figures: dict[str, bytes]) -> "Paper":
        files, verdicts = derived
        written = save(files, folder)
        if figures:
            written += save(figures, Path(folder, "figures", self.name))
        return replace(self, files=written, verdicts=verdicts)

    def as_json(self) -> dict[str, Any]:
        """The paper as JSON values, as `derive papers --json` lists it.

        >>> list(derive.bundled_papers()[0].as_json())
        ['name', 'title', 'source', 'states']
        """
        facts = {"name": self.name, "title": self.title, "source": self.source, "states": self.states}
        return {**facts, **self.files.as_json(), "verdicts": self.verdicts} if self.files else facts

    def __str__(self) -> str:
        lines = [f"{self.title}; {self.states} states", self.source]
        if self.files:
            lines += [f"wrote {len(self.files)} files", *_counted(self.verdicts)]
        body = (fill(line, 100, initial_indent="  ", subsequent_indent="    ") for line in lines)
        return "\n".join([self.name, *body])


def bundled_papers() -> list[Paper]:
    """The papers that come with derive.

    >>> [paper.name for paper in derive.bundled_papers()]
    ['active_parallel', 'preparation_time', 'sugar_mill', 'triple_priority', 'two_phase_repair']
    """
    return [*map(_paper, paper_names())]


def _paper(name: str) -> Paper:
    model = load_model(name)
    return Paper(name, model.title, model.source, len(model.states))


def regenerate_papers(folder: str | Path, names: Names | None = None, *, processes: int = 1) -> list[Paper]:
    """`Paper.regenerate` for several bundled papers, as `derive papers -o` does.

    Args:
        folder: Where to write.
        names: Which papers; by default all.
        processes: How many to work in. With several, a script needs ``if __name__ == "__main__":``.

    Raises:
        InputError: A name is unknown, or a file cannot be written.

    >>> len(derive.regenerate_papers("out", "two_phase_repair", processes=2)[0].files)
    8
    """
    known = paper_names()
    for name in (wanted := list(known) if names is None else listed(names)):
        if name not in known:
            raise InputError(f"unknown paper '{name}'", mend=did_you_mean(name, known))
    if processes < 2:
        return [_paper(name).regenerate(folder) for name in wanted]
    from concurrent.futures import Future, ProcessPoolExecutor, as_completed
    from multiprocessing import get_context

    # Forking is unsafe beside a thread, such as that of a progress bar.
    pool = ProcessPoolExecutor(min(processes, _MOST_PROCESSES), get_context("spawn"), _start)
    try:
        # The long jobs go first, and the figures are one so that only one process loads Matplotlib.
        figures = pool.submit(_all_drawn, wanted)
        audits = {name: pool.submit(_audited, name) for name in wanted}
        papers = [*map(_paper, wanted)]
        texts = {
            (paper.name, languages): pool.submit(_emitted, paper.name, languages)
            for languages in _LANGUAGES
            for paper in sorted(papers, key=lambda paper: -paper.states)
        }
        jobs: list[Future[Any]] = [figures, *audits.values(), *texts.values()]
        for done, _ in enumerate(as_completed(jobs), 1):
            progress.report("regenerating", done, len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
    saved = []
    for paper, drawn in zip(papers, figures.result()):
        files, verdicts = audits[paper.name].result()
        for languages in _LANGUAGES:
            files |= texts[paper.name, languages].result()
        saved.append(paper._saved(folder, (files, verdicts), drawn))
    return saved


def _start() -> None:
    """A worker lives too briefly to need its garbage collected, and ends at Ctrl-C without a traceback."""
    gc.disable()
    atexit.register(os._exit, 0)  # its results are sent, and the parent would wait while it frees its caches
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def derived_from(name: str) -> _Derived:
    """A paper's files as generated/ holds them, the same bytes on every machine, and its claims' outcomes."""
    reports, verdicts = _audited(name)
    return reports | _emitted(name, [*chain(*_LANGUAGES)]), verdicts


def _audited(name: str) -> _Derived:
    from derive.verification.reports.papers import paper_audit

    verdicts, reports = paper_audit(name)
    return dict(reports), {one.id: one.verdict for one in verdicts}


def _emitted(name: str, languages: Sequence[str]) -> dict[str, str | bytes]:
    model = load_model(name)
    return dict(file for own in emitted_files(Request(model), languages) for file in own.items())


def _drawn(name: str) -> dict[str, bytes]:
    from derive.analyse.figures import paper_figures

    return paper_figures(name).files


def _all_drawn(names: Sequence[str]) -> list[dict[str, bytes]]:
    return [*map(_drawn, names)]


def _counted(verdicts: dict[str, str]) -> Iterator[str]:
    for verdict, count in sorted(Counter(verdicts.values()).items(), key=lambda pair: pair[0] != "equal"):
        # Whole measures, which are named as N/D, are what a reader looks for.
        ids = sorted((id for id in verdicts if verdicts[id] == verdict), key=lambda id: "/" not in id)
        shown = ids[:_NAMED_CLAIMS] if verdict == "different" else [id for id in ids if "/" in id]
        more = ", ..." if len(shown) < count else ""
        yield f"{count} {verdict}" + (f": {', '.join(shown)}{more}" if shown else "")
