"""Matches as a concordance, a count, a table, or the sentences that hold them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from treeshift import formats
from treeshift.errors import located
from treeshift.formats.output import csv_row, visible
from treeshift.searching.query import Match, Query
from treeshift.trees import Constituent, Sentence, Word
from treeshift.trees.conversion import with_dependencies
from treeshift.trees.spans import typed_text

_COLUMNS = ["file", "line", "sent_id", "sentence", "match"]


@dataclass(frozen=True)
class Report:
    query: Query
    to: str | None
    colour: bool
    has_doc_ids: bool = False

    def of(self, sentence: Sentence) -> Any:
        """The number of its matches, or what is printed for them. The sentence is used up."""
        matches = self.query.matches(sentence)
        result = len(matches) if self.to == "count" else matches and self._text(sentence, matches)
        # A sentence and its words form a cycle, and collecting that costs more than the search.
        sentence.tree = None
        sentence.words.clear()
        return result

    def whole(self, results: Iterable[Any]) -> Iterator[str]:
        if self.to == "csv":
            columns = ["doc_id", *_COLUMNS] if self.has_doc_ids else _COLUMNS
            taken = columns + self._phrase_columns(self.query.names)
            names = [f"{name}_node" if name in taken else name for name in self.query.names]
            yield _row([*columns, *names, *self._phrase_columns(names)])
        yield from [f"{sum(results)}\n"] if self.to == "count" else filter(None, results)

    def _phrase_columns(self, names: list[str]) -> list[str]:
        return [f"{name}_phrase" for name in ["match", *names] if self.query.is_semgrex]

    def _text(self, sentence: Sentence, matches: list[Match]) -> str:
        if self.to is None:
            return "".join(self._concordance(sentence, matches))
        if self.to == "csv":
            place = [sentence.source, sentence.line, sentence.metadata.get("sent_id")]
            place = [sentence.doc_id, *place] if self.has_doc_ids else place
            return "".join(_row([*place, sentence.text, *self._cells(match)]) for match in matches)
        if self.to == "conllu" and sentence.words[0].head is None and sentence.tree:
            sentence = with_dependencies(sentence, self.query.head_rules)
        return formats.render(sentence, self.to)

    def _cells(self, match: Match) -> list[Any]:
        nodes = [match.node, *match.names.values()]
        phrases = [node.span if isinstance(node, Word) else None for node in nodes]
        return nodes + phrases if self.query.is_semgrex else nodes

    def _concordance(self, sentence: Sentence, matches: list[Match]) -> Iterator[str]:
        opening, closing = ("\x1b[1;31m", "\x1b[0m") if self.colour else ("[[", "]]")
        text, places = typed_text(sentence)
        for match in matches:
            if match.start < match.end:
                start, end = places[match.start][0], places[match.end - 1][1]
                before, marked, after = text[:start], text[start:end], text[end:]
            else:  # An empty element has no text of its own.
                start = places[match.start - 1][1] if match.start else 0
                before, after = f"{text[:start]} ".lstrip(), f" {text[start:].lstrip()}".rstrip()
                marked = _text_of(match.node)
            before = located(before, sentence.source, sentence.line)
            yield f"{_one_line(before)}{opening}{_one_line(marked)}{closing}{_one_line(after)}\n"


def _text_of(item: object) -> str:
    if isinstance(item, Constituent):
        return item.text or " ".join(leaf.head.form for leaf in item.leaves() if leaf.head)
    return item.form if isinstance(item, Word) else "" if item is None else str(item)


def _one_line(text: str) -> str:
    return text if text.isprintable() else visible(re.sub(r" *[\t\n\r][ \t\n\r]*", " ", text))


def _row(items: list[Any]) -> str:
    return csv_row(_one_line(_text_of(item)) for item in items)
