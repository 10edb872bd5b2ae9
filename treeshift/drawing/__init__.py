"""Pictures of trees: for the terminal, as SVG, as an HTML page or as LaTeX."""

from collections.abc import Iterable, Iterator

from treeshift.drawing.figure import figures
from treeshift.drawing.latex import latex_document
from treeshift.drawing.pages import html_page, svg_document
from treeshift.drawing.terminal import terminal_text
from treeshift.errors import UsageError, unknown
from treeshift.trees import Sentence

Sentences = Sentence | Iterable[Sentence]

_FORMATS = {"text": terminal_text, "svg": svg_document, "html": html_page, "tex": latex_document}


def draw(sentences: Sentences, format: str = "text", gold: Sentences | None = None) -> str:
    """Draw sentences as `text`, `svg`, `html` or `tex`, and mark where they differ from `gold`.

    A sentence with a phrase-structure tree is drawn as constituents, any other as dependencies.
    """
    return "".join(draw_pieces(sentences, format, gold))


def draw_pieces(
    sentences: Sentences, format: str, gold: Sentences | None, files: tuple[str, str] | None = None
) -> Iterator[str]:
    """What `draw` returns, a sentence at a time. SVG waits for the last, to learn its size.

    `files` names the two sides, for the error when one of them runs out.
    """
    if format not in _FORMATS:
        raise UsageError(unknown("picture format", format, _FORMATS))
    references = None if gold is None else _each(gold)
    return _FORMATS[format](figures(_each(sentences), references, files))


def _each(sentences: Sentences) -> Iterator[Sentence]:
    for sentence in sentences if isinstance(sentences, Iterable) else [sentences]:
        if not isinstance(sentence, Sentence):
            kind = type(sentence).__name__
            raise UsageError(f"draw takes sentences, as read and parse give them, not {kind}")
        yield sentence
