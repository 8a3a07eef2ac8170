"""Models from Python's own objects: graphs and matrices."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from derive.api.arguments import warn
from derive.model.model import StateModel
from derive.readers.graphs import read_graph


class Constructors:
    """The class methods of `Model`."""

    def __init__(self, state_model: StateModel) -> None:
        self._model = state_model

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        initial: Any = None,
        *,
        parameters: Iterable[str] | None = None,
        clocks: Mapping[str, str] | None = None,
        measures: Mapping[str, str] | None = None,
        name: str | None = None,
    ) -> Self:
        """Make a model from a networkx graph.

        Args:
            graph: Edges carry `rate`, and perhaps `event` and `restart`. Nodes carry `tags`, and perhaps
                `paused`, the clocks that stand still there. The graph's own `time` may be "discrete".
            initial: A node, or nodes with their probabilities.
            parameters: Their names, in order. By default, those that the rates hold.
            clocks: The distribution of each clock, or "general".
            measures: Names for further measures, with their formulas.
            name: The stem of the files that `emit` writes.

        Raises:
            InputError: The graph is no model. The error names the edge or the node.

        >>> import networkx
        >>> graph = networkx.DiGraph([("OK", "Down", {"rate": "a"}), ("Down", "OK", {"rate": "b"})])
        >>> graph.nodes["OK"]["tags"] = ["up"]
        >>> derive.Model.from_graph(graph, "OK").solve("availability")
        availability = b/(a + b)
        """
        about = getattr(graph, "graph", {})
        clocks = about.get("clocks", {}) if clocks is None else clocks
        name = name or str(about.get("name") or "model")
        model = read_graph(graph, initial, parameters, clocks, measures or {}, name)
        for warning in model.warnings:
            warn(warning)
        return cls(model)

    @classmethod
    def from_generator(
        cls,
        matrix: Any,
        states: Iterable[Any] | None = None,
        initial: Any = None,
        up: Iterable[Any] | None = None,
        *,
        tags: Mapping[str, Iterable[Any]] | None = None,
        convention: str | None = None,
        name: str = "model",
    ) -> Self:
        """Make a model from a generator matrix.

        Args:
            matrix: In SymPy, in NumPy or as lists. Its rows or its columns sum to zero.
            states: Their names, in the order of the matrix.
            initial: The initial state.
            up: The working states.
            tags: Further tags, each with its states.
            convention: "row" or "column": which of them are the sources, where the sums do not tell.
            name: The stem of the files that `emit` writes.

        Raises:
            InputError: The matrix is no generator, or a state is unknown.

        >>> derive.Model.from_generator([[-1, 1], [9, -9]], ["OK", "Down"], "OK", ["OK"]).solve()
        availability = 9/10
        """
        from derive.readers.matrices.objects import read_generator

        model = read_generator(matrix, states, initial, up, tags, convention, name)
        for warning in model.warnings:
            warn(warning)
        return cls(model)
