"""Pictures of trees: for the terminal, as SVG, as an HTML page or as LaTeX."""

from collections.abc import Iterable, Iterator

from treeshift.drawing.figure import Figure, figures
from treeshift.drawing.latex import latex_document
from treeshift.drawing.pages import html_page, svg_document
from treeshift.drawing.terminal import terminal_text
from treeshift.errors import UsageError, unknown, warn
from treeshift.trees import Sentence

Sentences = Sentence | Iterable[Sentence]

_FORMATS = {"text": terminal_text, "svg": svg_document, "html": html_page, "tex": latex_document}


def draw(
    sentences: Sentences,
    format: str = "text",
    gold: Sentences | None = None,
    *,
    errors: bool = False,
    label: str | None = None,
) -> str:
    """Draw sentences as `text`, `svg`, `html` or `tex`, and mark where they differ from `gold`.

    A sentence with a phrase-structure tree is drawn as constituents, any other as dependencies.
    `errors` keeps only the sentences that differ, and `label` those that differ in that label.
    """
    return "".join(draw_pieces(sentences, format, gold, errors, label))


def draw_pieces(
    sentences: Sentences,
    format: str,
    gold: Sentences | None,
    errors: bool = False,
    label: str | None = None,
    files: tuple[str, str] | None = None,
) -> Iterator[str]:
    """What `draw` returns, a sentence at a time. SVG waits for the last, to learn its size.

    `files` names the two sides, for the error when one of them runs out.
    """
    if format not in _FORMATS:
        raise UsageError(unknown("picture format", format, _FORMATS))
    found = figures(_each(sentences), None if gold is None else _each(gold), files)
    if errors or label:
        if gold is None:
            raise UsageError("--errors and --label need the --gold trees to compare with")
        found = _mistaken(found, label)
    return _FORMATS[format](found)


def _mistaken(found: Iterable[Figure], label: str | None) -> Iterator[Figure]:
    is_empty = True
    for figure in found:
        if any(not label or label in (name, name.partition(":")[0]) for name in figure.mistaken):
            is_empty = False
            yield figure
    if is_empty:
        warn(f"no sentence has an error{f' in {label!r}' if label else ''}, so none is drawn")


def _each(sentences: Sentences) -> Iterator[Sentence]:
    for sentence in sentences if isinstance(sentences, Iterable) else [sentences]:
        if not isinstance(sentence, Sentence):
            kind = type(sentence).__name__
            raise UsageError(f"draw takes sentences, as read and parse give them, not {kind}")
        yield sentence
