"""What the Penn historical corpora add to brackets: ids, bare empty elements and comments."""

import re
from collections.abc import Iterable, Iterator

from treeshift import limits
from treeshift.errors import InputError
from treeshift.formats.encodings import count_lines
from treeshift.trees import Sentence

SIGN = re.compile(r"\(\s*+(?:ID\s|METADATA\s|IP-(?:MAT|SUB|INF)|C\s++0|NP[^\s()]*+\s++\*\w++\*)")
"""Text that lacks this holds no tree that `is_historical`."""

_CLAUSES = ("IP-MAT", "IP-SUB", "IP-INF")
_SUBJECTS = ("*con*", "*exp*", "*arb*", "*pro*")
_EMPTY = re.compile(r"\*([^*]++\*)?([-=]\d++)*+")
_MARKUP = re.compile(r"CODE|METADATA|LB|CODING(-.*)?")

_CLOSERS = {b"/*": b"*/", b"/~*": b"*~/", b"<+": b"+>"}
# A comment opens where no word can stand, and not within a `#` line. `/*)` is a word.
_OPENER = re.compile(
    rb"^[ \t]*+#.*|(?:^|(?<=\)))[ \t]*+(/~?\*|<\+)(?![^\s()*+]*+[ \t]*+\))", re.MULTILINE
)


def has_lemmas_in_leaves(data: bytes) -> bool:
    """Whether nearly all of the first words are written `form-lemma`, as in IcePaHC."""
    leaves = re.findall(rb"\((?!ID |CODE )[^\s()]++ ((?![*0])[^\s()]++)\)", data[:5000])
    return len(leaves) > 2 and 4 * sum(b"-" in leaf[1:-1] for leaf in leaves) > 3 * len(leaves)


def is_historical(sentence: Sentence) -> bool:
    """Whether the tree shows these corpora's conventions. Elsewhere `0` and `*` may be words."""
    assert sentence.tree is not None
    parts = sentence.tree.children
    if len(parts) > 1 and any(part.label in ("ID", "METADATA") for part in parts):
        return True
    for node in sentence.tree.walk():
        form = node.head.form if node.head else None
        is_subject = node.label.startswith("NP") and form in _SUBJECTS
        if is_subject or node.label.startswith(_CLAUSES) or (node.label, form) == ("C", "0"):
            return True
    return False


def set_aside_non_words(sentence: Sentence) -> None:
    """The id, markup and empty elements stay in the tree, but with no width."""
    tree = sentence.tree
    assert tree is not None
    ids = [part for part in tree.children if part.label == "ID" and part.head]
    aside = {id(part) for part in ids}
    for node in tree.walk():
        if id(node) in aside or _MARKUP.fullmatch(node.label):
            aside.update(map(id, [node, *node.children]))
    sentence.words = []
    words = sentence.words
    for node in tree.bottom_up():
        if node.head is None:
            start = node.children[0].span[0] if node.children else len(words)
        else:
            start, was_word = len(words), node.span[0] < node.span[1]
            if was_word and id(node) not in aside and not _is_empty(node.label, node.head.form):
                words.append(node.head)
        node.span = start, len(words)
    sentence.other_lines = [(0, f"# sent_id = {part.head.form}") for part in ids[:1] if part.head]


def _is_empty(label: str, form: str) -> bool:
    return not label.startswith(("NUM", "CD")) if form == "0" else bool(_EMPTY.fullmatch(form))


def without_comments(chunks: Iterable[bytes], source: str) -> Iterator[bytes]:
    """Drop CorpusSearch's comments, whose brackets need not balance, but keep their line ends."""
    closer, line, opened_on = b"", 1, 0
    for data in _whole_lines(chunks):
        if not closer and not any(opener in data for opener in _CLOSERS):
            line += count_lines(data)
            yield data
            continue
        kept, place = [], 0
        while place < len(data):
            if closer:
                found = data.find(closer, place)
                end, closer = (len(data), closer) if found < 0 else (found + len(closer), b"")
                kept.append(b"\n" * data.count(b"\n", place, end))
                if again := not closer and re.compile(rb"[ \t]*+(/~?\*|<\+)?").match(data, end):
                    end, closer = again.end(), _CLOSERS.get(again[1], b"")
            else:
                match = next((m for m in _OPENER.finditer(data, place) if m[1]), None)
                kept.append(data[place : match.start() if match else None])
                end, closer = (match.end(), _CLOSERS[match[1]]) if match else (len(data), b"")
                opened_on = line + kept[-1].count(b"\n")
            line += kept[-1].count(b"\n")
            place = end
        yield b"".join(kept)
    if closer:
        problem = f"the comment that begins here is never closed with {closer.decode()}"
        raise InputError(problem, source, opened_on)


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A line that is past the limit comes in pieces, to be refused later."""
    waiting, is_overlong = bytearray(), False
    for chunk in chunks:
        end = chunk.rfind(b"\n") + 1
        if end and chunk.startswith((b" ", b"\t"), end):
            end += 1  # Shows whoever cuts the blocks that an indented line follows.
        is_overlong = not end and (is_overlong or len(waiting) > limits.LINE_BYTES)
        if end := len(chunk) if is_overlong else end:
            yield bytes(waiting) + chunk[:end]
            waiting.clear()
        waiting += chunk[end:]
    if waiting:
        yield bytes(waiting)
