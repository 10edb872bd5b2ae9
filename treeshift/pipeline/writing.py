"""An annotated document as sentences with their trees, or as the bytes of a format."""

import re

from treeshift import formats
from treeshift.batches.batch import UPOS, XPOS
from treeshift.errors import InputError
from treeshift.formats.conll import replace_comments
from treeshift.formats.faults import OnError, report
from treeshift.pipeline.numbering import Rendered
from treeshift.stages.document import Document
from treeshift.stages.tokenizer.layout import UNNUMBERED
from treeshift.trees import BLANK, Sentence
from treeshift.trees.spans import all_tokens

_RANKING = re.compile(r"# rank = \d+|# score = -?\d+\.\d{4}")
"""The comments that `best` adds. Those of an earlier run give way to the new ones."""


def ranked_trees(document: Document) -> list[list[Sentence]]:
    """Make a list of each sentence's trees, best first."""
    sentences = document.sentences()
    groups: list[list[Sentence]] = []
    for sentence, rank in zip(sentences, document.ranks or [1] * len(sentences), strict=True):
        if document.options.offsets:
            _note_offsets(sentence)
        if rank == 1:
            groups.append([])
        groups[-1].append(sentence)
    return groups


def render(document: Document, format: str, on_error: OnError = None) -> Rendered:
    """Write the document. `on_error` may take the sentences that the format cannot hold."""
    options = document.options
    if not options.best and format == "brackets" and document.phrases:
        return Rendered([document.phrases.render(document.as_typed())])
    if not options.best and format == "conllu" and not (document.phrases or options.offsets):
        data = document.as_typed().render()
        return Rendered.of_whole(data) if document.split else Rendered([data])
    # Malt-TAB has one column for tags, and it must be the one that the input filled.
    texts, given = [], document.given
    if format == "malttab" and given.is_blank(XPOS).all() and not given.is_blank(UPOS).any():
        document.batch = document.batch.without(XPOS)
    for trees in ranked_trees(document):
        try:
            if options.best:
                texts.append("".join(_with_rank(t, n, format) for n, t in enumerate(trees, 1)))
            else:
                texts.append(formats.render(trees[0], format, UNNUMBERED))
        except InputError as error:
            report(error, on_error)
    has_gaps = document.split or format == "csv"
    return Rendered.of_sentences(texts) if has_gaps else Rendered(["".join(texts).encode()])


def _note_offsets(sentence: Sentence) -> None:
    """Put `TokenRange` in each token's MISC. A token of several words has a line of its own."""
    words, lines = sentence.words, sentence.other_lines
    for first, end, _, misc in list(all_tokens(words, lines)):
        if (opening := words[first].offsets) and (closing := words[end - 1].offsets):
            kept = [note for note in misc.split("|") if not note.startswith((BLANK, "TokenRange="))]
            new = "|".join([*kept, f"TokenRange={opening[0]}:{closing[1]}"])
            if end == first + 1:
                words[first].misc = new
            else:
                at = [line.partition("\t")[0] for _, line in lines].index(f"{first + 1}-{end}")
                lines[at] = first, lines[at][1].removesuffix(misc) + new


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
