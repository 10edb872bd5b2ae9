"""Input cut into runs of whole sentences, which can be read in any order and any process."""

import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from treeshift import limits
from treeshift.errors import InputError, UsageError, unknown, warn
from treeshift.formats import brackets, conll, conllu_plus, cutting, jsonl, malttab, plain, psd
from treeshift.formats.encodings import CHUNK_BYTES, count_lines
from treeshift.formats.faults import OnError, report
from treeshift.formats.source import Source
from treeshift.trees.sentence import Sentence

FORMATS = ("conllu", "conllx", "brackets", "tagged", "tokens", "text", "malttab", "lines", "jsonl")

UNTOKENISED = ("text", "lines")
"""The formats whose words a model has to find."""

PARAGRAPH_BYTES = 2**17
"""A longer paragraph is cut, so that memory does not grow with it."""

_LARGE_READS = {"conllu": 2**19, "conllx": 2**19}
"""CoNLL takes this much to hold as many words as a usual read of another format does."""

_PROMPT_BYTES = 2**20
"""The end of a sentence up to this size is looked for after every read."""

_BLANK_START = re.compile(rb"[ \t]*+\n")


@dataclass(frozen=True, slots=True)
class Block:
    """UTF-8 with LF line ends, which begins on line `line` of `source`.

    For `text` and `lines` only, `offset` counts the source's characters before the block, and
    `begins_paragraph` is false where a paragraph was cut. A block with a `fault` has no data, and
    stands for a sentence that is past a limit. `columns` are those of Malt-TAB or CoNLL-U Plus.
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


def check_format(format: str) -> str:
    if format not in FORMATS:
        raise UsageError(unknown("format", str(format), FORMATS))
    return format


def blocks(source: Source, format: str | None = None, *, large: bool = False) -> Iterator[Block]:
    """All of the source, each sentence as soon as its end has arrived.

    `large` blocks suit a reader that makes no object for each word.
    """
    format = source.format if format is None else check_format(format)
    if large:
        source.read_bytes = _LARGE_READS.get(format, CHUNK_BYTES)
    if format == "text":
        return _text_blocks(source)
    if format == "brackets":
        chunks = psd.without_comments(source.chunks(), source.name)
        return _noting_repairs(_sentence_blocks(chunks, format, source.name))
    found = _sentence_blocks(source.chunks(), format, source.name)
    if format == "lines":
        return _with_paragraphs(found)
    if format == "malttab":
        return _with_tag_column(found)
    return _with_declared_columns(found) if format in cutting.WORD_A_LINE else found


def read_block(block: Block, *, arcs: bool = True, on_error: OnError = None) -> Iterator[Sentence]:
    """The block's sentences. Without `arcs`, HEAD is not looked at."""
    if block.fault:
        report(InputError(block.fault, block.source, block.line), on_error)
    text = block.data.decode()
    if block.format in cutting.WORD_A_LINE:
        return conll.read(text, block.source, block.line, arcs, on_error, _standardiser(block))
    if block.format == "brackets":
        return brackets.read(text, block.source, block.line, on_error)
    if block.format == "jsonl":
        return jsonl.read(text, block.source, block.line, on_error)
    if block.format in ("tagged", "tokens"):
        return plain.read(text, block.source, block.line, block.format == "tagged", on_error)
    if content := text.lstrip():
        raise InputError(
            "this is running text, not a treebank: it needs `parse` or `trace -m` to split it "
            "(verbs that take --from can read a sentence a line as tokens or tagged)",
            block.source,
            block.line + text.count("\n", 0, len(text) - len(content)),
        )
    return iter(())


def as_conllu(block: Block) -> bytes | None:
    """The block in CoNLL's ten columns, line for line, if that takes no `read_block`."""
    if block.fault or block.format not in cutting.WORD_A_LINE:
        return None
    if (standardise := _standardiser(block)) is None:
        return block.data
    text = conll.standardised(block.data.decode(), standardise)
    return None if text is None else text.encode()


