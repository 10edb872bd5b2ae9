"""Input cut into runs of whole sentences, which can be read in any order and any process."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from dataclasses import dataclass, field

from treeshift import limits
from treeshift.errors import InputError, UsageError, unknown
from treeshift.formats import brackets, conll, cutting, plain
from treeshift.formats.decoding import CHUNK_BYTES, count_lines
from treeshift.formats.faults import OnError
from treeshift.formats.source import Source
from treeshift.trees.sentence import Sentence

FORMATS = ("conllu", "conllx", "brackets", "tagged", "tokens", "text")


@dataclass(frozen=True, slots=True)
class Block:
    """UTF-8 with LF line ends, which begins on line `line` of `source`.

    For `text` only, `offset` counts the source's characters before the block, and
    `begins_paragraph` is false where a long paragraph had to be cut.
    """

    data: bytes = field(repr=False)
    format: str
    source: str
    line: int
    offset: int = 0
    begins_paragraph: bool = True


def check_format(format: str) -> str:
    if format not in FORMATS:
        raise UsageError(unknown("format", str(format), FORMATS))
    return format


def blocks(source: Source, format: str | None = None) -> Iterator[Block]:
    """All of the source, each sentence as soon as its end has arrived."""
    format = source.format if format is None else check_format(format)
    return _text_blocks(source) if format == "text" else _sentence_blocks(source, format)


def read_block(block: Block, *, arcs: bool = True, on_error: OnError = None) -> Iterator[Sentence]:
    """The block's sentences. Without `arcs`, HEAD is not looked at."""
    text = block.data.decode()
    if block.format in ("conllu", "conllx"):
        return conll.read(text, block.source, block.line, arcs, on_error)
    if block.format == "brackets":
        return brackets.read(text, block.source, block.line, on_error)
    if block.format in ("tagged", "tokens"):
        return plain.read(text, block.source, block.line, block.format == "tagged", on_error)
    if content := text.lstrip():
        raise InputError(
            "this is running text, not a treebank: it needs `parse` to split it "
            "(a sentence a line can be read with --from tokens or --from tagged)",
            block.source,
            block.line + text.count("\n", 0, len(text) - len(content)),
        )
    return iter(())


def _sentence_blocks(source: Source, format: str) -> Iterator[Block]:
    line = 1
    for data in _sentence_runs(source, format):
        if fault := cutting.overlong(data, format):
            position, problem = fault
            if position and format != "brackets":
                before = _last_cut(data[:position], format)
                yield Block(data[:before], format, source.name, line)
            raise InputError(problem, source.name, line + data.count(b"\n", 0, position))
        if b"\xef" in data:  # Files joined with `cat` keep their marks.
            data = data.removeprefix(BOM_UTF8).replace(b"\n" + BOM_UTF8, b"\n")
        yield Block(data, format, source.name, line)
        line += count_lines(data)


def _last_cut(data: bytes, format: str) -> int:
    if format == "brackets":
        return cutting.after_tree(data)
    if format in ("tagged", "tokens"):
        return cutting.after_line(data)
    return cutting.after_conll_sentence(data)


def _sentence_runs(source: Source, format: str) -> Iterator[bytes]:
    """Runs of whole sentences; the last may instead be the start of one that is past a limit."""
    waiting: list[bytes] = []
    size = next_try = 0
    for chunk in source.chunks():
        waiting.append(chunk)
        size += len(chunk)
        if size < next_try:
            continue
        data = b"".join(waiting)
        cut = _last_cut(data, format)
        if not cut and size > CHUNK_BYTES:
            if cutting.overlong(data, format):
                break
            cut = _runaway_cut(data, format)
        if cut:
            yield data[:cut]
        waiting, size = [data[cut:]], size - cut
        # Searching a huge sentence anew for each chunk would take quadratic time.
        next_try = size * 3 // 2 if size > CHUNK_BYTES else 0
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
        offset += len(data) if data.isascii() else len(data.decode())
        begins_paragraph = ends_paragraph


def _paragraphs(source: Source) -> Iterator[tuple[bytes, bool]]:
    """Runs of text, and whether each ends at a blank line."""
    # One byte before the waiting text is kept, to show whether that text begins a line.
    data = b"\n"
    for chunk in source.chunks():
        data += chunk
        while True:
            blank = cutting.after_blank_line(data, CHUNK_BYTES)
            if not blank and len(data) <= CHUNK_BYTES:
                break
            cut = blank or _cut_in_paragraph(data)
            yield data[1:cut], bool(blank)
            data = data[cut - 1 :]
    if data[1:]:
        yield data[1:], True


def _cut_in_paragraph(data: bytes) -> int:
    for separators in ((b"\n",), (b" ", b"\t")):
        if cut := max(data.rfind(separator, 1, CHUNK_BYTES) for separator in separators) + 1:
            return cut
    cut = CHUNK_BYTES
    while data[cut] & 0xC0 == 0x80:  # The inside of a character.
        cut -= 1
    return cut
