"""Trees as text. Each word has a line, so a long sentence grows downwards and does not wrap."""

from collections.abc import Iterable, Iterator

from rich.cells import cell_len

from treeshift.drawing.figure import Figure, Link
from treeshift.trees import Constituent
from treeshift.trees.dependencies import dependents_of, top_down

_WRONG = "✗"
_LEVELS_INDENTED = 50
"""Deeper phrases start again at the margin, behind a count of the levels left out."""

_MOST_LINES = 200
"""With more lines side by side, which would take memory as their square, heads are numbers."""

# A corner of a head's line, by whether the line goes on above it and below it.
_CORNERS = {(False, True): "╭", (True, True): "├", (True, False): "╰"}


def terminal_text(figures: Iterable[Figure]) -> Iterator[str]:
    for number, figure in enumerate(figures):
        lines = _arc_lines(figure) if figure.tree is None else _phrase_lines(figure, figure.tree)
        yield "\n" * (number > 0) + "".join(f"{line.rstrip()}\n" for line in lines)


def _arc_lines(figure: Figure) -> Iterator[str]:
    arcs = {arc.end: arc for arc in figure.arcs}
    missing = {arc.end: arc for arc in figure.missing}
    digits, rows = len(str(len(figure.columns))), []
    for index, column in enumerate(figure.columns):
        arc = arcs.get(index)
        verdict = _WRONG if column.tag.is_wrong or (arc and arc.label.is_wrong) else ""
        if index in missing:
            verdict = f"{_WRONG} gold: {_describe(missing[index], figure)}"
        label = arc.label.text if arc else ""
        rows.append([f"{index + 1:>{digits}} {column.form}", column.tag.text, label, verdict])
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    for branches, row in zip(_branches(figure), rows, strict=True):
        cells = zip(row, widths, strict=True)
        yield branches + "  ".join(c + " " * (width - cell_len(c)) for c, width in cells if width)


def _describe(arc: Link, figure: Figure) -> str:
    if arc.start is None:
        return "root"
    return f"{arc.label.text} of {arc.start + 1} {figure.columns[arc.start].form}".lstrip()


def _branches(figure: Figure) -> list[str]:
    """What stands to the left of each word: a vertical line a head, with arrows to dependents."""
    heads = [0] * len(figure.columns)
    for arc in figure.arcs:
        heads[arc.end] = 0 if arc.start is None else arc.start + 1
    dependents = dependents_of(heads)
    # A row is a list of two-cell pieces that grows leftwards from its word.
    rows: list[list[str]] = [[] for _ in range(len(heads) + 1)]
    own_line = [0] * len(rows)

    def reach(word: int, level: int, corner: str, is_arrow: bool) -> None:
        """Join a word to a line, passing under any other lines in between."""
        row, stop = rows[word], own_line[word]
        row += ["  "] * (level - len(row))
        row[stop:] = [piece.replace(" ", "─") for piece in row[stop:]] + [corner + "─"]
        if is_arrow:
            row[stop] = row[stop][0] + "▸"

    for head in reversed(top_down(dependents)):
        if family := {*dependents[head]}:
            first, last = min(head, *family), max(head, *family)
            level = max(map(len, rows[first : last + 1]))
            if level >= _MOST_LINES:
                return [f"{head:>{len(str(len(heads)))}} ─▸ " for head in heads]
            for word in range(first, last + 1):
                if word == head or word in family:
                    reach(word, level, _CORNERS[word > first, word < last], word != head)
                else:
                    rows[word] += ["  "] * (level - len(rows[word])) + ["│ "]
            own_line[head] = level + 1
    depth = max(map(len, rows))
    for arc in figure.arcs:
        if arc.start is None:
            reach(arc.end + 1, depth, "─", is_arrow=True)
    margin = 2 * max(map(len, rows))
    return ["".join(reversed(row)).rjust(margin) + " " * (margin > 0) for row in rows[1:]]


def _phrase_lines(figure: Figure, tree: Constituent) -> Iterator[str]:
    """A first child follows its parent on the same line, and its sisters hang below it."""
    columns = iter(figure.columns)
    # For each open phrase: the width of its label, and what stands below that label.
    widths: list[int] = []
    indents: list[str] = []
    line: list[str] = []
    waiting = [(tree, 0, True, True)]
    while waiting:
        node, depth, is_first, is_last = waiting.pop()
        del widths[depth:], indents[max(depth - 1, 0) :]
        if depth:
            if is_first:
                line.append(" ─ " if is_last else " ┬ ")
            else:
                line = [_margin(indents), " " * widths[-1], " ╰ " if is_last else " ├ "]
            indents.append(" " * widths[-1] + ("   " if is_last else " │ "))
        if node.is_leaf:
            form, tag, _ = next(columns)
            yield "".join([*line, _WRONG * tag.is_wrong, tag.text, "  " * bool(tag.text), form])
            continue
        if depth and depth % _LEVELS_INDENTED == 0:
            yield "".join([*line, "…"])
            line = [_margin(indents)]
        label = figure.label_of(node)
        line.append(_WRONG * label.is_wrong + label.text)
        widths.append(cell_len(line[-1]))
        last = len(node.children) - 1
        waiting += [(node.children[i], depth + 1, i == 0, i == last) for i in range(last, -1, -1)]
    for bracket in figure.missing:
        yield f"{_WRONG} missing: {bracket.label.text} over {_quote(bracket, figure)}"


def _margin(indents: list[str]) -> str:
    hidden = len(indents) - len(indents) % _LEVELS_INDENTED
    return f"[+{hidden}] " * (hidden > 0) + "".join(indents[hidden:])


def _quote(bracket: Link, figure: Figure) -> str:
    forms = [column.form for column in figure.columns[bracket.start : bracket.end + 1]]
    return " ".join(forms if len(forms) < 8 else [*forms[:3], "…", *forms[-3:]])
