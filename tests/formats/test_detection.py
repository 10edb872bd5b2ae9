"""Column files and foreign formats are never prose, and prose is never refused."""

import io
import zipfile

import pytest
from reading import Pipe

from treeshift.errors import InputError, held_warnings
from treeshift.formats.blocks import blocks
from treeshift.formats.source import Source

XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
CONVERT, DECLARE = "convert a treebank to CoNLL-U", "# global.columns"
REFUSED = [
    (CONVERT, XML + '<corpus id="a">\n<body>\n<s id="s1">\n<graph root="s1_500">\n<terminals>\n'),
    (CONVERT, '<s id="s1"><graph root="n"><terminals><t word="Eulen"/></terminals></graph></s>'),
    (CONVERT, '<alpino_ds version="1.3">\n<node cat="top"/>\n<sentence>Uilen jagen</sentence>\n'),
    (CONVERT, XML + '<adata xmlns="http://ufal.mff.cuni.cz/pdt/pml/">\n<head/>\n'),
    (CONVERT, '<sentence id="1">\n<word id="1" form="Owls" head="0"/>\n</sentence>\n'),
    ("--from html", XML + "<note>\nOwls hunt.\n</note>\n"),
    ("save its text", "{\\rtf1\\ansi Owls hunt.}"),
    (DECLARE, "-DOCSTART- -X- -X- O\n\nOwls NNS B-NP O\nhunt VBP B-VP O\n"),
    (DECLARE, "Owls NNS B-NP O\nlike VBP B-VP O\nOslo NNP B-NP B-LOC\n"),
    (DECLARE, "Owls\tO\nlike\tO\nOslo\tB-LOC\n\n"),
    (DECLARE, "<s>\nOwls\tNNS\towl\nhunt\tVVP\thunt\n.\tSENT\t.\n</s>\n"),
    (DECLARE, "1\tOwls\towl\tNNS\tO\t2\tnsubj\n2\thoot\thoot\tVBP\tO\t0\tROOT\n\n"),
]
NOT_PROSE = [
    "#FORMAT 4\n#BOS 1\nEulen\t\tEule\tNN\tNom.Pl\tSB\t500\n#500\t\t--\tS\t--\t--\t0\n#EOS 1\n",
    "#begin document (owls); part 000\nnw/owls 0 0 Owls NNS (TOP(S(NP*) - - - * -\n",
    "nsubj(hunt-2, Owls-1)\nroot(ROOT-0, hunt-2)\nobj(hunt-2, mice-3)\n",
    "ID=owl.1 PARSER=GOLD\n(<T NP 0 1> (<L N NNS NNS Owls N>) )\n",
    "7\n00:01:02,500 --> 00:01:04,000\nWho's that\n\n8\n00:01:05,000 --> 00:01:06,000\nAn owl\n",
    "; 새가 운다.\n(S\t(NP_SBJ 새/NNG + 가/JKS)\n\t(VP 울/VV + ㄴ다/EF + ./SF))\n",
    "Sentence #1 (2 tokens):\nOwls hoot\n[Text=Owls Lemma=owl]\n[Text=hoot Lemma=hoot]\n",
]
PROSE = [
    "<Owls> hunt at night.\n",
    "<p>Owls hunt.</p>\n<p>Mice hide.</p>\n",
    "<p><b>Owls</b> hunt.</p>\n",
    "<3 owls\n",
    "%% Owls hunt.\n%% Mice hide.\n",
    "/* Owls hunt. */ Mice hide.\n",
    "/* Owls hunt.\n",
    "(1) Owls hunt.\n(2) Mice hide.\n",
    "{Owls} hunt.\n",
    "#BOS fans love owls.\n",
    "\tOwls hunt.\n\tMice hide.\n",
    "Owls\thunt\tmice.\nMice\thide\twell.\nCats\tsleep\there.\n",
    "Ann\tDo owls hunt?\nBob\tThey do.\n",
    "A\tYes.\nB\tNo.\nA\tOK\n",
    "Hi,Tom\nDo owls hunt, then?\n",
    "In 1998, 12 of the 40 owls (30%) left site B2 for https://example.org/owls, as in Fig. 3.\n",
    "Chapter I\nChapter II\nChapter III\n",
    "NO WAY\nGO HOME\nOH NO\n",
    "A B-movie\nA U-turn\n",
]
MALT_TAB = [
    "Ugglor\tnn.utr.plu\njagar\tvb.prs\n",
    "I\tpp\nskogen\tnn\n.\tmad\n",
    "Ugglor\tnn\t2\tss\njagar\tvb\t0\troot\n",
    "(\t(\t2\tP\nOwls\tNNS\t0\tROOT\n)\t)\t2\tP\n",
    "1\tCD\t2\tDET\nowl\tNN\t0\tROOT\n",
    "Owls\t_\t_\t_\nhunt\t_\t_\t_\n",
    "Owls NNS\nhunt VBP\n. .\n",
    "梟\t名詞\nが\t助詞\n鳴く\t動詞\n。\t補助記号\n",
]


@pytest.mark.parametrize("size", [1, 4096])
@pytest.mark.parametrize(("advice", "text"), REFUSED, ids=range(len(REFUSED)))
def test_what_is_not_read_is_refused_with_advice_unless_called_text(advice, text, size):
    with pytest.raises(InputError, match=f"does not read.*{advice}.*--from text"):
        list(blocks(Source(Pipe(text, size))))
    assert b"".join(block.data for block in blocks(Source(Pipe(text)), "text")).decode() == text


@pytest.mark.parametrize("size", [1, 4096])
def test_prose_and_columns_are_told_apart(size):
    for format, texts in (("text", PROSE), ("malttab", MALT_TAB)):
        for text in texts:
            assert Source(Pipe(text, size)).format == format, text


@pytest.mark.parametrize("size", [1, 4096])
def test_one_warning_says_that_input_is_unlike_prose(size):
    for text in NOT_PROSE + PROSE:
        with held_warnings() as warnings:
            assert (
                b"".join(block.data for block in blocks(Source(Pipe(text, size)))) == text.encode()
            )
            list(blocks(Source(Pipe(text)), "text"))
        assert [CONVERT in each for each in warnings] == [True] * (text in NOT_PROSE), text


@pytest.mark.parametrize("width", [12, 14])
def test_conll_in_other_columns_gets_advice_that_works(cli, width):
    text = "1\tOwls" + "\t_" * (width - 2) + "\n\n"
    assert DECLARE in cli("convert", "--to", "tokens", stdin=text).err
    names = " ".join(["ID", "FORM", *(f"C{number}" for number in range(width - 2))])
    assert cli("convert", "--to", "tokens", stdin=f"{DECLARE} = {names}\n{text}").out == "Owls\n"


def test_documents_are_named(cli):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("word/document.xml", "<w:t>Owls hunt.</w:t>")
    for name, data in (("Word", packed.getvalue()), ("PDF", b"%PDF-1.7\n")):
        result = cli("convert", "--to", "conllu", stdin=data)
        assert (result.status, name in result.err) == (1, True)
