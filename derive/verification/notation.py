"""The field's own symbols: p_ij, m_ij, sojourn times, and the transforms and means of clocks.

Names are as derive.syntax.latex_symbols spells them.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from derive.algebra.expression import ZERO, Expr, content_of, leaf, symbols_in, without_names
from derive.algebra.functions import call, lst, mean, passage
from derive.algebra.polynomials import unfold
from derive.bounds import enforce
from derive.errors import InputError, listing
from derive.model.classes import breadth_first
from derive.model.model import StateModel, spelling_in
from derive.model.queries import Sojourn, States, Step
from derive.present.naming import sojourn_letter
from derive.solving.kernel import Kernel
from derive.syntax.names import key

SOJOURN_LETTERS = ("mu", "psi", "Psi", "tau", "T")
_STEP = re.compile(r"([pmP])_?([0-9]+(?:[,_][0-9]+)?)(?:\.([0-9,]+)|\^\(([0-9,]+)\)|_via([0-9_]+))?")
_TIME_ON_THE_WAY = re.compile(r"([A-Za-z]+)_?([0-9]+)(?:\^\(([0-9]+)\)|_in([0-9]+))")
_OF_TIME = re.compile(r"([^~*']+)(~bar)?('?)")
_INDEXED = re.compile(r"(.+?)_?([0-9]+)")
_TRANSFORM = re.compile(r"([^~*']+)(~tilde|~hat|~bar\*|\*\*|\*)('*)(?:\^\(([0-9]{1,6})\))?")


class Notation:
    """`sojourn` is the letter of the sojourn times; without it, any usual one that the model leaves free."""

    def __init__(self, model: StateModel, sojourn: str | None = None) -> None:
        self.model = model
        self.states = {label: state for state, label in enumerate(() if model.is_unlisted else model.labels)}
        indexed = (_INDEXED.fullmatch(key(name)) for name in model.names())
        self._taken = {match[1] for match in indexed if match}
        usual = (*SOJOURN_LETTERS, sojourn_letter(model))
        self.letters = [key(sojourn)] if sojourn else [name for name in usual if name not in self._taken]

    def meaning(self, name: str) -> Expr | None:
        """None for a name that is not of this notation; an InputError if it is, but is wrong or ambiguous."""
        if name.endswith("~bar") and (clock := spelling_in(self.model.clocks, name.removesuffix("~bar"))):
            return mean(self.model.clocks[clock])
        if (match := _INDEXED.fullmatch(name)) and key(match[1]) in self.letters and match[2] in self.states:
            return leaf(Sojourn(self.states[match[2]]))
        if re.fullmatch("m_?[0-9]", name) and name[-1] in self.states and self._is_m_free():
            return leaf(Sojourn(self.states[name[-1]]))
        if (match := _STEP.fullmatch(name)) and len(match[2]) > 1 and self.states:
            if match[1] == "P" and "," not in match[2] and not self._has_short_names():
                return None  # more often the probability of being in a state
            ends = self._ends(match[2])
            return leaf(Step(*ends, self._via(match[3] or match[4] or match[5] or ""), timed=match[1] == "m"))
        if (
            (match := _TIME_ON_THE_WAY.fullmatch(name))
            and key(match[1]) in self.letters
            and self.model.clocks
        ):
            return self._time_on_the_way(match[2], match[3] or match[4])
        return None

    def release(self, letter: str) -> None:
        """The text uses the letter for something else than sojourn times."""
        self.letters = [other for other in self.letters if other != letter]

    def name(self, step: Step) -> str:
        labels = self.model.labels
        via = "_".join(labels[state] for state in sorted(step.via))
        return (
            f"{'m' if step.timed else 'p'}_{labels[step.source]},{labels[step.target]}{via and f'_via{via}'}"
        )

    def standard(self, name: str) -> str:
        """One spelling for all the ways to write a step or a time on its way; other names are kept."""
        if match := _TIME_ON_THE_WAY.fullmatch(name):
            return f"{match[1]}{match[2]}_in{match[3] or match[4]}"
        with suppress(InputError):
            if (
                _STEP.fullmatch(name)
                and (value := self.meaning(name))
                and isinstance(step := content_of(value), Step)
            ):
                return self.name(step)
        return name

    def absence(self, step: Step) -> InputError | None:
        """An error if no path leads from the step's source to its target through just its `via` states."""
        edges = {(edge.source, edge.target) for edge in self.model.transitions}
        reached = breadth_first([step.source], lambda i: [k for k in step.via if (i, k) in edges])
        if step.via <= set(reached) and any((k, step.target) in edges for k in step.via or [step.source]):
            return None
        labels = self.model.labels
        way = f" by way of {listing(labels[state] for state in sorted(step.via))}" if step.via else ""
        direct = listing(sorted(labels[j] for i, j in edges if i == step.source))
        cause = f"the model has no step from state {labels[step.source]} to {labels[step.target]}{way}"
        return InputError(cause, mend=f"From there the transitions lead to {direct or 'no state'}.")

    def _time_on_the_way(self, start: str, passed: str) -> Expr:
        """The mean time that a step from one regenerative state spends in another state on its way."""
        departure = Kernel(replace(self.model, fixed={})).departures().get(self.states.get(start, -1))
        if not departure or self.states.get(passed) not in departure.via_times:
            raise InputError(f"no step from state {start} passes state {passed} while a clock runs on")
        return unfold(without_names(departure.via_times[self.states[passed]]))

    def function(self, name: str) -> Callable[..., Expr] | None:
        """The function that a clock's symbol stands for: a transform, g(t), G(t) or its complement."""
        if match := re.fullmatch(r"L_(\w+?)(?:~mathcal)?('*)", name):
            return self.transform(f"{match[1]}*{match[2]}")
        return self.transform(name) or self._of_time(name)

    def _of_time(self, name: str) -> Callable[..., Expr] | None:
        if not (match := _OF_TIME.fullmatch(name)) or not (found := self.clock_for(match[1])):
            return None
        clock, is_cdf, marks = self.model.clocks[found], match[1][0].isupper(), (match[2] or "") + match[3]
        if marks and not (is_cdf and marks in ("~bar", "'")):
            return None

        def applied(*arguments: Expr) -> Expr:
            if len(arguments) > 1:
                raise InputError("a distribution takes one argument")
            if symbols_in(*arguments) & {
                "s",
                *symbols_in(*(edge.rate for edge in self.model.typical_transitions)),
            }:
                cause = f"it is unclear whether {match[1]} is a function of time here, or a transform"
                raise InputError(cause, mend=f"For the transform write {found}^*(x).")
            if not is_cdf or marks == "'":
                return call("pdf", clock, *arguments)
            return call("sf", clock, *arguments) if marks else 1 - call("sf", clock, *arguments)

        return applied

    def clock_for(self, letter: str) -> str | None:
        """The clock of this name, or the one whose distribution function it is, as G is for g."""
        return spelling_in(self.model.clocks, letter) or spelling_in(
            self.model.clocks, letter[0].lower() + letter[1:]
        )

    def _has_short_names(self) -> bool:
        """Whether the states are such as S0 to S9, so that no two digits can name one."""
        return all(re.fullmatch("[A-Za-z]*_?[0-9]", name) for name in self.model.states)

    def _is_m_free(self) -> bool:
        """With clocks, m_i may be the mean time to the next regeneration, which is not the sojourn time."""
        return not self.model.clocks and "m" not in self._taken

    def could_be_sojourn(self, name: str) -> bool:
        """Whether the name is a letter that the model does not use, with the number of a state."""
        match = _INDEXED.fullmatch(name)
        return bool(match and match[2] in self.states and key(match[1]) not in self._taken)

    def transform(self, name: str) -> Callable[..., Expr] | None:
        """The function that g*, G~, G** or a derivative of one stands for."""
        if not (match := _TRANSFORM.fullmatch(name)):
            return None
        base, mark, order = match[1], match[2], len(match[3]) + int(match[4] or 0)
        enforce("nesting", order, "the order of the derivative")
        declared = spelling_in(self.model.clocks, base)
        if not (found := self.clock_for(base)):
            return None
        clock, is_cdf = self.model.clocks[found], base[0].isupper()

        def applied(x: Expr, *more: Expr) -> Expr:
            if mark == "~bar*" and is_cdf and not order and not more:
                return mean(clock) if x is ZERO else (1 - lst(clock, x)) / x
            if (
                mark != "~tilde"
                and not (mark in ("*", "~hat") and declared)
                and not (mark == "**" and is_cdf)
            ):
                cause = "it is unclear whether this is the transform of the density or of another function"
                raise InputError(cause, mend=f"For the Laplace-Stieltjes transform write {found}^*(x).")
            if more and order:
                raise InputError("a derivative takes one argument")
            return (-1) ** len(more) * passage(clock, x, *more) if more else lst(clock, x, order)

        return applied

    def _ends(self, index: str) -> tuple[int, int]:
        halves = re.split("[,_]", index)
        splits = (
            [halves] if len(halves) == 2 else [[index[:cut], index[cut:]] for cut in range(1, len(index))]
        )
        readings = [split for split in splits if all(label in self.states for label in split)]
        if not readings:
            raise InputError(f"{index} does not name two states", mend=self._known_states())
        if len(readings) > 1:
            choices = " or ".join(",".join(reading) for reading in readings)
            raise InputError(f"the subscript {index} can be read in two ways", mend=f"Write {choices}.")
        return self.states[readings[0][0]], self.states[readings[0][1]]

    def _via(self, text: str) -> States:
        return frozenset(state for part in re.split("[,_]", text) if part for state in self._run(part))

    def _run(self, digits: str) -> Iterator[int]:
        """One state, or else several whose labels have one digit each."""
        for label in [digits] if digits in self.states else digits:
            if label not in self.states:
                raise InputError(f"{digits} does not name a state", mend=self._known_states())
            yield self.states[label]

    def _known_states(self) -> str:
        return f"The states are numbered {listing(self.model.labels, 12)}."
