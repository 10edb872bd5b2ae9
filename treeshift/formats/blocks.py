"""Input cut into runs of whole sentences, which can be read in any order and any process."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

from treeshift.errors import InputError, UsageError, unknown, warn
from treeshift.formats import brackets, conll, cutting, malttab, plain, psd
from treeshift.formats.detection import doubting_prose
from treeshift.formats.encodings import count_lines
from treeshift.formats.excerpts import BREAK, Excerpt, Joints, excerpts_of
from treeshift.formats.faults import CONVERT, OnError, report
from treeshift.formats.source import TABLES, TEXTS, Source
from treeshift.formats.tables import Delimited, documents, json_rows, parquet_rows
from treeshift.trees import Sentence

FORMATS = ("conllu", "conllx", "brackets", "tagged", "tokens", "text", "malttab", "lines", "jsonl")
WRITTEN, READ = (*FORMATS, "csv"), (*FORMATS, "csv", "tsv", "parquet", "markdown", "html")

UNTOKENISED = (*TEXTS, "lines")
"""The formats whose words a model has to find. A block is only ever `text` or `lines`."""

PARAGRAPH_BYTES = 2**17
"""A longer paragraph is cut, so that memory does not grow with it."""

_LARGE_READ = 2**19
"""CoNLL takes this much to hold as many words as a usual read of another format does."""

_PROMPT_BYTES = 2**20
"""The end of a sentence up to this size is looked for after every read."""

_LINES = re.compile(r"(?m)^[ \t]*+[^ \t\n].*+(?:\n[ \t]*+[^ \t\n].*+)*+")
_BLANK_START = re.compile(rb"[ \t]*+\n")


@dataclass(frozen=True, slots=True)
class Block:
    """UTF-8 with LF line ends, which begins on line `line` of `source`.

    For `text` and `lines` only, `offset` counts the source's characters before the block, and
    `begins_paragraph` is false where a paragraph was cut. A block with a `fault` has no data, and
    stands for a sentence that is past a limit. `columns` are those of Malt-TAB or CoNLL-U Plus.
    `doc_id` names the document that it begins in. With `joints`, `offset` counts joined excerpts.
    """

    data: bytes = field(repr=False)
    format: str
    source: str
    line: int
    offset: int = 0
    begins_paragraph: bool = True
    fault: str | None = None
    columns: tuple[str, ...] = ()
    begins_document: bool = False
    doc_id: str | None = None
    joints: Joints | None = field(default=None, repr=False)


def check_format(format: str | None, choices: tuple[str, ...] = READ) -> None:
    if format is not None and format not in choices:
        raise UsageError(unknown("format", str(format), choices))


def blocks(source: Source, format: str | None = None, *, large: bool = False) -> Iterator[Block]:
    """All of the source, each sentence as soon as its end has arrived.

    `large` blocks suit a reader that makes no object for each word.
    """
    check_format(format)
    is_guessed, chunks, name = format is None, source.chunks(), source.name
    format = format or source.format
    if large and format in ("conllu", "conllx"):
        source.read_bytes = _LARGE_READ
    if source.columns or (format in TABLES and format != "jsonl"):
        return _table_blocks(source, format)
    if format in ("markdown", "html"):
        if not (excerpts := excerpts_of(b"".join(chunks).decode(), format, name)):
            warn("this holds no prose, and so no sentences", name)
        return excerpt_blocks(excerpts, format, name)
    if format in UNTOKENISED:
        return _prose_blocks(doubting_prose(chunks, name) if is_guessed else chunks, format, name)
    if format == "brackets":
        return _noting_oddities(_sentence_blocks(psd.without_comments(chunks, name), format, name))
    found = _sentence_blocks(chunks, format, name)
    if format == "malttab":
        return _with_tag_column(found)
    return _with_doc_ids(_with_declared_columns(found)) if format in cutting.WORD_A_LINE else found


def excerpt_blocks(excerpts: list[Excerpt], format: str, name: str) -> Iterator[Block]:
    """Join the excerpts, and cut them as running text."""
    texts = [text for text, _ in excerpts]
    joints = Joints([0, *accumulate(map(len, texts))], [origin for _, origin in excerpts])
    data = "".join([*texts, BREAK]).encode()
    chunks = (data[at : at + PARAGRAPH_BYTES] for at in range(0, len(data), PARAGRAPH_BYTES))
    for block in _prose_blocks(chunks, format, name):
        end = block.offset + _characters(block.data)
        yield replace(block, joints=joints.within(block.offset, end))


def _table_blocks(source: Source, format: str) -> Iterator[Block]:
    """`format` may be that of the table, or that of its cells."""
    check_format(format, (*TABLES, *UNTOKENISED))
    kind, cells = (format, "text") if format in TABLES else (source.format, format)
    read = json_rows if kind == "jsonl" else Delimited(source, kind).rows
    runs = _sentence_blocks(source.chunks(), kind, source.name)
    groups = ([(r.line, r.fault)] if r.fault else [*read(r.data.decode(), r.line)] for r in runs)
    for each in documents(parquet_rows(source) if kind == "parquet" else groups, source, cells):
        if isinstance(each, InputError):
            yield Block(b"", "text", source.name, each.line or 1, fault=each.problem)
        elif each:
            yield from excerpt_blocks(each, cells, source.name)


def read_block(block: Block, *, arcs: bool = True, on_error: OnError = None) -> Iterator[Sentence]:
    """The block's sentences. Without `arcs`, HEAD is not looked at."""
    if block.fault:
        report(InputError(block.fault, block.source, block.line), on_error)
    text = block.data.decode()
    if block.format in cutting.WORD_A_LINE:
        found = conll.read(text, block.source, block.line, arcs, on_error, _standardiser(block))
        return conll.in_documents(found, block.doc_id)
    if block.format == "brackets":
        return brackets.read(text, block.source, block.line, on_error)
    if block.format in ("jsonl", "tagged", "tokens"):
        return plain.read(text, block.source, block.line, block.format, on_error)
    if content := text.lstrip():
        raise InputError(
            "this is running text, not a treebank: it needs `parse` or `trace -m` to split it "
            f"(--from reads a sentence a line as tokens or tagged); if it is no prose, {CONVERT}",
            block.source,
            block.line + text.count("\n", 0, len(text) - len(content)),
        )
    return iter(())


