"""A Markov chain in the PRISM language: a CTMC with a command for each transition, or a DTMC."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby

from derive.algebra.expression import ONE, ZERO, Expr, add, symbols_in
from derive.algebra.polynomials import normal
from derive.algebra.text import distribution_text
from derive.emit.prism.syntax import PrismPrinter, comment, prism_names
from derive.emit.rendering import render
from derive.emit.request import Request
from derive.errors import Refusal
from derive.model.model import Reward, StateModel, Transition
from derive.model.rates import written_rate


def files(request: Request) -> dict[str, str]:
    """The whole model, whatever the measures. Parameters without a fixed value are undefined constants."""
    model = request.model
    program = _Program(model)
    labels = prism_names(model.tags)
    rewards = dict(program.rewards())
    reward_names = prism_names(rewards)
    text = render(
        "prism/model.sm.j2",
        kind="dtmc" if model.is_discrete else "ctmc",
        title=comment(model.title or model.name),
        properties=[("availability", 'S=? [ "up" ]'), ("MTSF", 'R{"time"}=? [ F !"up" ]')]
        if "up" in labels and "time" not in model.rewards
        else [],
        constants=list(program.constants()),
        module=program.module,
        variables=list(program.variables()),
        commands=list(program.commands()),
        labels=[(labels[tag], program.condition(members)) for tag, members in model.tags.items()],
        rewards=[(reward_names[name], items or ["true : 0;"]) for name, items in rewards.items()],
    )
    return {f"{model.name}.sm": text}


class _Program:
    def __init__(self, model: StateModel) -> None:
        if len(model.initial) != 1:
            mend = "Choose one with --initial STATE."
            raise Refusal("PRISM starts in one state, not in a distribution over several", mend=mend)
        self.model = model
        self.rates = [_rate(edge, model) for edge in model.transitions]
        self.valuations = model.valuations or tuple((state,) for state in range(len(model.states)))
        amounts = [amount for reward in model.rewards.values() for part in reward for _, amount in part]
        used = symbols_in(*self.rates, *amounts)
        used |= symbols_in(*(value for name, value in model.fixed.items() if name in used))
        self.parameters = [name for name in model.parameters if name in used]
        self.names = prism_names([*self.parameters, *model.variables])
        own = [self.names[name] for name in model.variables]
        self.state_variables = own or list(prism_names(["state"], self.names.values()).values())
        taken = [*self.names.values(), *self.state_variables]
        self.actions = prism_names(sorted({edge.event for edge in model.transitions if edge.event}), taken)
        self.module = prism_names(["chain"], [*taken, *self.actions.values()])["chain"]
        self.text = cache(PrismPrinter(self.names).print)

    def constants(self) -> Iterator[str]:
        fixed = self.model.fixed
        for name in sorted(self.parameters, key=fixed.__contains__):  # a value may use the free ones
            value = f" = {self.text(fixed[name])}" if name in fixed else ""
            about = comment(self.model.parameters[name].about)
            yield f"const double {self.names[name]}{value};" + (f" // {about}" if about else "")

    def variables(self) -> Iterator[str]:
        start = self.valuations[next(iter(self.model.initial))]
        for name, values, first in zip(self.state_variables, zip(*self.valuations), start):
            # Storm needs a range of at least two values.
            yield f"{name} : [{min(values)}..{max(*values, min(values) + 1)}] init {first};"

    def commands(self) -> Iterator[str]:
        return self._steps() if self.model.is_discrete else self._transitions()

    def _steps(self) -> Iterator[str]:
        """One command for each state, since PRISM would share the probability among several."""
        leaving: list[list[Transition]] = [[] for _ in self.model.states]
        for edge in self.model.transitions:
            leaving[edge.source].append(edge)
        for state, edges in enumerate(leaving):
            choices = [f"{self.text(edge.rate)} : {self._update(edge)}" for edge in edges]
            if normal(rest := add(1, *(-edge.rate for edge in edges))) is not ZERO:
                choices.append(f"{self.text(rest)} : true")
            name = "" if self.model.variables else f" // {comment(self.model.states[state])}"
            yield f"[] {self._guard(state)} -> {' + '.join(choices)};{name}"

    def _update(self, edge: Transition) -> str:
        changes = zip(self.state_variables, self.valuations[edge.source], self.valuations[edge.target])
        return " & ".join(f"({name}'={new})" for name, old, new in changes if new != old) or "true"

    def _transitions(self) -> Iterator[str]:
        states = self.model.states
        for edge, rate in zip(self.model.transitions, self.rates):
            command = f"{self._guard(edge.source)} -> {self.text(rate)} : {self._update(edge)};"
            ends = comment(f"{states[edge.source]} -> {states[edge.target]}")
            yield f"{self._action(edge.event)} {command}" + ("" if self.model.variables else f" // {ends}")
        if not self.rates:
            yield "[] false -> 1 : true;"

    def condition(self, states: Iterable[int]) -> str:
        """States that differ only in a run of values of the last variable share one term."""
        terms, last = [], self.state_variables[-1]
        ordered = sorted(self.valuations[state] for state in states)
        for _, run in groupby(enumerate(ordered), lambda pair: (pair[1][:-1], pair[1][-1] - pair[0])):
            members = [valuation for _, valuation in run]
            low, high = members[0][-1], members[-1][-1]
            tests = [f"{name}={value}" for name, value in zip(self.state_variables[:-1], members[0])]
            terms.append(
                " & ".join([*tests, f"{last}={low}" if low == high else f"{last}>={low} & {last}<={high}"])
            )
        return (
            " | ".join(f"({term})" if "&" in term and len(terms) > 1 else term for term in terms) or "false"
        )

    def rewards(self) -> Iterator[tuple[str, list[str]]]:
        """Time, a count of each event, and the model's own rewards, which take precedence."""
        yield "time", ["true : 1;"]
        for event in (event for event in self.actions if event != "time"):
            if self.model.is_discrete:
                edges = (i for i, edge in enumerate(self.model.transitions) if edge.event == event)
                yield event, list(self._reward_items(Reward(transitions=tuple((i, ONE) for i in edges))))
            else:
                yield event, [f"{self._action(event)} true : 1;"]
        for name, reward in self.model.rewards.items():
            yield name, list(self._reward_items(reward))

    def _reward_items(self, reward: Reward) -> Iterator[str]:
        for state, amount in reward.states:
            yield f"{self._guard(state)} : {self.text(amount)};"
        earned = dict(reward.transitions)
        alike: dict[tuple[int, str | None], list[tuple[Expr, Expr]]] = defaultdict(list)
        for index, edge in enumerate(self.model.transitions if earned else ()):
            alike[edge.source, edge.event].append((self.rates[index], earned.get(index, ZERO)))
        for (state, event), pairs in alike.items():
            if all(amount is ZERO for _, amount in pairs):
                continue
            if self.model.is_discrete or any(amount is not pairs[0][1] for _, amount in pairs):
                # PRISM cannot tell these transitions apart. A rate of reward has the same expectation.
                yield f"{self._guard(state)} : {self.text(add(*(rate * amount for rate, amount in pairs)))};"
            else:
                yield f"{self._action(event)} {self._guard(state)} : {self.text(pairs[0][1])};"

    def _action(self, event: str | None) -> str:
        return f"[{self.actions[event] if event else ''}]"

    def _guard(self, state: int) -> str:
        return " & ".join(
            f"{name}={value}" for name, value in zip(self.state_variables, self.valuations[state])
        )


def _rate(edge: Transition, model: StateModel) -> Expr:
    if not edge.clock:
        return edge.rate
    if (rate := written_rate(model, edge.clock)) is None:
        clock = model.clocks[edge.clock]
        cause = f"PRISM has only exponential times, but the clock {edge.clock} is {distribution_text(clock)}"
        raise Refusal(cause, mend=f'Make it exponential with --clock "{edge.clock}=exponential(mu)".')
    return edge.rate * rate
