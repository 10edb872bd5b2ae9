"""A learning curve: scores against the size of the training set, on a scale of logarithms."""

import math
from itertools import cycle, pairwise
from typing import Any

from treeshift.drawing.canvas import LABEL_SIZE, Canvas, Colour, text_width
from treeshift.drawing.pages import svg_image
from treeshift.formats.output import visible

_LEFT, _WIDTH, _HEIGHT, _GAP = 50, 480, 280, 20
_COLOURS = (Colour.ACCENT, Colour.WRONG, Colour.GOLD, "#b26a00", "#7a3fb8", Colour.INK)


def learning_curve(rows: list[dict[str, Any]], metric: str) -> str:
    """Draw a line for each name, with a bar of one spread either side of each mean."""
    canvas, sizes = Canvas(), sorted({row["size"] for row in rows})
    ends = [row["mean"] + side * (row["spread"] or 0) for row in rows for side in (-1, 1)]
    step = int((max(ends) - min(ends)) / 6) + 1
    ticks = range(int(min(ends) // step) * step, int(max(ends)) + step + 1, step)
    scale = (_WIDTH - 2 * _GAP) / (math.log(sizes[-1] / sizes[0]) or 1)
    x = {size: _LEFT + _GAP + scale * math.log(size / sizes[0]) for size in sizes}

    def y(score: float) -> float:
        return _HEIGHT * (ticks[0] - score) / (ticks[-1] - ticks[0])

    for tick in ticks:
        canvas.line([(_LEFT, y(tick)), (_LEFT + _WIDTH, y(tick))], "#e4e7ec")
        canvas.text(_LEFT - _GAP, y(tick) + 4, str(tick), LABEL_SIZE, Colour.MUTED)
    for size in sizes:
        canvas.text(x[size], _GAP, f"{size:,}", LABEL_SIZE, Colour.MUTED)
    title = f"{metric} by training sentences"
    canvas.text(_LEFT + _WIDTH / 2, 2 * _GAP, title, LABEL_SIZE, Colour.INK)
    names = enumerate(dict.fromkeys(row["name"] for row in rows))
    for (number, name), colour in zip(names, cycle(_COLOURS)):
        own = [(x[r["size"]], r["mean"], r["spread"] or 0) for r in rows if r["name"] == name]
        for left, mean, spread in own:
            canvas.line([(left, y(mean - spread)), (left, y(mean + spread))], colour)
            canvas.line([(left - 4, y(mean)), (left + 4, y(mean))], colour)
        for stretch in pairwise((left, y(mean)) for left, mean, _ in own):
            canvas.line(list(stretch), colour)
        half = text_width(label := visible(name), LABEL_SIZE) / 2 + _GAP
        canvas.text(_LEFT + _WIDTH + half, number * _GAP - _HEIGHT, label, LABEL_SIZE, colour)
        canvas.width = max(canvas.width, _LEFT + _WIDTH + 2 * half)
    return "".join(svg_image([(title, canvas)]))
