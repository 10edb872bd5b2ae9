"""The readers, with the scanner, the splitter and the quick writers behind them.

The first byte chooses the format, and the second the model and its options, and whether the input
is a table.
"""

import functools
import gzip
import io
import re

import treeshift
from fuzz.common import SUFFIXES, parse_both_ways, refusal_allowed, treebank
from treeshift import formats
from treeshift.batches.batch import HEAD, Batch
from treeshift.formats.blocks import READ, UNTOKENISED, as_conllu, blocks, read_block
from treeshift.formats.source import sources
from treeshift.stages.document import ParseOptions
from treeshift.trees.dependencies import check_tree

FORMATS = (None, *READ)
SPACE = re.compile(r"[\s\ufeff]")
ODD_CONLLU = (
    "# free\n0.1\tx\t_\t_\t_\t_\t_\t_\t_\t_\n1-2\tdon't\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No\n"
    "1\tdo\t_\tAUX\t_\t_\t0\troot\t_\tany text\n2\tn 't\t_\t_\tRB\t_\t_\t_\t_\t_\n"
    "3\t(e\u0301\\\t_\t_\t_\t_\t1\t_\t_\t_\n\n"
)
ODD_TEXT = (
    "Don't e-mail a@b.org,\tor see www.b.org/(x).\n\n"
    "Cafe\u0301 \u1112\u1161\u11ab\u00a0👩‍👧🇫🇷 3,5 \u212b\u0f73\u037e _ # 猫。"
)
ODD_TREES = "# rank = 1\n( (S (NP-SBJ (-NONE- *))\n  (VP (VB Go) (-LRB- -LRB-))) )\n(X (CODE a))\n"
ODD_PSD = (
    "/~*\nslept :-(\n*~/\n( (METADATA (A b)) (IP-MAT (NP-SBJ *con*) ( (VBD slept)) (C 0))\n"
    "  (ID MILL,1.1)) /* ) */\n<+ a +>\n"
)
ODD_PLUS = (
    "# global.columns = FORM NE ID HEAD\n# a\n"
    "#\ta|b\t1\t0\nxy\t_\t2-3\t_\nx\tO\t2\t1\ny\tO\t3\t1\n\n"
)
ODD_MARKDOWN = (
    "---\na: b\n---\n# A *b*\n\n> 1. [c](d 'e')\\* `f|`  \n> g &amp; <i>h</i> ![i][j]\n\n"
    "```\nk\n```\n|l|m|\n|-|-|\n|\\||<http://n.org>|\n\n[j]: o\n"
)
ODD_HTML = "<!DOCTYPE html><p a='>'>caf&eacute; &notit; <b>a</b>b<br><![x]><script>c</script>&#1;d"
ODD_TABLES = (
    'id;text\n=1;"Owls ""hunt"".\n\nAt; night"\n2;\n\n3;a;b\n',
    'text\tid\n"Go," she said\t1\n"a\nb"\t\n',
    '{"id": 1, "text": "Owls\\r\\nhunt."}\n{"text": null}\n[]\n{"text": "\\ud800"}\n',
)


def seeds():
    samples = {
        "conllu": ODD_CONLLU + formats.render(treebank("dependencies", 1)[0], "conllu"),
        "brackets": ODD_TREES + formats.render(treebank("constituents", 1)[0], "brackets"),
        "tagged": "Owls/NNS hunt/VBP 1/2/CD\n(/_ b/X\n",
        "tokens": "Owls hunt ( a\\ )\n",
        "text": ODD_TEXT,
        "lines": ODD_TEXT,
        "markdown": ODD_MARKDOWN,
        "html": ODD_HTML,
        "malttab": "#\t#\t2\tNMOD\na b\tNN\t0\tROOT\n\nOwls\tNNS\nhunt\t_\n\nGo VB 0\n\n",
    }
    for format, text in [*samples.items(), ("conllu", ODD_PLUS), ("brackets", ODD_PSD)]:
        for options in range(8):
            yield bytes([FORMATS.index(format), options]) + text.encode()
        for saved in (text.encode(), text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)):
            yield b"\0\0" + saved
    for table in ODD_TABLES:
        yield b"\0\x08" + table.encode()


@functools.cache
def model_for(task):
    return treeshift.train(treebank(task, 30), epochs=2)._model


def check(data):
    if len(data) < 2:
        return
    model = model_for(list(SUFFIXES)[data[1] & 1])
    keep_arcs = bool(data[1] & 4) and not data[1] & 1
    options = ParseOptions(retag=bool(data[1] & 2), keep_arcs=keep_arcs, skip_bad=True)
    found, columns = [], ("text", "id") if data[1] & 8 else (None, None)
    (source,) = sources(io.BytesIO(data[2:]), columns=columns)
    with refusal_allowed():
        found += blocks(source, FORMATS[data[0] % len(FORMATS)])
    for block in found:
        sentences = parse_both_ways(model, options, block)
        if block.format in UNTOKENISED:
            check_text(block, sentences)
        else:
            check_rewriting(block)
        if (conllu := as_conllu(block)) is not None:
            check_scanner(block, conllu)
        for sentence in sentences:
            if sentence.tree is None:
                check_tree(sentence)


def check_text(block, sentences):
    """Every character but white space is in a word, and words are where their offsets say."""
    text, words = block.data.decode(), [word for each in sentences for word in each.words]
    forms = "".join(word.form for word in words)
    assert SPACE.sub("", forms) == SPACE.sub("", text)
    for word in words:
        start, end = word.offsets
        if block.joints:
            assert 0 <= start < end
        else:
            assert text[start - block.offset : end - block.offset] == word.form


def check_rewriting(block):
    format = "conllu" if block.format == "conllx" else block.format
    for sentence in read_block(block, on_error=lambda error: None):
        written = formats.render(sentence, format)
        (again,) = read_block(type(block)(written.encode(), format, "written", 1))
        assert formats.render(again, format) == written


def check_scanner(block, conllu):
    if batch := Batch.scan(conllu):
        sentences = list(read_block(block, arcs=False))
        written = "".join(formats.render(sentence, "conllu") for sentence in sentences)
        assert batch.render() == conllu
        assert batch.without(HEAD).render() == written.encode()
        assert batch.lengths.tolist() == list(map(len, sentences))