def _standardiser(block: Block) -> conll.Standardiser | None:
    if block.format == "malttab":
        return partial(malttab.standard_lines, block.columns)
    return partial(conllu_plus.standard_lines, block.columns) if block.columns else None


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
        for match in conllu_plus.DECLARATION.finditer(data) if b"global.columns" in data else ():
            held, done = held + data[done : match.start()], match.end()
            if cut := cutting.after_conll_sentence(held):
                yield replace(block, data=held[:cut], line=line, columns=columns)
                held, line = held[cut:], line + count_lines(held[:cut])
            at = line + count_lines(held)
            columns = conllu_plus.declared_columns(match[1].decode(), block.source, at)
            held, line = (held, line + 1) if columns else (held + match[0], line)
        yield replace(block, data=held + data[done:], line=line, columns=columns)


def _noting_repairs(found: Iterable[Block]) -> Iterator[Block]:
    """The count is made here, since blocks may be read in other processes."""
    count, first = 0, None
    for block in found:
        lines = brackets.repaired_lines(block.data, block.line)
        count, first = count + len(lines), first or min(lines, default=None)
        yield block
    if count:
        trees = (
            "1 tree, which begins" if count == 1 else f"{count:,} trees, of which the first begins"
        )
        problem = "an inner bracket had no label, and its children now stand in its place"
        warn(f"repaired {trees} here: {problem}", block.source, first)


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
                if before := _last_cut(data[:end], format):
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


def _last_cut(data: bytes, format: str) -> int:
    if format == "brackets":
        return cutting.after_tree(data)
    if format in cutting.WORD_A_LINE:
        return cutting.after_conll_sentence(data)
    return cutting.after_line(data)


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
        cut = _last_cut(data, format)
        if not cut and size > _PROMPT_BYTES:
            if cutting.overlong(data, format):
                cut = len(data.rstrip(b" \t")) or size  # Spaces may begin a blank line.
            else:
                cut = _runaway_cut(data, format)
        if cut:
            yield data[:cut]
        waiting, size = [data[cut:]], size - cut
        # Searching a huge sentence anew for each chunk would take quadratic time.
        next_try = size * 3 // 2 if size > _PROMPT_BYTES else 0
    if size:
        yield b"".join(waiting)


def _runaway_cut(data: bytes, format: str) -> int:
    """Give up on a sentence that cannot end well, and leave its reader to say why."""
    if format == "brackets" and cutting.runaway_tree(data):
        return data.rfind(b"\n(") + 1 or cutting.after_line(data)
    return cutting.after_line(data) if len(data) > 4 * limits.LINE_BYTES else 0


def _text_blocks(source: Source) -> Iterator[Block]:
    line, offset, begins_paragraph = 1, 0, True
    for data, ends_paragraph in _paragraphs(source):
        yield Block(data, "text", source.name, line, offset, begins_paragraph)
        line += count_lines(data)
        offset += _characters(data)
        begins_paragraph = ends_paragraph


def _paragraphs(source: Source) -> Iterator[tuple[bytes, bool]]:
    """Runs of text, and whether each ends at a blank line."""
    # One byte before the waiting text is kept, to show whether that text begins a line.
    data = b"\n"
    for chunk in source.chunks():
        data += chunk
        while True:
            blank = cutting.after_blank_line(data, PARAGRAPH_BYTES)
            if not blank and len(data) <= PARAGRAPH_BYTES:
                break
            cut = blank or _cut_in_paragraph(data)
            yield data[1:cut], bool(blank)
            data = data[cut - 1 :]
    if data[1:]:
        yield data[1:], True


def _cut_in_paragraph(data: bytes) -> int:
    """The place likeliest to be the end of a sentence."""
    for separator in (b".\n", "。".encode(), b". ", b"\n", b" ", b"\t"):
        if (start := data.rfind(separator, PARAGRAPH_BYTES // 2, PARAGRAPH_BYTES)) >= 0:
            return start + len(separator)
    cut = PARAGRAPH_BYTES
    while data[cut] & 0xC0 == 0x80:  # The inside of a character.
        cut -= 1
    return cut
