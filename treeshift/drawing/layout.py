"""Where the words, arcs and phrases of one figure go on a canvas."""

from collections import defaultdict
from collections.abc import Iterator

from treeshift.drawing.canvas import LABEL_SIZE, WORD_SIZE, Canvas, Colour, pill_width, text_width
from treeshift.drawing.figure import Figure, Link
from treeshift.trees import Constituent

_GAP = 14
_ARC_STEP = 26
_PHRASE_STEP = 22
_STEM = 8
"""How far from a word's centre its own arcs leave, clear of the arrow that arrives."""

_UP, _DOWN = -1, 1


def paint(figure: Figure) -> Canvas:
    widths = _column_widths(figure)
    centres = _centres(figure, widths)
    canvas = Canvas(width=centres[-1] + widths[-1] / 2 if centres else 0)
    tag_y = 19 if figure.tree is None else -22
    for x, column in zip(centres, figure.columns, strict=True):
        canvas.text(x, 0, column.form, WORD_SIZE, Colour.MUTED if column.is_empty else Colour.INK)
        tag_colour = Colour.WRONG if column.tag.is_wrong else Colour.MUTED
        canvas.text(x, tag_y, column.tag.text, LABEL_SIZE, tag_colour)
    if figure.tree is None:
        _paint_arcs(canvas, figure.missing, centres, canvas.bottom + 2, _DOWN)
        _paint_arcs(canvas, figure.arcs, centres, -WORD_SIZE - 3, _UP)
    else:
        _paint_phrases(canvas, figure, figure.tree, centres, tag_y - LABEL_SIZE - 2)
        _paint_missing_brackets(canvas, figure.missing, centres, widths)
    return canvas


def _ends(link: Link) -> tuple[int, int]:
    start = link.end if link.start is None else link.start
    return min(start, link.end), max(start, link.end)


def _phrase_links(figure: Figure, tree: Constituent) -> Iterator[Link]:
    """Every phrase as a bracket. Unlike spans, columns count empty elements too."""
    first: dict[int, int] = {}
    column = -1
    for node in tree.bottom_up():
        if node.is_leaf:
            column += 1
            first[id(node)] = column
        else:
            first[id(node)] = first[id(node.children[0])]
            yield Link(first[id(node)], column, figure.label_of(node))


def _column_widths(figure: Figure) -> list[float]:
    widths = [
        max(text_width(column.form, WORD_SIZE), text_width(column.tag.text, LABEL_SIZE), 2 * _STEM)
        for column in figure.columns
    ]
    links = figure.arcs if figure.tree is None else _phrase_links(figure, figure.tree)
    for link in (*links, *figure.missing):
        left, right = _ends(link)
        # A phrase's label may stand anywhere over its columns; an arc's is seen to in `_centres`.
        if left == right or figure.tree is not None:
            room = pill_width(link.label.text) / (1 if right - left < 2 else 2)
            widths[left], widths[right] = max(widths[left], room), max(widths[right], room)
    return widths


def _centres(figure: Figure, widths: list[float]) -> list[float]:
    """Words as close as they can be while every arc has room for its label."""
    arriving = defaultdict(list)
    for link in (*figure.arcs, *figure.missing):
        left, right = _ends(link)
        if figure.tree is None and left < right:
            arriving[right].append((left, pill_width(link.label.text) + _STEM + _GAP))
    centres: list[float] = []
    edge = 0.0
    for index, width in enumerate(widths):
        needed = [centres[left] + room for left, room in arriving[index]]
        centres.append(round(max([edge + width / 2, *needed])))
        edge = centres[-1] + width / 2 + _GAP
    return centres


def _levels(ranges: list[tuple[int, int]]) -> list[int]:
    """Stack half-open ranges from 1 up, each above all the shorter ones that it overlaps."""
    skyline = [0] * max((end for _, end in ranges), default=0)
    levels = [0] * len(ranges)
    for index, (start, end) in sorted(enumerate(ranges), key=lambda item: item[1][1] - item[1][0]):
        levels[index] = 1 + max(skyline[start:end])
        skyline[start:end] = [levels[index]] * (end - start)
    return levels


def _paint_arcs(
    canvas: Canvas, arcs: list[Link], centres: list[float], base: float, direction: int
) -> None:
    # A root's arc rises past all the others, as if it spanned the sentence.
    inner = [arc for arc in arcs if arc.start is not None]
    levels = dict(zip(inner, _levels([_ends(arc) for arc in inner]), strict=True))
    root_level = max(levels.values(), default=0) + 1
    for arc in arcs:
        colour = (
            Colour.GOLD if direction == _DOWN else Colour.WRONG if arc.is_wrong else Colour.LINE
        )
        x, y = centres[arc.end], base + direction * _ARC_STEP * levels.get(arc, root_level)
        points = [(x, y), (x, base + direction * 5)]
        label_x = x
        if arc.start is not None:
            offset = _STEM * (1.5 if arc.is_wrong else 1)  # Red does not hide the stem of the rest.
            stem = centres[arc.start] + (offset if arc.end > arc.start else -offset)
            points = [(stem, base), (stem, y), *points]
            label_x = (stem + x) / 2
        canvas.line(points, colour)
        canvas.arrowhead(x, base, direction * 7, colour)
        if colour == Colour.LINE:
            colour = Colour.WRONG if arc.label.is_wrong else Colour.ACCENT
        canvas.pill(label_x, y, arc.label.text, colour)


def _paint_phrases(
    canvas: Canvas, figure: Figure, tree: Constituent, centres: list[float], base: float
) -> None:
    """Paint each phrase one step above its tallest child, so that no two lines cross."""
    leaves = iter(centres)
    tops: list[tuple[float, float]] = []
    for node in tree.bottom_up():
        if node.is_leaf:
            tops.append((next(leaves), base))
            continue
        children = tops[-len(node.children) :]
        middle = (children[0][0] + children[-1][0]) / 2
        x = next((x for x, _ in children[1:-1] if abs(x - middle) < 2 * _GAP), middle)
        y = min(top for _, top in children) - _PHRASE_STEP
        label = figure.label_of(node)
        colour = Colour.WRONG if label.is_wrong else Colour.LINE
        for child in children[1:-1] if len(children) > 1 else children:
            canvas.line([(child[0], y), child], colour)
        if len(children) > 1:
            first, last = children[0], children[-1]
            canvas.line([first, (first[0], y), (last[0], y), last], colour)
        top = canvas.pill(x, y, label.text, Colour.WRONG if label.is_wrong else Colour.ACCENT)
        tops[-len(children) :] = [(x, top)]


def _paint_missing_brackets(
    canvas: Canvas, brackets: list[Link], centres: list[float], widths: list[float]
) -> None:
    ends = [_ends(bracket) for bracket in brackets]
    levels = _levels([(first, last + 1) for first, last in ends])
    for bracket, (first, last), level in zip(brackets, ends, levels, strict=True):
        left = centres[first] - widths[first] / 2 - _GAP / 3
        right = centres[last] + widths[last] / 2 + _GAP / 3
        y = _ARC_STEP * level
        canvas.line([(left, y - 14), (left, y), (right, y), (right, y - 14)], Colour.GOLD)
        canvas.pill((left + right) / 2, y, bracket.label.text, Colour.GOLD)
