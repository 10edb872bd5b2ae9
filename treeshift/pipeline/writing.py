"""An annotated document as sentences with their trees, or as the bytes of a format."""

import re
from collections import Counter
from collections.abc import Hashable

from treeshift import formats
from treeshift.batches.batch import UPOS, XPOS
from treeshift.errors import InputError
from treeshift.formats.brackets import COMMENT
from treeshift.formats.faults import OnError, report
from treeshift.stages.document import Document
from treeshift.stages.tree_parser import Parses
from treeshift.tasks.constraints import restore_given
from treeshift.tasks.contract import Steps
from treeshift.tasks.dependencies import warn_of_stale_deps
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK

_CONSTITUENCY = re.compile(f"# {COMMENT} = .*")
_RANKING = re.compile(r"# rank = \d+|# score = -?\d+\.\d{4}")
"""The comments that `best` adds. Those of an earlier run give way to the new ones."""


def ranked_trees(document: Document) -> list[list[Sentence]]:
    """For each sentence, its best distinct trees."""
    if not document.parses:
        return [[sentence] for sentence in document.tagged_sentences()]
    parses, *others = document.parses
    results = (_ranked if document.options.best or document.options.keep_arcs else _best)(
        document, parses
    )
    if parses.samples:
        _add_confidence(document, parses, results)
    for other in others:
        _add_constituents(document, other, results)
    heads = (word.head for trees in results for word in trees[0].words)
    warn_of_stale_deps(document.given, heads, document.source)
    return results


def _best(document: Document, parses: Parses) -> list[list[Sentence]]:
    sentences, parser = document.tagged_sentences(), parses.parser
    parser.task.build_all(sentences, document.batch, parses.found, parser.labels)
    for sentence, score in zip(sentences, parses.found.scores.tolist(), strict=True):
        sentence.score = score
    return [[sentence] for sentence in sentences]


def _ranked(document: Document, parses: Parses) -> list[list[Sentence]]:
    best = document.options.best or 1
    ranks, task, results = parses.ranks, parses.parser.task, []
    derivations = list(zip(parses.found.split(), parses.found.scores.tolist(), strict=True))
    if ranks > 1 and not document.options.keep_arcs:
        for place, is_excluded in enumerate(parses.is_excluded.tolist()):
            if is_excluded and place % ranks:
                derivations[place] = [], 0.0
    for index, blank in enumerate(document.tagged_sentences()):
        trees: dict[Hashable, Sentence] = {}
        for steps, score in derivations[index * ranks : (index + 1) * ranks]:
            if steps and len(trees) < best:
                tree = blank if ranks == 1 else blank.copy()
                _build(document, parses, tree, steps, index).score = score
                trees.setdefault(ranks == 1 or tuple(task.parts(tree)), tree)
        results.append(list(trees.values()))
        if document.options.best:
            _name_apart(results[-1])
    return results


def _build(
    document: Document, parses: Parses, sentence: Sentence, steps: Steps, index: int
) -> Sentence:
    parses.parser.task.build(sentence, steps, parses.parser.labels)
    if document.options.keep_arcs and parses is document.parses[0]:
        restore_given(sentence, document.sentences()[index], parses.parser.system)
    return sentence


def _add_constituents(document: Document, parses: Parses, results: list[list[Sentence]]) -> None:
    """Beside the dependencies, and as a comment too, so that CoNLL-U holds both."""
    for index, (trees, steps) in enumerate(zip(results, parses.found.split(), strict=True)):
        for tree in trees:
            brackets = formats.render(_build(document, parses, tree, steps, index), "brackets")
            _replace_comments(tree, _CONSTITUENCY, [f"# {COMMENT} = {brackets[:-1]}"])
    if parses.samples:
        _add_confidence(document, parses, results)


def _replace_comments(sentence: Sentence, old: re.Pattern[str], new: list[str]) -> None:
    kept = [(at, line) for at, line in sentence.other_lines if not old.fullmatch(line)]
    place = sum(not at and line.startswith("#") for at, line in kept)
    sentence.other_lines = kept[:place] + [(0, comment) for comment in new] + kept[place:]


def _name_apart(trees: list[Sentence]) -> None:
    """CoNLL-U needs each `sent_id` to be unique, and a document or paragraph to begin once."""
    for rank, tree in enumerate(trees, 1):
        tree.other_lines = [
            (at, f"{line.rstrip()}-best{rank}" if is_id and (rank > 1 or "-best" in line) else line)
            for at, line in tree.other_lines
            if (is_id := line.startswith("# sent_id"))
            or rank == 1
            or not line.startswith(("# newdoc", "# newpar"))
        ]


def _add_confidence(document: Document, parses: Parses, results: list[list[Sentence]]) -> None:
    """A part's probability is its share of the noisy parses (Mejer and Crammer 2012)."""
    task, scratch = parses.parser.task, [trees[0].unparsed() for trees in results]
    votes: list[Counter[Hashable]] = [Counter() for _ in results]
    for found in parses.samples:
        for index, steps in enumerate(found.split()):
            sample = _build(document, parses, scratch[index], steps, index)
            votes[index].update(set(task.parts(sample)))
    for trees, counts in zip(results, votes, strict=True):
        for tree in trees:
            shares = [(counts[part] + 0.5) / (len(parses.samples) + 1) for part in task.parts(tree)]
            task.note_confidence(tree, shares)


def render(document: Document, format: str, on_error: OnError = None) -> bytes:
    """A sentence that the format cannot hold is an error, or goes to `on_error`."""
    options, opening = document.options, _opening(document)
    if not (options.best or options.confidence or options.keep_arcs or options.both):
        plain = _render_plain(document, format)
        if plain is not None:
            return (
                f"{opening}\n".encode() + plain
                if opening and plain and format == "conllu"
                else plain
            )
    texts, given = [], document.given
    # Malt-TAB has one column for tags, and it must be the one that the input filled.
    keeps_upos = format == "malttab" and given.is_blank(XPOS).all() > given.is_blank(UPOS).any()
    for trees in ranked_trees(document):
        if opening and format in ("conllu", "jsonl"):
            trees[0].other_lines.insert(0, (0, opening))
            opening = None
        for word in trees[0].words if keeps_upos else ():
            word.xpos = BLANK
        try:
            texts += [
                _with_rank(tree, rank, format) if options.best else formats.render(tree, format)
                for rank, tree in enumerate(trees, 1)
            ]
        except InputError as error:
            report(error, on_error)
    return "".join(texts).encode()


def _render_plain(document: Document, format: str) -> bytes | None:
    """Without making objects, if the format allows."""
    if not document.parses:
        return document.as_typed().render() if format == "conllu" else None
    parser, found, *_ = document.parses[0]
    if format != parser.task.format:
        return None
    return parser.task.render(document.as_typed(), found, parser.labels, document.source)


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
    _replace_comments(sentence, _RANKING, comments)
    return formats.render(sentence, format)
