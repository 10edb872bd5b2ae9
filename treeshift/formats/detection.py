"""Telling a file's format from its first lines."""

import operator
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import dropwhile, takewhile
from pathlib import PurePath

from treeshift.errors import InputError, warn
from treeshift.formats import conll, psd
from treeshift.formats.brackets import ASIDE
from treeshift.formats.faults import CONVERT, DECLARE
from treeshift.formats.packaged import packaged_table
from treeshift.trees.sentence import UNIVERSAL_TAGS

_SUFFIXES = dict[str, str](packaged_table("formats/suffixes.tsv"))
_LINES_SEEN, _ROWS_SEEN, _MOST_LINES, BYTES_SEEN = 6, 60, 200, 2**16
_UD_COMMENT = re.compile(r"#\s*(sent_id\s*=|text\s*=|global\.columns|new(doc|par)\s*(id\b|$))")
_WORD_ID = re.compile(r"\d+([-.]\d+)?")
_SPACED_ROW = re.compile(r"(\S++ ++){3}[A-Z]\S*+ ++(\S++ ++){2}\d++ ++\S++ ++[_\d]\S*+ ++\S++")
_LABEL = r"[^\s()a-z]++"
_OPENING = re.compile(rf"(\(\s*+({_LABEL}\s*+)?)++")
_TREE_START = re.compile(rf"\(\s*+({_LABEL}\s*+)?(\(\s*+)++(?=[A-Z\d]|\W+\s){_LABEL}[\s(]")
_LEAF = re.compile(r"\(\s*+[^\s()]++\s++[^\s()]++\s*+\)", re.ASCII)
_TAGGED_LEAF = re.compile(r"\([A-Z][A-Z$]++ [^\s()]++\)(?= ?[()])")
_WORD_AFTER_BRACKET = re.compile(r"\)\s*+[^\s()]")
_JSON = re.compile(r'[\[\s]*+\{\s*+"[^"\n]*+"\s*+:\s*+(["\[{\d-]|true|false|null)')
_HEADER = re.compile(r'(?=.*\w\w)"?([^\W\d][\w.-]*+)?"?([,;\t]"?[^\W\d][\w.-]*+"?)++')
_LABELLED = re.compile(r"[^\t ]++( [^\t ]++){2,}+(\t[^\t ]++)++")
_CODE = re.compile(r"(?am)^\S[^\t\n]*+\t.*\t.*|(?<![!-~])(?!http)[!-~]*?[\d*=_<>{}|\\/][!-~]*+")
_TAG = re.compile(r"_|[^\w\s]{1,3}|[$-]?[A-Z](?![a-z]{3})[^\s()]*+|[a-z]++[\d._|+-]++\w[^\s()]*+")
_WORD = re.compile(r"[A-Z]?[a-z]++(['-][a-z]++)*+|I")
_PUNCTUATED = re.compile(r"[A-Za-z][\w'-]++[.,;:!?]++")
_HEAD = re.compile(r"_|-1|\d{1,3}")
_CHUNK_TAG = re.compile(r"O|[BIESLU]-[A-Za-z][\w.-]*+")


def format_of_suffix(name: str) -> str | None:
    return _SUFFIXES.get(PurePath(name.lower().removesuffix(".gz")).suffix)


def detect(head: str, name: str, *, final: bool, is_table: bool) -> str | None:
    """Tell the format of a file that begins with `head`, or None if more must be seen first."""
    if head.lstrip().startswith(("/*", "/~*", "<+")):
        kept = bytearray()
        with suppress(InputError):  # The last comment may close beyond what has been read.
            for data in psd.without_comments([head.encode()], name):
                kept += data
        head = kept.decode()
    lines = [line.strip(" \t") for line in head.split("\n")[: None if final else -1]]
    content = [line[:2000] for line in lines if line.strip() and not ASIDE.fullmatch(line)]
    if not final and (_only_opens(content) or (not is_table and _may_go_on(content, lines))):
        return None
    if _JSON.match(head):
        return "jsonl"
    if is_table:
        return "tsv" if re.match(r"\n*+(.*\t|[^,;|\n]*$)", head, re.MULTILINE) else "csv"
    head, content = head.lstrip(), content[:_MOST_LINES]
    if head[:1] != "#" and _is_table(content):
        return "tsv" if "\t" in content[0] else "csv"
    if head[:1] == "#" and conll.DECLARATION.search(head.encode()):
        return "conllu"
    if treebank := "malttab" if _is_malttab(content) else _treebank(head, content, name):
        return treebank
    has_columns = head.startswith("-DOCSTART-") or _has_tag_column(content)
    if has_columns and format_of_suffix(name) not in ("csv", "tsv"):
        raise _refusal("a word a line, in columns other than CoNLL's or Malt-TAB's", DECLARE, name)
    if re.match(r"(?is)(<[?!].*?)?<(!DOCTYPE html|html[\s>])", head):
        return "html"
    if re.match(r"<\?xml\s|<TEI|<[\w:.-]++\s[^<>]*+>\s*+<|\{\\rtf\d", head):
        raise _refusal("XML or RTF", f"{CONVERT}. --from html takes the text between tags", name)
    return format_of_suffix(name) or "text"


