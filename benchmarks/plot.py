"""The picture of speed against accuracy."""

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from benchmarks.models import RECIPES
from benchmarks.table import SPEED

PANELS = {
    "dependencies": ("Dependencies: English EWT, gold tags", "LAS"),
    "constituents": ("Constituents: MASC", "F1"),
}
SPEED_LABEL = "words a second, whole process on one core"
OURS, PEER = "#1f6fb2", "#c2571a"
SERIES = {
    None: ("treeshift", "-", OURS),
    "own": ("own tags", "-", OURS),
    "gold": ("gold tags", "--", "white"),
}
# Text stays text, and the same figures give the same file.
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "treeshift", "font.size": 9}


def draw(rows_of_part, path):
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        for axes, (part, (title, metric)) in zip(
            figure.subplots(1, 2), PANELS.items(), strict=True
        ):
            axes.set(title=title, xlabel=SPEED_LABEL)
            axes.set_ylabel(f"{metric} on the dev split")
            if rows := rows_of_part.get(part):
                _panel(axes, rows, metric)
            else:
                axes.set(xticks=[], yticks=[])
                axes.text(0.5, 0.5, "not measured", ha="center")
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def draw_bundled(rows, path):
    """Draw the bundled models. spaCy's labels are not UD's, so it has a speed and no score."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(5.5, 3.4), layout="constrained")
        axes = figure.subplots()
        axes.set(title="The bundled models: English EWT, from raw text", xlabel=SPEED_LABEL)
        axes.set_ylabel("LAS on the dev split")
        for row in rows:
            if "LAS" in row:
                point = row[SPEED], row["LAS"]
                axes.plot(*point, "o", color=OURS)
                axes.annotate(row["parser"], point, (5, 5), textcoords="offset points")
            else:
                axes.axvline(
                    row[SPEED], color=PEER, linestyle=":", label=f"{row['parser']}'s speed"
                )
                axes.legend(loc="lower left", frameon=False)
        _style(axes)
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def _panel(axes, rows, metric):
    for tags, (label, line, fill) in SERIES.items():
        ours = [row for row in rows if row["parser"] in RECIPES and row.get("tags") == tags]
        if ours:
            points = [row[SPEED] for row in ours], [row[metric] for row in ours]
            axes.plot(*points, f"o{line}", color=OURS, markerfacecolor=fill, label=label)
    for row in rows:
        point, name = (row[SPEED], row[metric]), row["parser"]
        if name not in RECIPES:
            axes.plot(*point, "s", color=PEER)
        # The series with its own tags lies below and to the left of the other.
        below = name in RECIPES and row.get("tags") == "own"
        offset, side = ((-5, -11), "right") if below else ((5, 5), "left")
        axes.annotate(name, point, offset, textcoords="offset points", ha=side)
    _style(axes)
    if any("tags" in row for row in rows if row["parser"] in RECIPES):
        axes.legend(title="treeshift", loc="upper left", frameon=False)
    elif axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper right", frameon=False)


def _style(axes):
    axes.set_xscale("log")
    axes.margins(0.17)
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 3)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92")
