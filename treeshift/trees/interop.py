"""Words to and from the types of the conllu and networkx libraries."""

from typing import Any

from treeshift.errors import InputError
from treeshift.trees.word import BLANK, FIELDS, Word, Words

_OLD_NAMES = {"upos": "upostag", "xpos": "xpostag"}


def dependency_graph(words: Words, enhanced: bool) -> Any:
    import networkx

    graph = networkx.MultiDiGraph() if enhanced else networkx.DiGraph()
    graph.add_node(0, form="ROOT")
    for number, word in enumerate(words, 1):
        graph.add_node(number, **{name: getattr(word, name) for name in (*FIELDS, "offsets")})
    for head, dependent, label in words.enhanced_edges() if enhanced else words.basic_edges():
        graph.add_edge(head, dependent, deprel=label)
    return graph


def to_token_list(
    words: list[Word], other_lines: list[tuple[int, str]], metadata: dict[str, str | None]
) -> Any:
    from conllu import Metadata, TokenList

    rows = [((before, 0), line.split("\t")) for before, line in other_lines if line[:1] != "#"]
    for index, word in enumerate(words):
        rows.append(((index, 1), [str(index + 1), *(_text(getattr(word, f)) for f in FIELDS)]))
    rows.sort(key=lambda row: row[0])
    return TokenList([_token(columns) for _, columns in rows], Metadata(metadata))


def _token(columns: list[str]) -> Any:
    """Each value as conllu would parse it, or as text where that would lose some of it."""
    from conllu import Token
    from conllu.exceptions import ParseException
    from conllu.parser import DEFAULT_FIELD_PARSERS

    token = Token()
    for index, (name, typed) in enumerate(zip(("id", *FIELDS), columns, strict=False)):
        token[name] = typed
        if name in DEFAULT_FIELD_PARSERS:
            try:
                value = DEFAULT_FIELD_PARSERS[name](columns, index)
            except ParseException:
                continue
            if _text(value) == typed:
                token[name] = value
    return token


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or BLANK
    from conllu.exceptions import ParseException
    from conllu.serializer import serialize_field

    try:
        return serialize_field(value) if value or value == 0 else BLANK
    except (ParseException, TypeError, ValueError, IndexError):
        raise InputError(f"{value!r} cannot be a CoNLL-U column") from None


def from_token_list(tokens: Any) -> tuple[list[Word], list[tuple[int, str]]]:
    """The words and the other lines. Only `form` is required of a token."""
    words: list[Word] = []
    other_lines = [
        (0, f"# {key}" if value is None else f"# {key} = {value}")
        for key, value in (getattr(tokens, "metadata", None) or {}).items()
    ]
    for token in tokens:
        number = len(words) + 1
        if not isinstance(token, dict):
            raise InputError(f"expected a conllu token, not {token!r}")
        columns = [_text(token.get(f, token.get(_OLD_NAMES.get(f, f)))) for f in FIELDS]
        identifier = _text(token.get("id"))
        if "-" in identifier or "." in identifier:
            other_lines.append((len(words), "\t".join([identifier, *columns])))
            continue
        if identifier not in (BLANK, str(number)):
            raise InputError(f"token {number} has the id {identifier}; ids must count from 1")
        if token.get("form") in (None, ""):
            raise InputError(f"token {number} has no form")
        form, lemma, upos, xpos, feats, typed_head, deprel, deps, misc = columns
        if typed_head != BLANK and not typed_head.isdecimal():
            raise InputError(f"the head of token {number} is {typed_head!r}, not a word's number")
        head = None if typed_head == BLANK else int(typed_head)
        words.append(Word(form, lemma, upos, xpos, feats, head, deprel, deps, misc))
    return words, other_lines
