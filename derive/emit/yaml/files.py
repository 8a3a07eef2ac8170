"""Any model as a YAML file that lists its states and transitions, to be edited by hand."""

import json
import re
from collections.abc import Iterable, Iterator

from derive.algebra.expression import HALF, ONE, Expr, Number, replace, substitute
from derive.algebra.functions import PI, call
from derive.algebra.text import distribution_text, to_text
from derive.emit.request import Request
from derive.emit.yaml.measures import Listed
from derive.model.model import Parameter, Transition
from derive.model.typos import doubt
from derive.model.units.parts import as_one

_PLAIN = re.compile(r"[\w(]([\w ()*/+.;-]*[\w)])?")  # as it stands, also between brackets
_IN_ARROW = re.compile(r"[\w(]([\w ()+.,;]*[\w)])?")
_LONGEST_KEY = 400  # YAML allows 1,024 characters


def files(request: Request) -> dict[str, str]:
    """The whole model, whatever the measures. A number that a parameter was given becomes its default."""
    model = request.model
    listed = Listed(as_one(model))
    lines = [f"# The model {model.name}, with its states listed by derive."]
    for what in listed.left_out:
        doubt(cause := f"the {what} cannot be written for listed states, and is left out", None)
        lines.append(f"# Note: {' '.join(cause.split())}.")
    return {f"{model.name}_states.yaml": "\n".join([*lines, *_Writer(listed).lines(), ""])}


class _Writer:
    def __init__(self, listed: Listed) -> None:
        self.listed, self.model = listed, listed.model
        self.states = [_quoted(name) for name in self.model.states]

    def lines(self) -> Iterator[str]:
        model, states = self.model, self.states
        yield "format: 1"
        yield from (f"{key}: {_quoted(text)}" for key in ("title", "source") if (text := getattr(model, key)))
        yield from ["time: discrete"] * model.is_discrete
        free = (one for name, one in model.parameters.items() if name not in self.listed.ties)
        yield from _section("parameters", map(self._parameter, free))
        yield from _section("clocks", map(self._clock, model.clocks))
        tags = (", ".join(map(_quoted, model.tags_of(state))) for state in range(len(states)))
        yield from _section("states", (f"{_key(name)}: [{own}]" for name, own in zip(states, tags)))
        chances = [f"{states[state]}: {self._text(chance)}" for state, chance in model.initial.items()]
        is_sure = list(model.initial.values()) == [ONE]
        yield f"initial: {states[min(model.initial)] if is_sure else _braced(chances)}"
        if model.regenerative is not None:
            yield f"regenerative: [{', '.join(states[state] for state in sorted(model.regenerative))}]"
        yield from _section("transitions", map(self._transition, model.transitions))
        places = (f"{_key(_quoted(name))}: [{x:g}, {y:g}]" for name, (x, y) in model.positions.items())
        yield from _section("positions", places)
        yield from _section("measures", self._measures())

    def _measures(self) -> Iterator[str]:
        labels, texts = self.listed.model.measure_labels, dict(self.listed.texts())
        built_in = (name for name in labels if name not in self.listed.model.measures)
        for name in (*built_in, *texts):
            if name not in labels:
                yield f"{name}: {_quoted(texts[name])}"
                continue
            fields = {"formula": texts.get(name), **labels[name]._asdict()}
            yield f"{name}: " + _braced([f"{key}: {_quoted(text)}" for key, text in fields.items() if text])

    def _text(self, value: Expr) -> str:
        return _quoted(to_text(self._written(value)))

    def _written(self, value: Expr) -> Expr:
        """A model file has no name for pi."""
        return replace(substitute(value, self.listed.ties), {PI: call("Gamma", HALF) ** 2})

    def _parameter(self, parameter: Parameter) -> str:
        fixed = self.model.fixed.get(parameter.name)
        value = fixed.value if isinstance(fixed, Number) else parameter.value
        kind = parameter.range if parameter.range != "positive" else None
        keys = {"about": parameter.about or None, "value": value, "latex": parameter.latex, "range": kind}
        given = [f"{key}: {_quoted(str(text))}" for key, text in keys.items() if text is not None]
        return f"{parameter.name}: {_braced(given)}" if given else f"{parameter.name}:"

    def _clock(self, name: str) -> str:
        law = _quoted(distribution_text(self._written(self.model.clocks[name])))
        if tag := self.listed.pauses.get(name):
            law = _braced([f"distribution: {law}", f"paused: {tag}"])
        copied = self.model.copies.get(name)
        return f"{name}: {law}" + (f"  # has the distribution of {copied}" if copied else "")

    def _transition(self, edge: Transition) -> str:
        ends, rate = (
            [self.model.states[state] for state in (edge.source, edge.target)],
            self._text(edge.label),
        )
        is_simple = all(map(_IN_ARROW.fullmatch, ends)) and len(arrow := " -> ".join(ends)) < _LONGEST_KEY
        if is_simple and not (edge.event or edge.restart):
            return f"- {arrow}: {rate}"
        keys = [f"from: {self.states[edge.source]}", f"to: {self.states[edge.target]}", f"rate: {rate}"]
        keys += [f"event: {_quoted(edge.event)}"] if edge.event else []
        return f"- {_braced(keys + ['restart: true'] * edge.restart)}"


def _section(key: str, entries: Iterable[str]) -> list[str]:
    lines = [f"  {entry}" for entry in entries]
    return ["", f"{key}:", *lines] if lines else []


def _braced(entries: Iterable[str]) -> str:
    return "{" + ", ".join(entries) + "}"


def _key(quoted: str) -> str:
    return quoted if len(quoted) < _LONGEST_KEY else f"? {quoted}\n  "


def _quoted(text: str) -> str:
    """A string of JSON is also one of YAML."""
    if _PLAIN.fullmatch(text) and text.lower() != "null":
        return text
    escaped = (c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(text, ensure_ascii=False))
    return "".join(escaped)
