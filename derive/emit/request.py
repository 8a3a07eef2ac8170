"""What one call of `emit` asks for, and the work that its languages share."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from derive.model.measures import measure_names, usual_measures
from derive.model.model import StateModel

if TYPE_CHECKING:
    from derive.emit.code.blueprint import Blueprint
    from derive.emit.latex.document.numerical import Sweep
    from derive.sizes.formula import Formula

_OF_TIME = ("reliability", "point_availability")


class Request:
    """Without `measures`, a language writes the usual ones that it can express."""

    def __init__(
        self, model: StateModel, measures: Sequence[str] | None = None, sweep: "Sweep | None" = None
    ) -> None:
        self.model, self.measures, self.sweep = model, measures, sweep

    @cached_property
    def blueprint(self) -> "Blueprint":
        """The measures as programs."""
        from derive.emit.code.blueprint import Blueprint

        return Blueprint(self.model, self.measures)

    @cached_property
    def formulas(self) -> "Sequence[Formula]":
        """The measures for any value of the model's free sizes."""
        from derive.sizes.measures import formulas_for

        model = self.model
        timeless = [name for name in measure_names(model) if name in model.measures or name not in _OF_TIME]
        return formulas_for(model, self.measures or timeless or usual_measures(model), not self.measures)
