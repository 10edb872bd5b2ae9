"""The prose of Markdown and HTML, and its places in the source."""

import html
import random
import re

import pytest
from markdown_it import MarkdownIt

from treeshift import TreeshiftWarning
from treeshift.formats.excerpts import excerpts_of

PAGE = """<!DOCTYPE html>
<html><head><style>p { color: red }</style><script>if (a < b) { x("</p>") }</script></head>
<body><h1>Night   owls</h1><!-- a note --><![if old]>
<p class="a>b">The caf&eacute;&#39;s <a href="x.html">o<b>w</b>l</a>
   hunts&nbsp;mice &amp; voles<pre>print(1)</pre><ul><li>Barns<li>Old trees</ul>
"""
NOTES = """---
title: Owls
---
Night owls
==========

> The caf&eacute;'s [o*w*l](x.html "hunts it") ![a picture](mice.png)
> hunts mice \\& voles

```python
print(1)
```

| Barns | Old `trees` |
|-------|-------------|

[unused]: https://example.org
"""
PIECES = [
    *"owl mice é . , * ** _ ` ~~ \\* &amp; &eacute; & | # - 1. > ] ( ) <b> </b> <br>".split(),
    *[" "] * 12,
    *["\n", "\n\n", "  \n", "\n> ", "\n- ", "[owl](mice 'owl .')", "![mice](owl)", "<p>", "< "],
]


def prose(source, format):
    return "".join(text for text, _ in excerpts_of(source, format, "page")).strip()


@pytest.mark.parametrize(("format", "source"), [("html", PAGE), ("markdown", NOTES)])
def test_only_the_prose_is_kept_and_blocks_are_paragraphs(format, source):
    paragraphs = ["Night owls", "The café's owl hunts mice & voles", "Barns", "Old trees"]
    assert prose(source, format).split("\n\n") == paragraphs


def test_a_break_is_a_line_end_and_two_end_a_paragraph():
    assert prose("a<br>b <br/>\n<br>c", "html") == "a\nb\n\nc"
    assert prose("a  \nb\\\nc\nd", "markdown") == "a\nb\nc d"


@pytest.mark.filterwarnings("ignore:.*never closed")
def test_markdown_gives_the_words_that_its_html_shows():
    chance, reference = random.Random(0), MarkdownIt("js-default", {"html": True})
    for _ in range(400):
        source = "".join(chance.choices(PIECES, k=chance.randrange(25)))
        rendered = re.sub(r"(?s)<pre>.*?</pre>", "", reference.render(source))
        shown = html.unescape(re.sub(r"</?[a-z][^<>]*>", "", rendered))
        assert "".join(prose(source, "markdown").split()) == "".join(shown.split()), source


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(("format", "source"), [("html", PAGE), ("markdown", NOTES)])
def test_offsets_and_lines_point_into_the_source(trained, format, source, line_end):
    source = source.replace("\n", line_end)
    sentences = list(trained().parse(source, format=format))
    typed = {word.form: source[slice(*word.offsets)] for each in sentences for word in each.words}
    assert typed["owl"] in ("o<b>w</b>l", "o*w*l")
    assert all(html.unescape(text) == form for form, text in typed.items() if form != "owl")
    assert "Barns" in source.splitlines()[sentences[-2].line - 1]
    (piped,) = trained().pipe([source], format=format)
    assert [each.to_dict() for each in piped] == [each.to_dict() for each in sentences]


@pytest.mark.parametrize(("name", "source"), [("a.md", NOTES), ("a.HTM", PAGE), ("a", PAGE)])
def test_the_suffix_or_a_doctype_chooses_the_format(cli, saved, tmp_path, name, source):
    (tmp_path / name).write_text(source)
    assert cli("parse", "-m", saved(), tmp_path / name, "--to", "text").out[:11] == "Night owls\n"


def test_a_page_with_no_prose_is_reported(cli, saved):
    run = cli("parse", "-m", saved(), "--from", "html", stdin="<script>owl()</script>")
    assert (run.status, run.out, "no prose" in run.err) == (0, "", True)


@pytest.mark.parametrize(
    ("format", "opening"),
    [
        ("html", "<script>"),
        ("html", "<pre>"),
        ("html", '<a b="c="'),
        ("markdown", "<pre>"),
        ("markdown", "```"),
    ],
)
def test_what_hides_the_rest_of_a_page_is_reported_with_its_line(format, opening):
    with pytest.warns(TreeshiftWarning, match="page:3: .* never closed"):
        assert prose(f"Owls\n\n{opening}\nhunt <b>mice</b>", format) == "Owls"


@pytest.mark.parametrize("opener", ["<a ", "<!-- ", "</a ", "<? ", '<a b="'])
def test_an_opener_that_nothing_closes_is_text(opener):
    """The parser would otherwise search the rest of the page anew from each of them."""
    rest = f"{opener * 10_000}hunt"
    assert prose(f"<p>Owls</p>{rest}", "html") == f"Owls\n\n{rest}"


def test_a_quotation_mark_that_is_left_open_loses_no_text():
    assert prose('<a href="x>Owls</a> hunt', "html") == "Owls hunt"