def place_in_source(sentences: list[Sentence], block: Block) -> None:
    """Give the sentences of running text their lines and documents, and words their own offsets."""
    text, line, counted = block.data.decode(), block.line, 0
    for sentence in sentences:
        start = (sentence.words[0].offsets or (0, 0))[0]
        if block.joints:
            (origin,) = block.joints.within(start, start + 1).origins
            line, sentence.doc_id = origin.line, origin.doc_id or block.doc_id
            for word in sentence.words:
                word.offsets = word.offsets and block.joints.in_source(*word.offsets)
        else:
            line += text.count("\n", counted, counted := start - block.offset)
        sentence.source, sentence.line, sentence.one_line = block.source, line, True


def as_conllu(block: Block) -> bytes | None:
    """The block in CoNLL's ten columns, line for line, if that takes no `read_block`."""
    if block.fault or block.format not in cutting.WORD_A_LINE:
        return None
    if not (standardise := _standardiser(block)):
        return block.data
    text = block.data.decode()
    with suppress(InputError):
        return _LINES.sub(lambda run: "\n".join(standardise(run[0].split("\n"), 1)), text).encode()
    return None


def _standardiser(block: Block) -> conll.Standardiser:
    if block.format == "malttab":
        return partial(malttab.standard_lines, block.columns, block.source)
    return partial(conll.standard_lines, block.columns, block.source) if block.columns else None


def _with_tag_column(found: Iterable[Block]) -> Iterator[Block]:
    columns: tuple[str, ...] = ()
    for block in found:
        if not columns and block.data.strip():
            columns = malttab.columns_of(block.data.decode())
        yield replace(block, columns=columns)


def _with_declared_columns(found: Iterable[Block]) -> Iterator[Block]:
    """Cut where CoNLL-U Plus declares its columns, and drop that line, which will not be true."""
    columns: tuple[str, ...] = ()
    for block in found:
        data, line, held, done = block.data, block.line, b"", 0
        declarations = conll.DECLARATION.finditer(data) if b"global.columns" in data else ()
        for match in declarations:
            held, done = held + data[done : match.start()], match.end()
            if cut := cutting.after_conll_sentence(held):
                yield replace(block, data=held[:cut], line=line, columns=columns)
                held, line = held[cut:], line + count_lines(held[:cut])
            at = line + count_lines(held)
            columns = conll.declared_columns(match[1].decode(), block.source, at)
            held, line = (held, line + 1) if columns else (held + match[0], line)
        yield replace(block, data=held + data[done:], line=line, columns=columns)


def _with_doc_ids(found: Iterable[Block]) -> Iterator[Block]:
    doc_id = None
    for block in found:
        yield replace(block, doc_id=doc_id)
        last = block.data[block.data.rfind(b"\n# newdoc") + 1 :].partition(b"\n")[0]
        doc_id = opening[1] if (opening := conll.NEW_DOCUMENT.match(last.decode())) else doc_id


