"""Telling a file's format from its first lines."""

import re
from pathlib import PurePath

from treeshift.formats.brackets import ASIDE
from treeshift.trees.sentence import UNIVERSAL_TAGS

_SUFFIXES = {
    ".conllu": "conllu",
    **dict.fromkeys((".conll", ".conllx", ".conll06", ".conll07"), "conllx"),
    **dict.fromkeys(
        (".mrg", ".fid", ".ptb", ".penn", ".psd", ".tree", ".trees", ".brackets"), "brackets"
    ),
}
_LINES_SEEN = 6
_UD_COMMENT = re.compile(r"#\s*(sent_id\s*=|text\s*=|global\.columns|new(doc|par)\s*(id\b|$))")
_WORD_ID = re.compile(r"\d+([-.]\d+)?")
_SPACED_ROW = re.compile(r"(\S++ ++){3}[A-Z]\S*+ ++(\S++ ++){2}\d++ ++\S++ ++[_\d]\S*+ ++\S++")
_LABEL = r"[^\s()a-z]++"
_OPENING = re.compile(rf"(\(\s*+({_LABEL}\s*+)?)++")
_TREE_START = re.compile(rf"\(\s*+({_LABEL}\s*+)?(\(\s*+)++(?=[A-Z\d]|\W+\s){_LABEL}[\s(]")
_LEAF = re.compile(r"\(\s*+[^\s()]++\s++[^\s()]++\s*+\)", re.ASCII)
_TAGGED_LEAF = re.compile(r"\([A-Z][A-Z$]++ [^\s()]++\)(?= ?[()])")
_WORD_AFTER_BRACKET = re.compile(r"\)\s*+[^\s()]")


def format_of_suffix(name: str) -> str | None:
    return _SUFFIXES.get(PurePath(name.lower().removesuffix(".gz")).suffix)


def detect(head: str, name: str, *, final: bool) -> str | None:
    """The format of a file that begins with `head`, or None if more must be seen first."""
    by_suffix = format_of_suffix(name)
    lines = [line.strip(" \t") for line in head.split("\n")[: None if final else -1]]
    content: list[str] = []
    commented = False
    for line in lines:
        if not content and line.startswith("#"):
            commented = True
        elif line and not ASIDE.fullmatch(line):
            content.append(line[:2000])
            if len(content) >= _LINES_SEEN and not _only_opens(content):
                break
    if not final and (not content or _only_opens(content)):
        return None
    if _is_tree(" ".join(content)) or (content and _is_tree(content[0])):
        return "brackets"
    # Later lines count too, so that a treebank with a spoilt first line is not taken for prose.
    for line in content:
        if columns := _columns(line):
            universal = commented or by_suffix == "conllu" or _is_universal(columns)
            return "conllu" if universal and not name.endswith(".conllx") else "conllx"
        if len(_TAGGED_LEAF.findall(line)) >= 2 and "))" in line:
            return "brackets"
    if commented and _UD_COMMENT.match(head.lstrip()):
        return "conllu"
    return by_suffix or "text"


def _only_opens(lines: list[str]) -> bool:
    """Whether these may be the top of an indented tree, or failed parses such as `(())`."""
    return len(lines) < 200 and all(
        _OPENING.fullmatch(line) or not line.strip("() ") for line in lines
    )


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


def _is_universal(columns: list[str]) -> bool:
    has_projective_head = len(columns) > 8 and columns[8].isdigit()
    return {"_", *UNIVERSAL_TAGS}.issuperset(columns[3:4]) and not has_projective_head
