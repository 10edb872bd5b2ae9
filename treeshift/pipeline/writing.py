"""An annotated document as sentences with their trees, or as the bytes of a format."""

import re

from treeshift import formats
from treeshift.batches.batch import UPOS, XPOS
from treeshift.errors import InputError
from treeshift.formats.conll import replace_comments
from treeshift.formats.faults import OnError, report
from treeshift.pipeline.numbering import Rendered
from treeshift.stages.document import Document
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK

_RANKING = re.compile(r"# rank = \d+|# score = -?\d+\.\d{4}")
"""The comments that `best` adds. Those of an earlier run give way to the new ones."""


def ranked_trees(document: Document) -> list[list[Sentence]]:
    """Make a list of each sentence's trees, best first."""
    sentences = document.sentences()
    groups: list[list[Sentence]] = []
    for sentence, rank in zip(sentences, document.ranks or [1] * len(sentences), strict=True):
        if rank == 1:
            groups.append([])
        groups[-1].append(sentence)
    return groups


def render(document: Document, format: str, on_error: OnError = None) -> Rendered:
    """Write the document. `on_error` may take the sentences that the format cannot hold."""
    options, opening = document.options, _opening(document)
    if not options.best and format == "brackets" and document.phrases:
        return Rendered([document.phrases.render(document.as_typed())])
    if not options.best and format == "conllu" and not document.phrases:
        data = document.as_typed().render()
        data = f"{opening}\n".encode() + data if opening and data else data
        return Rendered.of_whole(data) if document.split else Rendered([data])
    texts, given = [], document.given
    # Malt-TAB has one column for tags, and it must be the one that the input filled.
    keeps_upos = (
        format == "malttab" and given.is_blank(XPOS).all() and not given.is_blank(UPOS).any()
    )
    for trees in ranked_trees(document):
        if opening and format in ("conllu", "jsonl"):
            trees[0].other_lines.insert(0, (0, opening))
            opening = None
        if keeps_upos:
            for word in trees[0].words:
                word.xpos = BLANK
        try:
            if options.best:
                texts.append(
                    "".join(_with_rank(t, rank, format) for rank, t in enumerate(trees, 1))
                )
            else:
                texts.append(formats.render(trees[0], format))
        except InputError as error:
            report(error, on_error)
    return Rendered.of_sentences(texts) if document.split else Rendered(["".join(texts).encode()])


def _opening(document: Document) -> str | None:
    if document.block and document.block.begins_document:
        name = document.block.source.encode(errors="backslashreplace").decode()
        return f"# newdoc id = {' '.join(name.split())}"
    return None


def _with_rank(sentence: Sentence, rank: int, format: str) -> str:
    comments = [f"# rank = {rank}", f"# score = {sentence.score:.4f}"]
    if format == "conllx":  # It has no comments, so the first word's last column stands in.
        first, rest = formats.render(sentence, format).split("\n", 1)
        columns, _, last = first.rpartition("\t")
        notes = [note for note in last.split("|") if not note.startswith(("_", "Rank=", "Score="))]
        notes += [f"Rank={rank}", f"Score={sentence.score:.4f}"]
        return f"{columns}\t{'|'.join(notes)}\n{rest}"
    if format == "brackets":
        return "\n".join([*comments, formats.render(sentence, format)])
    replace_comments(sentence, _RANKING, comments)
    return formats.render(sentence, format)
