"""Whole documents: one SVG image, or one HTML page that needs no other file."""

from collections.abc import Iterable, Iterator
from html import escape
from itertools import chain
from pathlib import Path
from string import Template

from treeshift.drawing.canvas import Canvas, Colour
from treeshift.drawing.figure import Figure
from treeshift.drawing.layout import paint

_MARGIN = 20
_SPACING = 48
_ROW_WIDTH = 800
"""Figures share a row of an image for as long as they fit in this."""

_KEY = (
    f'<p><span style="color: {Colour.WRONG}">Red</span> is wrong; '
    f'<span style="color: {Colour.GOLD}">dashed green</span> is what the gold tree has instead.</p>'
)


def svg_document(figures: Iterable[Figure]) -> Iterator[str]:
    return svg_image((figure.text, paint(figure)) for figure in figures)


def svg_image(titled: Iterable[tuple[str, Canvas]]) -> Iterator[str]:
    rows: list[list[tuple[str, float, Canvas]]] = []
    right = width = 0.0
    for title, canvas in titled:
        left = right + _SPACING
        if not rows or left + canvas.width > _ROW_WIDTH:
            rows.append([])
            left = _MARGIN
        rows[-1].append((title, left, canvas))
        right = left + canvas.width
        width = max(width, right)
    groups, top = [], float(_MARGIN)
    for row in rows:
        baseline = top - min(canvas.top for _, _, canvas in row)
        groups += [canvas.group(left, baseline, title) for title, left, canvas in row]
        top = baseline + max(canvas.bottom for _, _, canvas in row) + _SPACING
    height = round(max(top - _SPACING, 0) + _MARGIN)
    return framed("image.svg", groups, width=round(width + _MARGIN), height=height)


def html_page(figures: Iterable[Figure]) -> Iterator[str]:
    return framed("page.html", map(_html_figure, figures))


def _html_figure(figure: Figure) -> str:
    caption = f'<a href="#s{figure.number}">{figure.number}</a> <bdi>{escape(figure.text)}</bdi>'
    key = _KEY if figure.missing or figure.wrong_phrases else ""
    return (
        f'<figure id="s{figure.number}">\n<figcaption>{caption}</figcaption>\n'
        f"<div>{''.join(svg_document([figure]))}</div>{key}\n</figure>\n"
    )


def framed(name: str, pieces: Iterable[str], **values: int) -> Iterator[str]:
    """Stream a file of `templates`, with the pieces in place of its line `CONTENT`."""
    template = Template((Path(__file__).with_name("templates") / name).read_text("utf-8"))
    opening, closing = template.substitute(values).split("CONTENT\n")
    return chain([opening], pieces, [closing])
