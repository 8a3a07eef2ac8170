"""Lays out a figure of one panel by measuring each text once.

Matplotlib's constrained layout follows any change to a figure, so the figures that users get keep it. It
takes longer than the drawing, which is not needed for a figure that goes straight to a file.
"""

from functools import lru_cache
from typing import Any

from derive.analyse.plot import typesetting

# isort: split
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

_PAD = 4  # points around each thing


class _Canvas(FigureCanvasAgg):
    """Figures of one size share a renderer, since the sizes of texts and parsed formulas are kept with it."""

    def get_renderer(self) -> RendererAgg:
        return _renderer(*self.get_width_height(physical=True), self.figure.dpi)


_renderer = lru_cache(maxsize=2)(RendererAgg)


def fitted(figure: Figure, dpi: int) -> Figure:
    """The figure, with its panel filling what the title, the legend and the labels leave."""
    (panel,) = figure.axes
    with typesetting():
        figure.set_layout_engine(None)
        figure.set_dpi(dpi)
        renderer, pad = _Canvas(figure).get_renderer(), _PAD * dpi / 72
        width, height = figure.bbox.size

        def box(artist: Any) -> Any:
            return artist.get_window_extent(renderer)

        def move(left: float, bottom: float, right: float, top: float) -> None:
            panel.set_position(
                (left / width, bottom / height, (right - left) / width, (top - bottom) / height)
            )

        top, right = height - pad, width - pad
        for title in figure.texts:
            title.set_y(top / height)
            top = box(title).y0 - pad
        right = min([right, *(box(legend).x0 - pad for legend in figure.legends)])

        # The ticks of y depend on the panel's height, so that comes first.
        along = _shown(panel.xaxis)
        below = pad + max((panel.bbox.y0 - box(label).y0 for label in along), default=0)
        bottom = pad + box(panel.xaxis.label).height + below
        move(panel.bbox.x0, bottom, right, top := top - pad)
        labels = _shown(panel.yaxis)
        if power := panel.yaxis.get_major_formatter().get_offset():
            panel.yaxis.offsetText.set_text(power)
            move(panel.bbox.x0, bottom, right, top := top - box(panel.yaxis.offsetText).height)
            labels = _shown(panel.yaxis)
        beside = pad + max((panel.bbox.x0 - box(label).x0 for label in labels), default=0)
        left = pad + box(panel.yaxis.label).width + beside
        move(left, bottom, right, top)
        overhang = max([0, *(box(label).x1 - right for label in along[-1:])])
        move(left, bottom, right - overhang, top)

        for axis, place, shift in (
            (panel.xaxis, (0.5, 0), (0, -below)),
            (panel.yaxis, (0, 0.5), (-beside, 0)),
        ):
            inches = ScaledTranslation(shift[0] / dpi, shift[1] / dpi, figure.dpi_scale_trans)
            axis.set_label_coords(place[0], place[1], panel.transAxes + inches)
    return figure


def _shown(axis: Any) -> list[Any]:
    """The labels of the ticks in view, from the lowest."""
    low, high = axis.get_view_interval()
    labels = axis.get_ticklabels(which="both")
    places = ((label.get_position()[axis.axis_name == "y"], label) for label in labels if label.get_text())
    return [label for at, label in sorted(places, key=lambda pair: pair[0]) if low <= at <= high]
