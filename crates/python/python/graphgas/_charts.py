"""The charts of a report, drawn by matplotlib."""

import json
import re
from typing import Any

import numpy

LINES = {"line": "-", "dashed": "--", "dotted": ":", "ribbon": "-", "area": "-", "joined": "-"}


def _label(text: str) -> str:
    """A dollar is a dollar, and what our charts lower or raise is lowered or raised."""
    return re.sub(r"([_^])\{([A-Za-z0-9]+)\}", r"$\1{\\mathrm{\2}}$", text.replace("$", r"\$"))


def _draw_curve(axes: Any, curve: dict[str, Any]) -> None:
    x, y, error = numpy.array(curve["points"], float).T
    style, colour, label = curve["style"], curve["colour"], _label(curve["label"]) or None
    if style in ("band", "ribbon"):
        reach, own = numpy.nan_to_num(error), label if style == "band" else None
        axes.fill_between(x, y - reach, y + reach, color=colour, alpha=0.25, linewidth=0, label=own)
    elif style == "area":
        axes.fill_between(x, y, color=colour, alpha=0.15, linewidth=0)
    if style in ("markers", "joined"):
        marks = {"marker": "o", "markersize": 4, "markerfacecolor": "white" if curve["is_hollow"] else colour}
        bars = None if numpy.isnan(error).all() else error
        axes.errorbar(x, y, bars, linestyle=LINES.get(style, "none"), color=colour, label=label, **marks)
    elif style != "band":
        axes.plot(x, y, LINES[style], color=colour, label=label)


def draw(text: str, axes: Any) -> Any:
    """Draws the chart that some JSON describes, and gives the figure of the axes."""
    chart = json.loads(text)
    for side in "xy":
        scale = "log" if chart[side]["is_log"] else "linear"
        axes.set(**{f"{side}label": _label(chart[side]["label"]), f"{side}scale": scale})
    trusted = [curve for curve in chart["curves"] if not curve["is_aside"]] or chart["curves"]
    for curve in trusted:
        _draw_curve(axes, curve)
    # What has not converged has no say in the limits.
    limits = {"xlim": chart["x"]["range"] or axes.get_xlim(), "ylim": chart["y"]["range"] or axes.get_ylim()}
    for curve in chart["curves"]:
        if curve not in trusted:
            _draw_curve(axes, curve)
    axes.set(title=_label(chart["title"]), **limits)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False)
    return axes.figure
