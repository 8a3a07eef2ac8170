"""The results for several measures."""

from typing import Any, TypeVar

from derive.errors import Refusal

T = TypeVar("T")


class Results(dict[str, T]):
    """A dictionary of results by measure, which prints and turns into JSON as the commands do.

    >>> model = derive.loads(derive.starter())
    >>> print(model.solve_all(["MTSF", "sojourn(S0)"]))
    MTSF = (3*lambda + mu)/(2*lambda**2)
    <BLANKLINE>
    sojourn(S0) = 1/(2*lambda)
    """

    @property
    def notes(self) -> list[str]:
        """The results' notes, each after the name of its measure.

        >>> derive.loads(derive.starter()).solve_all().notes
        []
        """
        return [f"{name}: {note}" for name, one in self.items() for note in getattr(one, "notes", ())]

    def latex(self) -> str:
        """The formulas as `align*` blocks, which need only amsmath.

        Raises:
            Refusal: The results are not formulas or tables, as those of a simulation are not.

        >>> print(derive.loads(derive.starter()).solve_all(["sojourn(S2)"]).latex())
        \\begin{align*}
        \\text{sojourn(S2)} &= \\frac{1}{\\mu}
        \\end{align*}
        """
        results: list[Any] = list(self.values())
        if not all(hasattr(result, "latex") for result in results):
            raise Refusal("these results have no LaTeX form")
        return "\n".join(
            result.latex(display=True) if hasattr(result, "expr") else result.latex() for result in results
        )

    def as_json(self, **options: bool) -> dict[str, Any]:
        """The results as JSON values.

        Args:
            options: For the `as_json` of each, such as `latex=True`.

        >>> derive.loads(derive.starter()).solve_all().as_json()["MTSF"]["terms"]
        [2, 1]
        """
        results: dict[str, Any] = self
        return {name: result.as_json(**options) for name, result in results.items()}

    def __str__(self) -> str:
        return "\n".join(map(str, self.values()))
