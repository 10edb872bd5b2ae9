"""Reading, writing and converting treebanks and text."""

import io
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from typing import IO, Any

from treeshift.errors import InputError, UsageError, unknown
from treeshift.formats import brackets, conll, jsonl, malttab, plain, tables
from treeshift.formats.blocks import WRITTEN, check_format, read_block
from treeshift.formats.blocks import blocks as _blocks
from treeshift.formats.cutting import WORD_A_LINE
from treeshift.formats.detection import format_of_suffix
from treeshift.formats.faults import OnError
from treeshift.formats.output import open_output, writing_to
from treeshift.formats.source import NameOrPath, Place, Places, Source, name_of, read_text, sources
from treeshift.progress import log
from treeshift.trees import BLANK, Constituent, Sentence
from treeshift.trees.conversion import LABEL_SETS, with_dependencies
from treeshift.trees.dependencies import check_tree
from treeshift.trees.heads import TREES_TO_CHOOSE_RULES, HeadRules, choose_rules, packaged_rules
from treeshift.trees.preparation import prepare

_COLUMNAR = (*WORD_A_LINE, "csv")
_RENDERERS: dict[str, Callable[[Sentence], str]] = {
    "conllu": conll.render_conllu,
    "conllx": conll.render_conllx,
    "brackets": brackets.render,
    "tagged": lambda sentence: plain.render_tokens(sentence, with_tags=True),
    "tokens": plain.render_tokens,
    "text": plain.render_text,
    "malttab": malttab.render,
    "lines": plain.render_text,
    "jsonl": jsonl.render,
}


def read(
    source: Places, format: str | None = None, encoding: str | None = None
) -> Iterator[Sentence]:
    """Stream the sentences of a file, a folder, an open stream or `-`, or of several."""
    return (brackets.with_noted_tree(each) for each in read_literally(source, format, encoding))


def read_literally(
    source: Places, format: str | None, encoding: str | None, on_error: OnError = None
) -> Iterator[Sentence]:
    """Do as `read` does, but leave a tree that CoNLL-U holds in its comment, which is faster."""
    check_format(format)
    found = (block for each in sources(source, encoding, format) for block in _blocks(each, format))
    return (sentence for block in found for sentence in read_block(block, on_error=on_error))


def literal_trees(source: Source) -> Iterator[tuple[Constituent, int]]:
    """Every tree as typed, with its line: the wrapper keeps its label, and `()` is a tree."""
    for block in _blocks(source, "brackets"):
        if block.fault:
            raise InputError(block.fault, block.source, block.line)
        text = block.data.decode()
        for tree, _, line, _ in brackets.literal(text, block.source, block.line, None):
            yield tree, line


def render(sentence: Sentence, format: str, number: str = "") -> str:
    """The sentence as a file holds it, line ends included. Columns get a parsed tree's heads."""
    check_format(format, WRITTEN)
    if not sentence.words:
        raise sentence.error("cannot write a sentence that has no words")
    tree_has_heads = sentence.tree is not None and sentence.tree.head_child is not None
    if format in _COLUMNAR and tree_has_heads and all(word.head is None for word in sentence.words):
        sentence = with_dependencies(sentence, None)
    return tables.render(sentence, number) if format == "csv" else _RENDERERS[format](sentence)


def write(
    sentences: Iterable[Sentence] | Sentence, target: Place, format: str | None = None
) -> None:
    """Write to a path, an open stream or `-`. A file is replaced only once all is written.

    With no format, sentences that have trees are written as brackets and others as CoNLL-U,
    unless the name's suffix says otherwise.
    """
    check_format(format, WRITTEN)
    name = name_of(target, "write")
    format = format or _format_for(name)
    opened = open_output(target) if isinstance(target, str | os.PathLike) else nullcontext(target)
    with writing_to(name), opened as stream:
        _write_to(stream, [sentences] if isinstance(sentences, Sentence) else sentences, format)


def _format_for(name: str) -> str | None:
    suffix = os.path.splitext(name.lower().removesuffix(".gz"))[1]
    if suffix.startswith(".conll"):
        return "conllx" if suffix == ".conllx" else "conllu"
    return format_of_suffix(name) if format_of_suffix(name) in WRITTEN else None


def _write_to(stream: IO[Any], sentences: Iterable[Sentence], format: str | None) -> None:
    takes_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
    if format == "csv":
        stream.write(tables.HEADER if takes_text else tables.HEADER.encode())
    for number, sentence in enumerate(sentences, 1):
        if not isinstance(sentence, Sentence):
            raise UsageError(f"expected a Sentence to write, not {type(sentence).__name__}")
        format = format or ("conllu" if sentence._main_tree is None else "brackets")
        text = render(sentence, format, str(number))
        try:
            stream.write(text if takes_text else text.encode())
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            raise sentence.error(f"cannot write {character!a} in {error.encoding}") from None


def convert(
    source: Places,
    output: Place = "-",
    *,
    to: str,
    format: str | None = None,
    head_rules: str | os.PathLike[str] | None = None,
    labels: str = "B",
    encoding: str | None = None,
) -> None:
    """Rewrite files in the format `to`. Brackets become dependencies by head rules.

    With no `head_rules`, the first trees choose them. `labels` is Nivre and Scholz's set G or B.
    """
    if labels not in LABEL_SETS:
        raise UsageError(unknown("label set", labels, LABEL_SETS))
    rules = None if head_rules is None else load_head_rules(head_rules)
    sentences = read(source, format, encoding)
    if to in _COLUMNAR:
        sentences = _as_dependencies(sentences, rules, labels)
    write(sentences, output, to)


def _as_dependencies(
    sentences: Iterator[Sentence], rules: HeadRules | None, labels: str
) -> Iterator[Sentence]:
    for sentence in sentences:
        if sentence._main_tree is None:
            if all(word.head is not None and word.deprel != BLANK for word in sentence.words):
                check_tree(sentence)
            yield sentence
        elif rules is not None:
            yield with_dependencies(sentence, rules, labels)
        else:
            first = [sentence, *itertools.islice(sentences, TREES_TO_CHOOSE_RULES)]
            rules, note = choose_rules(prepare(each.tree) for each in first if each.tree)
            if note:
                log.warning("%s", note)
            yield from _as_dependencies(iter(first), rules, labels)
            del first


def load_head_rules(name_or_path: NameOrPath) -> HeadRules:
    """A packaged table of head rules, or else the file at that path."""
    name, packaged = os.fspath(name_or_path), packaged_rules()
    is_name = isinstance(name_or_path, str) and "." not in name and not os.path.dirname(name)
    if is_name and name not in packaged and not os.path.exists(name):
        raise UsageError(unknown("head rules", name, packaged) + ", or give a file")
    return HeadRules.parse(read_text(packaged.get(name, name) if is_name else name), name)
