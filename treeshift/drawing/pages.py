"""Whole documents: one SVG image, or one HTML page that needs no other file."""

from collections.abc import Iterable, Iterator
from html import escape

from treeshift.drawing.canvas import Canvas, Colour
from treeshift.drawing.figure import Figure
from treeshift.drawing.layout import paint

_MARGIN = 20
_SPACING = 48
_ROW_WIDTH = 800
"""Figures share a row of an image for as long as they fit in this."""

_FONTS = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"

_PAGE_START = f"""<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Trees</title>
<style>
body {{ margin: 24px; background: #f2f4f7; color: {Colour.INK}; font: 15px/1.5 {_FONTS}; }}
figure {{ margin: 0 0 20px; background: {Colour.PAPER}; border: 1px solid #dfe3ea; \
border-radius: 10px; }}
figcaption {{ padding: 14px {_MARGIN}px 0; overflow-wrap: anywhere; }}
figcaption a {{ margin-right: 6px; color: {Colour.MUTED}; text-decoration: none; }}
figure div {{ overflow-x: auto; }}
figure p {{ margin: 0; padding: 0 {_MARGIN}px 12px; color: {Colour.MUTED}; font-size: 13px; }}
svg {{ display: block; }}
@media print {{ figure {{ break-inside: avoid; }} svg {{ max-width: 100%; height: auto; }} }}
</style>
</head>
<body>
"""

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
    size = round(width + _MARGIN), round(max(top - _SPACING, 0) + _MARGIN)
    yield (
        '<svg xmlns="http://www.w3.org/2000/svg" '
        f'width="{size[0]}" height="{size[1]}" viewBox="0 0 {size[0]} {size[1]}" '
        f'font-family="{_FONTS}" text-anchor="middle" stroke-width="1.3">\n'
        # Its own paper keeps the picture legible on a dark page.
        f'<rect width="100%" height="100%" rx="10" fill="{Colour.PAPER}"/>\n'
    )
    yield from groups
    yield "</svg>\n"


def html_page(figures: Iterable[Figure]) -> Iterator[str]:
    yield _PAGE_START
    for number, figure in enumerate(figures, 1):
        caption = f'<a href="#s{number}">{number}</a> <bdi>{escape(figure.text)}</bdi>'
        key = _KEY if figure.missing or figure.wrong_phrases else ""
        yield (
            f'<figure id="s{number}">\n<figcaption>{caption}</figcaption>\n'
            f"<div>{''.join(svg_document([figure]))}</div>{key}\n</figure>\n"
        )
    yield "</body>\n</html>\n"
