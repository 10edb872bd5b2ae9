import conllu
import networkx
import pytest
from reading import EXAMPLES, Pipe, row

from treeshift.errors import InputError
from treeshift.formats import read, render
from treeshift.trees.sentence import Sentence


def test_text_is_rebuilt_from_tokens():
    for sentence in read(EXAMPLES / "owls-train.conllu"):
        typed = sentence.metadata["text"]
        sentence.other_lines = [pair for pair in sentence.other_lines if pair[1][0] != "#"]
        assert sentence.text == typed


def test_token_lists_are_those_of_the_conllu_library():
    path = EXAMPLES / "owls-train.conllu"
    for sentence, tokens in zip(read(path), conllu.parse(path.read_text()), strict=True):
        assert sentence.to_conllu() == tokens
        assert Sentence.from_conllu(tokens) == sentence


def test_odd_values_survive_a_token_list():
    text = f"# bare\n{row(1, '_', misc='a=b=c|free text|a=d')}{row('1.1', head='_')}\n"
    [sentence] = read(Pipe(text))
    assert sentence.to_conllu().serialize() == text
    assert Sentence.from_conllu(sentence.to_conllu()) == sentence


def test_a_token_list_built_by_hand():
    tokens = conllu.TokenList([{"form": "Owls", "feats": {"Number": "Plur"}}, {"form": "hoot"}])
    assert render(Sentence.from_conllu(tokens), "conllu").startswith(
        "1\tOwls\t_\t_\t_\tNumber=Plur"
    )
    for bad in ({"id": 1}, {"id": 2, "form": "a"}, {"form": "a", "head": "x"}):
        with pytest.raises(InputError, match="token 1"):
            Sentence.from_conllu(conllu.TokenList([bad]))


@pytest.mark.parametrize("pair", [("", "NN"), (3, "NN"), ("a", "b", "c"), "ab"])
def test_bad_pairs(pair):
    with pytest.raises(InputError):
        Sentence.from_tagged([pair])


def test_graphs():
    graph = next(read(EXAMPLES / "owls-train.conllu")).to_networkx()
    assert networkx.is_arborescence(graph)
    assert (graph.nodes[1]["form"], graph.edges[2, 1]["deprel"]) == ("Owls", "nsubj")
    graph = next(read(EXAMPLES / "owls-train.mrg")).to_networkx()
    assert networkx.is_arborescence(graph)
    assert [graph.nodes[node]["label"] for node in graph[1]] == ["NP-SBJ", "VP", "."]


def test_a_constituent_knows_its_words_and_offsets():
    [sentence] = read(Pipe("(S (-NONE- *) (VB Go) (RP on))"))
    assert (sentence.tree.words, sentence.tree.offsets) == (sentence.words, None)
    sentence.words[0].offsets, sentence.words[1].offsets = (4, 6), (7, 9)
    assert sentence.copy().tree.offsets == (4, 9)
    assert repr(sentence) == "<Sentence 'Go on'>"
