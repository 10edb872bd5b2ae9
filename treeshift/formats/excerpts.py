"""Pieces of prose that are joined into one running text, and the way back to their sources.

Each block has a cost, so a table's rows and the texts of `Parser.pipe` are parsed many to a block.
"""

import re
from bisect import bisect, bisect_left
from typing import NamedTuple

from treeshift.errors import InputError

BREAK = "\n\n"
"""No sentence runs past a blank line, and the splitter does not look past one."""

_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class Origin(NamedTuple):
    """The characters `start:end` of a document. `opens` if `# newdoc` is to stand before them."""

    start: int
    end: int
    line: int = 1
    doc_id: str | None = None
    opens: bool = False


Excerpt = tuple[str, Origin]
"""Its text begins with any space that parts it from the one before, and `start` allows for that."""


class Joints(NamedTuple):
    """The excerpt from `origins[n]` fills `edges[n]:edges[n + 1]` of the joined text."""

    edges: list[int]
    origins: list[Origin]

    def within(self, start: int, end: int) -> "Joints":
        first, after = bisect(self.edges, start) - 1, bisect_left(self.edges, end)
        return Joints(self.edges[first : after + 1], self.origins[first:after])

    def openings(self, starts: list[int], offset: int) -> dict[int, str | None]:
        """Find which of the sentences at `starts` open documents, in a block from `offset` on."""
        pairs = zip(self.edges, self.origins, strict=False)
        begun = [(edge, each) for edge, each in pairs if each.opens and edge + len(BREAK) >= offset]
        return {bisect(starts, edge): each.doc_id for edge, each in begun if edge < starts[-1]}

    def in_source(self, start: int, end: int) -> tuple[int, int]:
        """Map a span. An entity is longer in the source, so each edge counts from its own side."""
        edges, origins = self
        first, after = bisect(edges, start) - 1, bisect_left(edges, end)
        start += origins[first].start - edges[first]
        return start, end + origins[after - 1].end - edges[after]


def excerpts_of(text: str, format: str, name: str, line: int = 1) -> list[Excerpt]:
    """Find the prose of a document. The first excerpt begins with a `BREAK`."""
    text = checked_text(text, name)
    if format in ("markdown", "html"):
        from treeshift.formats.markup import prose_of  # Slow to import.

        return prose_of(text, format, name, line)
    prose = BREAK + text.lstrip()
    return [] if prose == BREAK else [(prose, Origin(len(text) - len(prose), len(text)))]


def checked_text(text: str, name: str) -> str:
    """Replace line ends and a BOM character for character, so that offsets stay true."""
    if odd := _NOT_TEXT.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(f"{odd[0]!a} is not a character of text", name, line)
    text = " " + text[1:] if text.startswith("\ufeff") else text
    return text.replace("\r\n", " \n").replace("\r", "\n")
