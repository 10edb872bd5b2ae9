"""Trees as a LaTeX document: tikz-dependency for arcs, and forest for phrases."""

import re
from collections.abc import Iterable, Iterator

from treeshift.drawing.figure import Figure, Label, Link
from treeshift.drawing.pages import framed
from treeshift.trees import Constituent

_ESCAPES = {character: f"\\{character}" for character in "#$%_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    "|": r"\textbar{}",
    "&": r"\symbol{38}",  # In tikz-dependency, `\&` parts the words.
    "≠": r"\ensuremath{\neq}",
}
_LIGATURE = re.compile(r"([-',<>])(?=\1)")


def latex_document(figures: Iterable[Figure]) -> Iterator[str]:
    """A page for each sentence. Each environment can be pasted into a paper as it is."""
    pages = (
        _dependency(each) if each.tree is None else _forest(each, each.tree) for each in figures
    )
    return framed("document.tex", ("\n".join(["", *lines, ""]) for lines in pages))


def _text(text: str) -> str:
    """Escape text and put it in braces, so that no bracket, comma or `=` is taken for an option."""
    return "{" + _LIGATURE.sub(r"\1\\kern0pt{}", text.translate(str.maketrans(_ESCAPES))) + "}"


def _label(label: Label) -> str:
    return f"{{\\textcolor{{red}}{_text(label.text)}}}" if label.is_wrong else _text(label.text)


def _dependency(figure: Figure) -> Iterator[str]:
    yield r"\begin{dependency}"
    yield r"  \begin{deptext}[column sep=1em]"
    yield "    " + r" \& ".join(_text(column.form) for column in figure.columns) + r" \\"
    tags = (f"{{\\scriptsize{_label(column.tag)}}}" for column in figure.columns)
    yield "    " + r" \& ".join(tags) + r" \\"
    yield r"  \end{deptext}"
    yield from (_arc(arc, "[edge style=red]" if arc.is_wrong else "") for arc in figure.arcs)
    yield from (_arc(arc, "[edge below, edge style=dashed]") for arc in figure.missing)
    yield r"\end{dependency}"


def _arc(arc: Link, options: str) -> str:
    command, head = ("deproot", "") if arc.start is None else ("depedge", f"{{{arc.start + 1}}}")
    return f"  \\{command}{options}{head}{{{arc.end + 1}}}{_label(arc.label)}"


def _forest(figure: Figure, tree: Constituent) -> Iterator[str]:
    columns, built = iter(figure.columns), list[str]()
    for node in tree.bottom_up():
        if node.is_leaf:
            column = next(columns)
            built.append(f"[{_label(column.tag)} [{_text(column.form)}]]")
        else:
            children = " ".join(built[-len(node.children) :])
            built[-len(node.children) :] = [f"[{_label(figure.label_of(node))} {children}]"]
    yield r"\begin{forest}"
    yield f"  {built[0]}"
    yield r"\end{forest}"
