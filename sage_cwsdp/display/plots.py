"""Pictures, as Sage graphics."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..codes.constructions.best import best_code
from ..data.published import published
from ..support.lazy_sage import sage

if TYPE_CHECKING:
    from ..result import Result
    from ..tables.table import BoundTable

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")


def _framed(picture: Any, title: str, labels: Sequence[str], ticks: Sequence[int] | None = None, **options: Any) -> Any:
    # Sage keeps display options only with a primitive, so they ride on an invisible point.
    extent = picture.get_minmax_data()
    options.update(title=title, frame=True, axes=False, gridlines=True, figsize=(7, 4.5), ticks=[ticks, None])
    picture += sage.point((extent["xmax"], extent["ymax"]), alpha=0, **options)
    picture.axes_labels(list(labels))
    picture.axes_labels_size(1.0)
    picture.set_legend_options(shadow=False, back_color="white", handlelength=2, numpoints=1)
    return picture


def plot_bounds(table: "BoundTable", n: Any, d: Any) -> Any:
    """Plot each level against the weight, with the best code and the published bounds."""
    cells = [cell for cell in table.cells if n in (None, cell.parameters.n) and d in (None, cell.parameters.d)]
    rows = sorted({cell.parameters[:2] for cell in cells})
    if len(rows) != 1:
        raise ValueError(f"choose n= and d= among the table's {sorted({cell.parameters[:2] for cell in table.cells})}")
    picture = sage.Graphics()
    for level, colour in zip(table.levels or ["johnson"], COLOURS, strict=False):
        if points := [
            (cell.parameters.w, cell.results[level].certificate.bound) for cell in cells if level in cell.results
        ]:
            picture += sage.line(
                points, color=colour, marker="o", markersize=4, legend_label=f"{level} (proved)", legend_color="black"
            )
    known = [
        (cell.parameters.w, bounds.upper) for cell in cells if (bounds := published(*cell.parameters)) and bounds.upper
    ]
    if known:
        picture += sage.line(
            known, color="gray", linestyle="", marker="_", markersize=16, legend_label="published upper bound"
        )
    codes = [(cell.parameters.w, len(best_code(cell.parameters))) for cell in cells]
    picture += sage.line(codes, color="black", linestyle="--", marker="s", markersize=4, legend_label="best code built")
    weights = [cell.parameters.w for cell in cells]
    return _framed(picture, f"A({rows[0][0]},{rows[0][1]},w)", ("weight w", "words"), weights, scale="semilogy")


def plot_distribution(result: "Result", code: Any) -> Any:
    """Plot the optimum's distance distribution as bars, beside a code's if one is given."""
    if not result.distance_distribution:
        raise ValueError(f"this result ({result.level}, {result.status}) has no distance distribution")
    series = {f"{result.level} optimum": result.distance_distribution}
    if code is not None:
        series[f"code of {len(code)} words"] = code.distance_distribution()
    picture, width = sage.Graphics(), 1.4 / len(series)
    for position, (label, distribution) in enumerate(series.items()):
        for rank, (distance, count) in enumerate(item for item in distribution.items() if item[0]):
            left = distance - 0.7 + position * width
            corners = [(left, 0), (left + width, 0), (left + width, count), (left, count)]
            picture += sage.polygon(
                corners, color=COLOURS[position], aspect_ratio="automatic", legend_label=None if rank else label
            )
    distances = sorted({distance for distribution in series.values() for distance in distribution if distance})
    return _framed(picture, result.parameters.symbol(), ("distance", "average number of words"), distances)


def plot_convergence(result: "Result") -> Any:
    """Plot the relative gap against the iteration."""
    if not result.history:
        raise ValueError("only results of the built-in interior-point solver have a history")
    picture = sage.line(
        [(step.iteration, step.gap) for step in result.history], color=COLOURS[0], marker="o", markersize=4
    )
    return _framed(picture, result.parameters.symbol(result.level), ("iteration", "relative gap"), scale="semilogy")
