"""The state diagram, and the block diagram of a system of units."""

from pathlib import Path

from derive.api.files import Written, save
from derive.api.model import Model
from derive.emit.diagram.formats import ENDINGS, diagram, format_of
from derive.emit.diagram.positions import positions_of
from derive.errors import InputError

FORMATS = tuple(dict.fromkeys(ENDINGS.values()))


class Diagram:
    """What `draw` gives. A notebook shows it as a picture.

    >>> derive.draw(derive.loads(derive.starter())).render("dot").split()[0]
    'digraph'
    """

    def __init__(self, model: Model, _blocks: bool = False) -> None:
        self._drawn, self._blocks = model, _blocks

    @property
    def positions(self) -> dict[str, tuple[float, float]]:
        """Where each state stands, as `positions` in a model file: its own, or else those that derive finds.

        Raises:
            Refusal: The model has too many states to lay out.

        >>> derive.draw(derive.loads(derive.starter())).positions
        {'S0': (0, 0), 'S1': (1, 0), 'S2': (2, 0)}
        """
        return dict(zip(self._drawn.states, positions_of(self._drawn._model)))

    def render(self, format: str = "svg") -> str | bytes:
        """The diagram in a format.

        Args:
            format: svg, tikz or dot, which give text; png or pdf, which give bytes.

        Raises:
            InputError: The format is unknown.
            Refusal: The model has too many states to lay out, or no units for a block diagram.

        >>> "<svg" in derive.draw(derive.loads(derive.starter())).render()
        True
        """
        return diagram(self._drawn._model, format, self._blocks)

    def save(self, path: str | Path, format: str | None = None) -> Written:
        """Write the diagram to a file.

        Args:
            path: The file.
            format: As in `render`. By default, the one that the file's ending names.

        Raises:
            InputError: The ending names no format or another one, or the file cannot be written.
            Refusal: As in `render`.

        >>> print(derive.draw(derive.loads(derive.starter())).save("pump.svg"))
        wrote pump.svg
        """
        return save(self.render(format_of(path, format)), path)

    def as_json(self, format: str = "svg") -> dict[str, str]:
        """The diagram's text, under the name of its format.

        Args:
            format: svg, tikz or dot.

        Raises:
            InputError: The format is not text.

        >>> list(derive.draw(derive.loads(derive.starter())).as_json())
        ['svg']
        """
        if isinstance(text := self.render(format), bytes):
            raise InputError(f"{format} is not text, so JSON cannot hold it", mend="Save it as a file.")
        return {format: text}

    def _repr_svg_(self) -> str | None:
        return str(self.render()) if self._blocks else self._drawn._repr_svg_()


def draw(model: Model, *, blocks: bool = False) -> Diagram:
    """The state diagram, to render or to save.

    Args:
        model: The system.
        blocks: Draw the block diagram instead, for a model with `units`.

    >>> "tikzpicture" in derive.draw(derive.loads(derive.starter())).render("tikz")
    True
    """
    return Diagram(model, blocks)