def _noting_oddities(found: Iterable[Block]) -> Iterator[Block]:
    """The count is made here, since blocks may be read in other processes."""
    count, first = 0, None
    for number, block in enumerate(found):
        if not number and psd.has_lemmas_in_leaves(block.data):
            warn("the leaves look like form-lemma, but each is read as one word", block.source)
        lines = brackets.repaired_lines(block.data, block.line)
        count, first = count + len(lines), first or min(lines, default=None)
        yield block
    if count:
        trees = f"{count:,} trees, of which the first" if count > 1 else "1 tree, which"
        problem = "an inner bracket had no label, and its children now stand in its place"
        warn(f"repaired {trees} begins here: {problem}", block.source, first)


def _with_paragraphs(found: Iterable[Block]) -> Iterator[Block]:
    """As in running text, a blank line ends a paragraph, wherever the reads happened to end."""
    after_blank = True
    for block in found:
        data = block.data
        yield replace(block, begins_paragraph=after_blank or bool(_BLANK_START.match(data)))
        after_blank = bool(_BLANK_START.match(data, data.rfind(b"\n", 0, -1) + 1))


def _sentence_blocks(chunks: Iterable[bytes], format: str, name: str) -> Iterator[Block]:
    def block(data: bytes) -> Block:
        return Block(data if format == "lines" else _unmarked(data), format, name, line, offset)

    line, offset = 1, 0
    passed: bytes | None = None  # The last byte passed over, within a sentence past a limit.
    for data in _sentence_runs(chunks, format):
        while data:
            end = len(data)
            if passed is not None:
                found = cutting.after_first_sentence(passed + data, format)
                end, passed = (found - 1, None) if found else (end, data[-1:])
            elif fault := cutting.overlong(data, format):
                (end, problem), passed = fault, b"-"
                if before := cutting.after_last_sentence(data[:end], format):
                    yield block(data[:before])
                yield Block(b"", format, name, line + count_lines(data[:end]), fault=problem)
            else:
                yield block(data)
            line += count_lines(data[:end])
            offset += _characters(data[:end]) if format == "lines" else 0
            data = data[end:]


def _characters(data: bytes) -> int:
    return len(data) if data.isascii() else len(data.decode())


def _unmarked(data: bytes) -> bytes:
    """Files joined with `cat` keep their byte-order marks."""
    if b"\xef" not in data:
        return data
    return data.removeprefix(BOM_UTF8).replace(b"\n" + BOM_UTF8, b"\n")


def _sentence_runs(chunks: Iterable[bytes], format: str) -> Iterator[bytes]:
    """Runs of whole sentences; one may instead end within a sentence that is past a limit."""
    waiting: list[bytes] = []
    size = next_try = 0
    for chunk in chunks:
        waiting.append(chunk)
        size += len(chunk)
        if size < next_try:
            continue
        data = b"".join(waiting)
        cut = cutting.after_last_sentence(data, format)
        if not cut and size > _PROMPT_BYTES:
            if cutting.overlong(data, format):
                cut = len(data.rstrip(b" \t")) or size  # Spaces may begin a blank line.
            else:
                cut = cutting.after_runaway(data, format)
        if cut:
            yield data[:cut]
        waiting, size = [data[cut:]], size - cut
        # Searching a huge sentence anew for each chunk would take quadratic time.
        next_try = size * 3 // 2 if size > _PROMPT_BYTES else 0
    if size:
        yield b"".join(waiting)


def _prose_blocks(chunks: Iterable[bytes], format: str, name: str) -> Iterator[Block]:
    if format == "lines":
        yield from _with_paragraphs(_sentence_blocks(chunks, format, name))
        return
    # One byte before the waiting text is kept, to show whether that text begins a line.
    data, line, offset, begins_paragraph = b"\n", 1, 0, True
    for chunk in chunks:
        data += chunk
        while (blank := cutting.after_blank_line(data, PARAGRAPH_BYTES)) or data[PARAGRAPH_BYTES:]:
            cut = blank or _cut_in_paragraph(data)
            text, data = data[1:cut], data[cut - 1 :]
            yield Block(text, "text", name, line, offset, begins_paragraph)
            line, offset = line + count_lines(text), offset + _characters(text)
            begins_paragraph = bool(blank)
    if data[1:]:
        yield Block(data[1:], "text", name, line, offset, begins_paragraph)


def _cut_in_paragraph(data: bytes) -> int:
    """The place likeliest to be the end of a sentence."""
    for separator in (b".\n", "。".encode(), b". ", b"\n", b" ", b"\t"):
        if (start := data.rfind(separator, PARAGRAPH_BYTES // 2, PARAGRAPH_BYTES)) >= 0:
            return start + len(separator)
    cut = PARAGRAPH_BYTES
    while data[cut] & 0xC0 == 0x80:  # The inside of a character.
        cut -= 1
    return cut
