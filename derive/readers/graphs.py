"""Models from networkx graphs whose edges carry `rate` and whose nodes carry `tags`."""

from collections.abc import Iterable, Mapping
from typing import Any

from derive.algebra.expression import ONE
from derive.errors import InputError, Place, did_you_mean
from derive.model.builder import Builder
from derive.model.declarations import Declarations
from derive.model.model import Parameter, StateModel
from derive.model.values import read_value
from derive.readers.exploring import state_name
from derive.syntax.tree import Source


def read_graph(
    graph: Any,
    initial: Any,
    parameters: Iterable[str] | None,
    clocks: Mapping[str, str],
    measures: Mapping[str, str],
    name: str,
) -> StateModel:
    """Without `parameters`, every name in a rate is one, in the order of first use."""
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise InputError("the graph must be a networkx DiGraph or MultiDiGraph")
    names = Declarations(infer_parameters=parameters is None)
    for parameter in parameters or ():
        names.add_parameter(Parameter(str(parameter)), Place("parameters"))
    for clock, distribution in clocks.items():
        names.add_clock(clock, Source(distribution, Place(f"clock {clock}")))
    builder = Builder(name, None, names)
    for node, tags in graph.nodes(data="tags"):
        builder.add_state(node_name(node), _words(tags))
    for source, target, data in graph.edges(data=True):
        place = Place(f"edge {node_name(source)} -> {node_name(target)}")
        if data.get("rate") is None:
            raise InputError(
                "the edge has no rate", place, "Give it one, as in add_edge(a, b, rate='lambda')."
            )
        label = read_value(data["rate"], names, place, "clock")
        ends = builder.states[node_name(source)], builder.states[node_name(target)]
        builder.add_transition(*ends, label, place, data.get("event"), bool(data.get("restart")))
    if initial is not None:
        place = Place("initial")
        given = initial if isinstance(initial, Mapping) else {initial: ONE}
        builder.set_initial(
            {builder.state(node_name(s), place): read_value(p, names, place) for s, p in given.items()}, place
        )
    for measure, formula in measures.items():
        builder.add_measure(measure, Source(formula, Place(f"measure {measure}")))
    if (time := graph.graph.get("time", "continuous")) not in ("discrete", "continuous"):
        raise InputError(f"time is continuous or discrete, not '{time}'", Place("the graph"))
    return builder.finish(is_discrete=time == "discrete", paused=_pauses(graph, builder))


def _pauses(graph: Any, builder: Builder) -> dict[str, frozenset[int]]:
    running = {(edge.source, edge.clock) for edge in builder.transitions}
    states: dict[str, set[int]] = {}
    for node, clocks in graph.nodes(data="paused"):
        state, place = builder.states[node_name(node)], Place(f"node {node_name(node)}")
        for clock in _words(clocks):
            if clock not in builder.names.clocks:
                raise InputError(f"unknown clock '{clock}'", place, did_you_mean(clock, builder.names.clocks))
            if (state, clock) in running:
                raise InputError(f"the clock '{clock}' is both paused and running here", place)
            states.setdefault(clock, set()).add(state)
    return {clock: frozenset(members) for clock, members in states.items()}


def _words(given: Any) -> list[str]:
    return [given] if isinstance(given, str) else list(map(str, given or ()))


def node_name(node: Any) -> str:
    return state_name(node) if isinstance(node, tuple) else str(node)
