"""The prose of HTML, and of Markdown, which is first made into HTML of the same length."""

import itertools
import re
from html import entities, unescape
from html.parser import HTMLParser

from markdown_it import MarkdownIt

from treeshift.errors import warn
from treeshift.formats.excerpts import BREAK, Excerpt, Origin

_HIDDEN = re.compile("script|style|pre|template|noscript|svg|math|textarea|select|iframe")
_BLOCK = re.compile(
    "address|article|aside|blockquote|body|button|(fig)?caption|center|d[dlt]|details|div|figure|"
    "footer|form|h[1-6r]|header|legend|li|main|nav|[ou]l|p|pre|section|summary|table|t[dhr]|title"
)
_OMITTED, _NEW_LINE, _NEW_BLOCK = "\0", "\u2028", "\u2029"
_ENTITY = "|".join([r"#\d{1,8};?|#[xX][\da-fA-F]{1,8};?", *sorted(entities.html5, reverse=True)])
_PIECE = re.compile(rf"(&(?:{_ENTITY}))|[^\s&\0]++(?: [^\s&\0]++)*+|[^\0]")
_FRONT_MATTER = re.compile(r"(?ms)\A ?(---|\+\+\+) *\n[\w-]+ ?[:=].*?\n\1 *$")
_LINK = re.compile(r"\](\((?:[^()]|\([^()]*+\))*+\)|\[[^][]*+\])?|>")
_CLOSERS = {"<!--": "-->", "<": ">", '="': '"', "='": "'"}
_NEVER_CLOSED = "the {} that begins here is never closed, so the text after it is passed over"


def prose_of(source: str, format: str, name: str, line: int) -> list[Excerpt]:
    html = _as_html(source, name, line) if format == "markdown" else source
    page = _Page(source, html)
    # Not `close`, which takes quadratic time over what is left, or in some versions drops it.
    page.feed(_for_parser(html))
    if page.hidden or page.rawdata:
        start = page.hidden_from if page.hidden else page.getpos()[1]
        what = f"<{page.hidden}>" if page.hidden else "markup"
        warn(_NEVER_CLOSED.format(what), name, line + source.count("\n", 0, start))
    return page.excerpts


def _for_parser(html: str) -> str:
    """On one line and with no entities, each piece of data is reported at its offset, as typed."""
    # Browsers take `<![` for a comment, where this parser may fail.
    html = html.replace("\n", " ").replace("&", "?").replace("<![", "<!?")
    for opener, closer in _CLOSERS.items():  # An opener that nothing closes is plain text.
        last = max(html.rfind(closer) - 1, 0)
        html = html[:last] + html[last:].replace(opener, "?" * len(opener))
    return html


class _Page(HTMLParser):
    """Finds the prose in `html`, and copies it from the same places of `source`."""

    def __init__(self, source: str, html: str) -> None:
        super().__init__()
        self.source, self.html, self.excerpts = source, html, list[Excerpt]()
        self.hidden, self.hidden_from = "", 0
        self._gap, self._line, self._counted = BREAK, 1, 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if not self.hidden and _HIDDEN.fullmatch(tag):
            self.hidden, self.hidden_from = tag, self.getpos()[1]
        self._add_space(_NEW_LINE if tag == "br" else _NEW_BLOCK if _BLOCK.fullmatch(tag) else "")

    def handle_endtag(self, tag: str) -> None:
        self.hidden = "" if tag == self.hidden else self.hidden
        self._add_space(_NEW_BLOCK if _BLOCK.fullmatch(tag) else "")

    def handle_data(self, data: str) -> None:
        if self.hidden:
            return
        first = self.getpos()[1]
        for piece in _PIECE.finditer(self.html, first, first + len(data)):
            start, end = piece.span()
            if not (text := unescape(piece[0])).strip():
                self._add_space(text)
                continue
            self._line += self.source.count("\n", self._counted, start)
            text = self._gap + (text if piece[1] else self.source[start:end])
            self.excerpts.append((text, Origin(start - len(self._gap), end, self._line)))
            self._gap, self._counted = "", start

    def _add_space(self, space: str) -> None:
        if space == _NEW_BLOCK or (space == _NEW_LINE and "\n" in self._gap):
            self._gap = BREAK
        elif space:
            self._gap = "\n" if space == _NEW_LINE else self._gap or " "


def _as_html(source: str, name: str, line: int) -> str:
    """Keep Markdown's text and its own HTML where they stand, and blank out all the rest."""
    source = _FRONT_MATTER.sub(lambda found: re.sub(".", " ", found[0]), source)
    line_starts = [0, *itertools.accumulate(len(line) + 1 for line in source.split("\n"))]
    result, done = list(re.sub(r"\S", _OMITTED, source + " ")), 0
    for block in MarkdownIt("js-default", {"html": True}).disable("text_join").parse(source):
        if block.type == "fence" and block.map:
            first, after = block.map
            if after - first == 1 + len(re.findall(r".*\n|.+", block.content)):
                warn(_NEVER_CLOSED.format("block of code"), name, line + first)
        if not block.map or block.type not in ("inline", "html_block"):
            continue
        # Only a block knows its lines, so each of its tokens is looked for after the one before.
        done, end = max(done, line_starts[block.map[0]]), line_starts[block.map[1]]
        for token in block.children or [block]:
            if token.type == "hardbreak":
                result[source.find("\n", done)] = _NEW_LINE
            if token.type in ("link_close", "image") and (link := _LINK.search(source, done, end)):
                result[link.start() : link.end()], done = _OMITTED * len(link[0]), link.end()
                continue
            is_html = (is_entity := token.info == "entity") or token.type.startswith("html")
            for piece in re.findall(r"[^\s|]+|\|", token.markup if is_entity else token.content):
                if (start := source.find(piece, done, end)) >= 0:
                    done = start + len(piece)
                    result[start:done] = piece if is_html else re.sub("[<&]", "?", piece)
        result[done] = _NEW_BLOCK
    return "".join(result)
