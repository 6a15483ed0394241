"""Charts as ordinary matplotlib figures."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from tslab.core.chart import Chart
from tslab.core.problems import InputError
from tslab.display import artists, axes


def show(chart: Chart, ax: Axes | None = None) -> Axes:
    """Draw all panels on a new figure, or the first one on `ax`. Returns the first panel's axes."""
    if ax is None:
        figure = plt.figure(figsize=axes.figure_size(chart, 7.6), layout="constrained")
        figure.set_facecolor("white")  # also under a dark theme
        targets = [figure.add_subplot(chart.rows, chart.columns, k + 1) for k in range(len(chart.panels))]
        inches = figure.get_figwidth() / chart.columns - 0.7
    elif isinstance(ax, Axes):
        targets, inches = [ax], ax.bbox.width / ax.figure.dpi
    else:
        raise InputError("ax must be matplotlib axes. To draw more forecasts, write plot(horizon=12).")
    for target, panel in zip(targets, chart.panels, strict=False):
        for layer in panel.layers:
            artists.add(target, layer)
        axes.style(target)
        axes.dress(target, panel, axes.limits(panel), inches)
        axes.entitle(target, panel, inches)
    targets[0]._ipython_display_ = _show_nothing  # type: ignore[attr-defined]
    return targets[0]


def _show_nothing() -> None:
    """The notebook shows the figure by itself. This spares the student a line of "<Axes: ...>"."""
