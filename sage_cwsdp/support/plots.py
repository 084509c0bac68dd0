"""Pictures, as Sage graphics."""

from collections.abc import Mapping, Sequence
from typing import Any

from .lazy_sage import sage

Points = Sequence[tuple[int, float]]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933")


def _framed(picture: Any, title: str, labels: Sequence[str], ticks: Sequence[int] | None = None, **options: Any) -> Any:
    # Sage keeps display options only with a primitive, so they ride on an invisible point.
    extent = picture.get_minmax_data()
    options.update(title=title, frame=True, axes=False, gridlines=True, figsize=(7, 4.5), ticks=[ticks, None])
    picture += sage.point((extent["xmax"], extent["ymax"]), alpha=0, **options)
    picture.axes_labels(list(labels))
    picture.axes_labels_size(1.0)
    picture.set_legend_options(shadow=False, back_color="white", handlelength=2, numpoints=1)
    return picture


def plot_bounds(title: str, axis: str, proved: Mapping[str, Points], published: Points, codes: Points) -> Any:
    """Plot the named curves of upper bounds, with the published bounds and the best codes."""
    picture = sage.Graphics()
    for (level, points), colour in zip(proved.items(), COLOURS, strict=False):
        if points:
            picture += sage.line(
                points, color=colour, marker="o", markersize=4, legend_label=level, legend_color="black"
            )
    if published:
        picture += sage.line(
            published, color="gray", linestyle="", marker="_", markersize=16, legend_label="published upper bound"
        )
    picture += sage.line(codes, color="black", linestyle="--", marker="s", markersize=4, legend_label="best code built")
    return _framed(picture, title, (axis, "words"), [position for position, _ in codes], scale="semilogy")


def plot_distributions(title: str, series: Mapping[str, Mapping[int, Any]], step: int = 2) -> Any:
    """Plot distance distributions as bars, side by side. The distances are ``step`` apart."""
    picture, width = sage.Graphics(), 0.7 * step / len(series)
    for position, (label, distribution) in enumerate(series.items()):
        for rank, (distance, count) in enumerate(item for item in distribution.items() if item[0]):
            left = distance - 0.35 * step + position * width
            corners = [(left, 0), (left + width, 0), (left + width, count), (left, count)]
            picture += sage.polygon(
                corners, color=COLOURS[position], aspect_ratio="automatic", legend_label=None if rank else label
            )
    distances = sorted({distance for distribution in series.values() for distance in distribution if distance})
    return _framed(picture, title, ("distance", "average number of words"), distances)


def plot_gaps(title: str, gaps: Points) -> Any:
    """Plot the relative gap against the iteration."""
    picture = sage.line(gaps, color=COLOURS[0], marker="o", markersize=4)
    return _framed(picture, title, ("iteration", "relative gap"), scale="semilogy")