def _is_table(content: list[str]) -> bool:
    """Find rows of a sentence and its labels, or a header above rows with text in their cells."""
    header = content and _HEADER.fullmatch(content[0])
    texts = [r for r in content if header and " " in r and re.search(rf"{header[2][0]}\S", r)]
    rows = max(texts, list(filter(_LABELLED.fullmatch, content)), key=len)
    return 2 * len(rows) >= len(content) > 1


def _refusal(kind: str, advice: str, name: str) -> InputError:
    problem = f"this looks like {kind}, which treeshift does not read; {advice}"
    return InputError(f"{problem}. To parse it as prose even so, say --from text", name)


def doubting_prose(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Pass the text on, and warn if a third of its start is columns, numbers and other codes."""
    sample = b""
    for chunk in chunks:
        sample += chunk[: BYTES_SEEN - len(sample)]
        yield chunk
    codes = _CODE.findall(text := sample.decode(errors="ignore"))
    if len(codes) > 4 and 3 * len("".join(codes)) > len("".join(text.split())):
        warn(f"much of this does not look like prose; {CONVERT}, or say --from text", name)


def _may_go_on(content: list[str], lines: list[str]) -> bool:
    """Whether these may be the top of a file that only later lines will give away.

    Nothing is lost by waiting for a blank line, since prose is not split before one either.
    """
    if len(content) >= _ROWS_SEEN or "" in dropwhile(operator.not_, lines):
        return False
    if _HEADER.fullmatch(content[0]) or all(map(_LABELLED.fullmatch, content)):
        return True
    if not all(map(_may_be_row, content)):
        return False
    # Malt-TAB whose first word is `(` or `1` begins much as brackets or CoNLL do.
    may_be_malttab = "\t" in content[0] and not content[0].endswith("_")
    return may_be_malttab or not _treebank("", content, "")


def _treebank(head: str, content: list[str], name: str) -> str | None:
    """`brackets`, `conllu` or `conllx`, if these lines show one of them."""
    opening = len(list(takewhile(lambda line: _only_opens([line]), content)))
    content = content[: max(opening + 1, _LINES_SEEN)]
    if _is_tree(" ".join(content)) or (content and _is_tree(content[0])):
        return "brackets"
    # Later lines count too, so that a treebank with a spoilt first line is not taken for prose.
    for line in content:
        if columns := _columns(line):
            is_marked = head.startswith("#") or format_of_suffix(name) == "conllu"
            has_projective_head = len(columns) > 8 and columns[8].isdigit()
            has_universal_tag = {"_", *UNIVERSAL_TAGS}.issuperset(columns[3:4])
            universal = is_marked or (has_universal_tag and not has_projective_head)
            return "conllu" if universal and not name.endswith(".conllx") else "conllx"
        if len(_TAGGED_LEAF.findall(line)) >= 2 and "))" in line:
            return "brackets"
    return "conllu" if _UD_COMMENT.match(head) else None


def _only_opens(lines: list[str]) -> bool:
    """Whether these may be the top of an indented tree, or failed parses such as `(())`."""
    opens = (_OPENING.fullmatch(line) or not line.strip("() ") for line in lines)
    return len(lines) < _MOST_LINES and all(opens)


def _is_tree(text: str) -> bool:
    text = re.sub(r"^(\([ (]*+\)[ )]*+)++", "", text)
    if not text.startswith("("):
        return False
    leaves = len(_LEAF.findall(text))
    like_prose = _WORD_AFTER_BRACKET.search(text)
    if _TREE_START.match(text):
        return leaves >= 2 or not like_prose
    if like_prose or not re.match(r"\(\s*+[^\s()]*+\s*+\(", text):
        return False
    return leaves > 0 and text.count("(") >= 3


def _columns(line: str) -> list[str] | None:
    """The columns of a line that is meant as CoNLL, whether or not it is well formed."""
    tabbed, spaced = line.split("\t"), re.split(r"[\s,;]+", line)
    numbered = _WORD_ID.fullmatch(spaced[0])
    blanks = spaced.count("_")
    if len(tabbed) >= 3 and tabbed.count("_") >= (1 if numbered else 2):
        return tabbed
    if numbered and (len(tabbed) >= 8 or any(tag in UNIVERSAL_TAGS for tag in tabbed[2:5])):
        return tabbed
    if numbered and len(spaced) >= 6 and (blanks >= 2 or _SPACED_ROW.fullmatch(line)):
        return spaced
    return None


def _cells_of(line: str) -> list[str]:
    return [cell.strip(" ") for cell in line.split("\t")] if "\t" in line else line.split()


def _may_be_row(line: str) -> bool:
    """Whether the lines that follow could show this one to be a word with its columns."""
    cells = _cells_of(line)
    if not 2 <= len(cells) <= (9 if "\t" in line else 6) or " " in cells[1]:
        return False
    if "\t" in line:
        return len(cells) == 2 or any(_TAG.fullmatch(c) or _HEAD.fullmatch(c) for c in cells[1:])
    return any(_TAG.fullmatch(cell) and not _WORD.fullmatch(cell) for cell in cells[1:])


def _is_malttab(lines: list[str]) -> bool:
    """Most rows decide, so that a treebank with a spoilt line is reported at that line."""
    rows, tabbed = list(map(_cells_of, lines)), _is_tabbed(lines)
    if all(row[0] == str(number) for number, row in enumerate(rows[:3], 1)):
        return False  # These are CoNLL's IDs.
    parsed = [row for row in rows if len(row) in (3, 4) and _HEAD.fullmatch(row[2])]
    parsed = [row for row in parsed if " " not in row[1]]
    if 2 * len(parsed) > len(rows) or (tabbed and 2 * len(parsed) == len(rows)):
        has_root, has_tags = any(row[2] == "0" for row in parsed), _are_tags(parsed, 1)
        if tabbed:
            return has_root or has_tags or _has_punctuation(parsed) or _recur(parsed)
        return has_root and has_tags and len(parsed) > 1
    pairs = [row for row in rows if len(row) == 2 and " " not in row[1]]
    if 4 * len(pairs) < 3 * len(rows) or _has_chunk_tags(rows):
        return False
    if tabbed:
        return _are_tags(pairs, 1) or _has_punctuation(pairs) or _recur(pairs)
    return len(pairs) > 2 and _are_tags(pairs, 1) and _has_punctuation(pairs)


def _has_tag_column(lines: list[str]) -> bool:
    """Whether these are a word a line, in whatever columns."""
    rows = list(map(_cells_of, lines))
    if len(rows) < 2 or any(len(row) != len(rows[0]) or " " in "".join(row) for row in rows):
        return False
    is_plain = (_is_tabbed(lines) and (len(rows) > 2 or len(rows[0]) > 4)) or _has_punctuation(rows)
    has_tags = any(_are_tags(rows, column) for column in range(1, len(rows[0])))
    return _has_chunk_tags(rows) or (is_plain and has_tags)


def _has_chunk_tags(rows: list[list[str]]) -> bool:
    """Whether the last column is that of CoNLL-2003. `U-turn` is a word, but not beside an `O`."""
    tags = [row[-1] if len(row) > 1 else "" for row in rows]
    return "O" in tags and len(tags) > 2 and all(map(_CHUNK_TAG.fullmatch, tags))


def _is_tabbed(lines: list[str]) -> bool:
    return 2 * sum("\t" in line for line in lines) >= len(lines)


def _are_tags(rows: list[list[str]], column: int) -> bool:
    """Short capitalised words have the shape of some tags, so they cannot be all there is."""
    tags = [row[column] for row in rows if _TAG.fullmatch(row[column])]
    tags = [tag for tag in tags if not _PUNCTUATED.fullmatch(tag)]
    is_sure = any(re.search("[A-Za-z_]", tag) and not _WORD.fullmatch(tag) for tag in tags)
    return is_sure and 4 * len(tags) >= 3 * len(rows)


def _recur(rows: list[list[str]]) -> bool:
    """Tags in any script are fewer than the words that they tag."""
    forms, tags = ({row[column] for row in rows} for column in (0, 1))
    return len(rows) >= 10 and len(tags) < len(forms) and not any(map(str.isdigit, tags))


def _has_punctuation(rows: Iterable[list[str]]) -> bool:
    """A stop or a comma on a line of its own is the surest sign of a word a line."""
    return any(row[0] in (".", ",", "?", "!", "。", "，") for row in rows)
