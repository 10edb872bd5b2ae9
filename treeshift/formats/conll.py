"""CoNLL-U and CoNLL-X, which are read alike, and CoNLL-U Plus, which names its own columns."""

import re
from collections.abc import Callable, Iterable, Iterator

from treeshift.errors import InputError
from treeshift.formats.faults import DECLARE, OnError, quoted, report
from treeshift.trees import BLANK, Sentence, Word

COLUMNS = ("FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_NUMBERS = {str(number): number for number in range(1000)}  # A look-up is faster than int().
_SPACES_ONLY = re.compile(r"\n[ \t]+(?=\n)")
_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?", re.ASCII)
NEW_DOCUMENT = re.compile(r"# newdoc(?: id *= *(.*\S))?\s*$")

DECLARATION = re.compile(rb"^[ \t]*+#[ \t]*+global\.columns[ \t]*+=(.*)\n?", re.MULTILINE)
_STANDARD = ("ID", *COLUMNS)
_SPELLINGS = {name: name for name in _STANDARD} | {"UPOSTAG": "UPOS", "XPOSTAG": "XPOS"}

Standardiser = Callable[[list[str], int], list[str]] | None
"""Rewrites a sentence in other columns, which begins on the given line, as CoNLL-U."""


def read(
    text: str, source: str, line: int, arcs: bool, on_error: OnError, standardise: Standardiser
) -> Iterator[Sentence]:
    """The sentences of `text`, whose first line is numbered `line`."""
    comments: list[str] = []  # Those that a blank line parts from their sentence.
    comments_line = line
    for group in _SPACES_ONLY.sub("\n", f"\n{text}\n")[1:].split("\n\n"):
        body = group.lstrip("\n")
        start = line + len(group) - len(body)
        line += group.count("\n") + 2
        if not body:
            continue
        lines = body.rstrip("\n").split("\n")
        try:
            lines = standardise(lines, start) if standardise else lines
            if is_comment(lines[-1]) and all(map(is_comment, lines)):
                comments_line = comments_line if comments else start
                comments += lines
                continue
            sentence = _sentence(comments + lines, source, start - len(comments), arcs)
        except InputError as error:
            report(error, on_error)
        else:
            yield sentence
        comments = []
    if comments:
        report(InputError("no sentence follows this comment", source, comments_line), on_error)


def declared_columns(typed: str, source: str, line: int) -> tuple[str, ...]:
    """The names in a declaration, or none if they are CoNLL-U's own ten in order."""
    names = tuple(_SPELLINGS.get(name.upper(), name) for name in typed.split())
    if "FORM" not in names:
        raise InputError("global.columns names no FORM, so there are no words", source, line)
    if len(set(names)) < len(names):
        raise InputError("global.columns names a column twice", source, line)
    return () if names == _STANDARD else names


def standard_lines(names: tuple[str, ...], source: str, lines: list[str], start: int) -> list[str]:
    """Rewrite a sentence of CoNLL-U Plus in the ten standard columns, line for line."""
    width = len(names)
    places = [names.index(name) if name in names else width for name in _STANDARD]
    extras = [(place, name) for place, name in enumerate(names) if name not in _STANDARD]
    standard, count = [], 0
    for number, line in enumerate(lines, start):
        cells = line.split("\t")
        # Unless the ID comes first, a word's line may begin with `#` too.
        if "#" in cells[0] and is_comment(line) and (places[0] == 0 or len(cells) != width):
            standard.append(line)
            continue
        if len(cells) != width and len(cells := cells_of(line, width, None)) != width:
            problem = f"expected the {width} columns that global.columns names, separated by tabs"
            raise InputError(f"{problem}, found {len(cells)}: {quoted(line)}", source, number)
        count += 1
        cells.append(BLANK)
        row = [cells[place] for place in places]
        if places[0] == width:
            row[0] = str(count)
        if extras:
            notes = [f"{name}={cells[at]}" for at, name in extras if cells[at] not in (BLANK, "")]
            # These are the escapes that UD uses in MISC.
            notes = [note.replace("\\", "\\\\").replace("|", "\\p") for note in notes]
            row[-1] = "|".join(notes if row[-1] in (BLANK, "") else [row[-1], *notes]) or BLANK
        standard.append("\t".join(row))
    return standard


def in_documents(sentences: Iterable[Sentence], doc_id: str | None) -> Iterator[Sentence]:
    """Give each sentence the id of the last `# newdoc`, or `doc_id` before the first of those."""
    for sentence in sentences:
        for _, line in sentence.other_lines:
            doc_id = opening[1] if (opening := NEW_DOCUMENT.match(line)) else doc_id
        sentence.doc_id = doc_id
        yield sentence


def is_comment(line: str) -> bool:
    return line.lstrip(" \t").startswith("#")


def replace_comments(sentence: Sentence, old: re.Pattern[str], new: list[str]) -> None:
    """Drop the comments that match `old`, and add the `new` ones after the others."""
    kept = [(at, line) for at, line in sentence.other_lines if not old.fullmatch(line)]
    place = sum(not at and line.startswith("#") for at, line in kept)
    sentence.other_lines = kept[:place] + [(0, comment) for comment in new] + kept[place:]


def _sentence(lines: list[str], source: str, start: int, arcs: bool) -> Sentence:
    words: list[Word] = []
    other_lines: list[tuple[int, str]] = []
    number_of = _NUMBERS.get
    count = range_end = range_line = 0
    try:
        for line in lines:
            columns = line.split("\t")
            if len(columns) != 10 or number_of(columns[0]) != count + 1 or not all(columns):
                if is_comment(line):
                    other_lines.append((count, line.lstrip(" \t")))
                    continue
                columns = _ten_columns(line)
                if not (parts := _ID.fullmatch(columns[0])):
                    typed = quoted(columns[0])
                    raise InputError(f"the ID {typed} is not a number, a range or an empty node")
                first, mark, last = int(parts[1]), parts[2], int(parts[3] or 0)
                if mark == "-":
                    if first != count + 1 or first <= range_end or last < first:
                        raise InputError(
                            f"the range {columns[0]} must stand just before its first word, "
                            "run forwards, and overlap no other"
                        )
                    range_end, range_line = last, start + count + len(other_lines)
                if mark:
                    columns[0] = f"{first}{mark}{last}"  # With no leading zeros.
                    other_lines.append((count, "\t".join(columns)))
                    continue
                if first != count + 1:
                    hint = "; is a blank line missing?" if first == 1 else ""
                    raise InputError(f"expected word {count + 1} but the ID is {first}{hint}")
            _, form, lemma, upos, xpos, feats, typed_head, deprel, deps, misc = columns
            has_head = arcs and typed_head != BLANK
            head = (number_of(typed_head) or _head(typed_head)) if has_head else None
            words.append(Word(form, lemma, upos, xpos, feats, head, deprel, deps, misc))
            count += 1
    except InputError as error:
        raise InputError(error.problem, source, start + count + len(other_lines)) from None
    sentence = Sentence(words, other_lines, None, source, start)
    if not count:
        raise sentence.error("this sentence has no words")
    if range_end > count:
        raise InputError(f"this range runs past the sentence's {count} words", source, range_line)
    for word in words:
        if word.head and word.head > count:
            problem = f"HEAD {word.head} points past the sentence's {count} words"
            fault = sentence.error(problem, word.id - 1)
            fault.sentence = sentence
            raise fault
    return sentence


def cells_of(line: str, width: int, head: int | None) -> list[str]:
    """Read a line as an editor may have left it, where that can mean only one thing."""
    cells, trimmed = line.split("\t"), line.strip(" \t")
    if len(cells) > width and not "".join(cells[width:]).strip(" ") and cells[0]:
        cells = cells[:width]
    for separator in (r" *\t[ \t]*| {2,}", r"\t" if "\t" in trimmed else " +"):
        # Merging tabs could hide an empty column, but then HEAD is seldom left in its place.
        if len(cells) != width == len(parts := re.split(separator, trimmed, maxsplit=width)):
            is_sure = "\t" not in line if head is None else re.fullmatch(r"_|\d+", parts[head])
            cells = parts if is_sure else cells
    return cells


def _ten_columns(line: str) -> list[str]:
    columns = cells_of(line, 10, 6)
    if len(columns) != 10:
        problem = f"expected 10 columns separated by tabs, found {len(columns)}"
        if len(columns) < 10 and _ID.match(line.lstrip()) and line.count(" ") >= 5:
            problem += "; these are separated by spaces, and cannot be told apart"
        raise InputError(f"{problem}: {quoted(line)}. If the whole file is so, {DECLARE}")
    if not columns[1]:
        raise InputError("FORM is empty")
    return [columns[0].strip(" "), *(column or BLANK for column in columns[1:])]


def _head(typed: str) -> int | None:
    number = typed.strip(" ")
    if number == BLANK:
        return None
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        raise InputError(f"HEAD must be a word's number, 0 or _, not {quoted(typed)}")
    return int(number)


def render_conllx(sentence: Sentence) -> str:
    return "\n".join(map(_as_conllx, _word_lines(sentence))) + "\n\n"


def _as_conllx(line: str) -> str:
    """PHEAD and PDEPREL have no room for DEPS, or for MISC's attributes. A confidence stays."""
    rest, deps, misc = line.rsplit("\t", 2)
    if deps.isascii() and deps.isdigit():
        return line
    kept = [part for part in misc.split("|") if "=" not in part or part.startswith("Confidence=")]
    return f"{rest}\t{BLANK}\t{'|'.join(kept) or BLANK}"


def render_conllu(sentence: Sentence) -> str:
    words = _word_lines(sentence)
    lines: list[str] = []
    done = 0
    for before, line in sentence.other_lines:
        if breaks_line(line) or not (line.startswith("#") or line.count("\t") == 9):
            raise sentence.error(f"cannot write {quoted(line)} as one line of CoNLL-U")
        if before > done:
            lines += words[done:before]
            done = before
        lines.append(line)
    return "\n".join(lines + words[done:]) + "\n\n"


def _word_lines(sentence: Sentence) -> list[str]:
    lines = [
        f"{number}\t{w.form}\t{w.lemma}\t{w.upos}\t{w.xpos}\t{w.feats}\t"
        f"{BLANK if w.head is None else w.head}\t{w.deprel}\t{w.deps}\t{w.misc}"
        for number, w in enumerate(sentence.words, 1)
    ]
    cells = "\t".join(lines) + "\t"
    if cells.count("\t") != 10 * len(lines) or "\t\t" in cells or breaks_line(cells):
        for index, word in enumerate(sentence.words):
            for column in COLUMNS:
                value = str(getattr(word, column.lower()))
                if not value or "\t" in value or breaks_line(value):
                    raise sentence.error(
                        f"cannot write {quoted(value)} as the {column} of word {index + 1}: "
                        "a CoNLL column cannot be empty, or hold a tab or a line break",
                        index,
                    )
    return lines


def breaks_line(text: str) -> bool:
    return "\n" in text or "\r" in text or "\0" in text
