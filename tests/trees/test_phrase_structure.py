import io
import itertools

import pytest
from treebanks import shared

from treeshift.errors import InputError, UsageError
from treeshift.formats import load_head_rules, read
from treeshift.trees.conversion import b_to_g, with_dependencies
from treeshift.trees.dependencies import check_tree, heads_of
from treeshift.trees.heads import HeadRules, choose_rules, packaged_rules
from treeshift.trees.preparation import base_label, prepare
from treeshift.trees.projectivity import is_projective

COLLINS = load_head_rules("collins")
OWLS = """(S (NP-SBJ-1 (DT The) (NNS owls)) (VP (VBP are) (ADJP-PRD (JJ keen)
    (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB hunt)))))) (. .))"""


def sentence_of(text):
    [sentence] = read(io.StringIO(text), "brackets")
    return sentence


def tree_of(text):
    return sentence_of(text).tree


def marked(text):
    tree = prepare(tree_of(text))
    COLLINS.mark(tree)
    return tree


def details(tree):
    return [(node.label, node.span, node.head_child, id(node.head)) for node in tree.walk()]


@pytest.mark.parametrize(
    ("label", "base"),
    [
        ("NP-SBJ-1", "NP"),
        ("NP=2", "NP"),
        ("ADVP|PRT", "ADVP"),
        ("-LRB-", "-LRB-"),
        ("V‧的", "V‧的"),
    ],
)
def test_base_label(label, base):
    assert base_label(label) == base


def test_preparation():
    text = """( (CODE <p>) (S-TPC (NP-SBJ (NP=2 (NP (-LRB- -LRB-) (NN owl)))
        (SBAR (-NONE- 0) (S (-NONE- *T*)))) (ADVP|PRT (RB up))) )"""
    tree = tree_of(text)
    assert prepare(tree) == tree_of("(S (NP (-LRB- -LRB-) (NN owl)) (ADVP (RB up)))")
    assert tree == tree_of(text)


@pytest.mark.parametrize(
    ("table", "production", "head"),
    [
        ("collins", "NP DT NN NNS PP", 2),
        ("collins", "NP NP PP NP", 0),
        ("collins", "NP NP POS", 1),
        ("collins", "NP DT NML", 1),
        ("collins", "NML NN , CC NN", 0),
        ("collins", "VP-TPC TO VP", 0),
        ("collins", "S NP-SBJ VP=1 .", 1),
        ("collins", "PRN -LRB- NP -RRB-", 1),
        ("collins", "FRAG . .", 1),
        ("collins", "UNHEARD , NP NP", 1),
        ("yamada-matsumoto", "VP TO VP", 1),
        ("yamada-matsumoto", "NP NP PP NP", 2),
        ("bikel-chinese", "IP NP VP PU", 1),
        ("bikel-chinese", "CP IP DEC", 1),
        ("bikel-chinese", "NP NN NR", 1),
        ("bikel-chinese", "NP NP NN", 1),
        ("bikel-chinese", "VP VV AS VP", 0),
        ("bikel-chinese", "VP ADVP BA VV", 1),
        ("bikel-chinese", "IP IP PU NP VP", 3),
        ("bikel-chinese", "IP VP VV", 0),
        ("bikel-chinese", "CP IP DEC SP", 2),
        ("bikel-chinese", "QP QP CLP", 1),
        ("bikel-chinese", "ADJP ADJP JJ NN", 1),
        ("bikel-chinese", "ADJP AD NN", 1),
        ("bikel-chinese", "DNP DEG DEC", 0),
    ],
)
def test_packaged_tables(table, production, head):
    parent, *children = production.split()
    assert load_head_rules(table).head_child(parent, children) == head


def test_a_users_rules():
    rules = HeadRules.parse("# Mine.\r\nA|B right x|y N*\nA left z\n* right\n")
    assert rules.head_child("A", ["y", "x", "Nab"]) == 1
    assert rules.head_child("B", ["Nab", "Nc", "z"]) == 1
    assert rules.head_child("A", ["q", "q"]) == 0
    assert rules.head_child("C", ["x", "q"]) == 1
    assert HeadRules.parse(rules.text) == rules


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nNP rihgt NN", "mine:2: unknown direction 'rihgt'; did you mean 'right'"),
        ("NP", "mine:1: 'NP' must be followed by left or right"),
        ("NP left NN|", "mine:1: .* needs a label"),
        ("N* left NN", "mine:1: .* must name whole labels"),
        ("punctation: , .", "mine:1: .* did you mean 'punctuation:'"),
        ("# Nothing.", "mine: there are no head rules"),
    ],
)
def test_a_fault_in_rules_has_its_line(text, message):
    with pytest.raises(InputError, match=message):
        HeadRules.parse(text, "mine")


def test_the_table_that_fits_is_chosen():
    chinese = tree_of("(IP (NP (NN 猫)) (VP (VV 吃) (NP (NN 鱼))) (PU 。))")
    assert choose_rules([tree_of(OWLS)]) == (COLLINS, None)
    assert choose_rules([chinese]) == (load_head_rules("bikel-chinese"), None)
    assert set(packaged_rules()) == {"collins", "yamada-matsumoto", "bikel-chinese"}


def test_rules_are_induced_for_unknown_labels():
    trees = [
        tree_of("(Cl (Ng (Art a) (N1 cat) (N2 flaps)) (V1 shut) (Stop .))"),
        tree_of("(Cl (Ng (N2 owls)) (V2 hunt) (Pg (Pr at) (Ng (N1 night))) (Stop .))"),
    ]
    rules, note = choose_rules(trees)
    assert "induced" in note
    HeadRules.parse(rules.text).mark(trees[0])
    rules.mark(trees[1])
    heads = [node.head.form for tree in trees for node in tree.walk() if node.children]
    assert heads == ["shut", "shut", "flaps", "hunt", "hunt", "owls", "at", "night"]


def test_any_depth_will_do():
    text = "(S (NN a) (VP (VB b) " * 1500 + "))" * 1500
    assert marked(text).head.form == "b"
    check_tree(with_dependencies(sentence_of(text), COLLINS))


def test_conversion():
    sentence = sentence_of(OWLS)
    b, g = (with_dependencies(sentence, COLLINS, labels) for labels in "BG")
    assert heads_of(b) == heads_of(g) == [2, 3, 0, 3, 4, 5, 3]
    assert " ".join(word.deprel for word in b.words) == "DEP NP-SBJ root ADJP-PRD S VP DEP"
    assert " ".join(word.deprel for word in g.words) == "DEP SBJ root PRD DEP DEP DEP"
    assert [b_to_g(word.deprel) for word in g.words] == [word.deprel for word in g.words]
    assert b.tree.leaves()[0].head is b.words[0]
    assert sentence == sentence_of(OWLS)
    assert details(sentence.tree)[0][2] is None


def test_conversion_keeps_the_heads_that_a_tree_has():
    sentence = sentence_of("(NP (DT the) (NN owl))")
    with pytest.raises(UsageError, match="head rules are needed"):
        with_dependencies(sentence, None)
    sentence.tree.children[0].head_child = 0
    assert heads_of(with_dependencies(sentence, None)) == [0, 1]
    assert heads_of(with_dependencies(sentence, COLLINS)) == [0, 1]


@pytest.mark.parametrize("name", ["masc", "craft", "sinica"])
def test_real_treebanks(name):
    sentences = list(itertools.islice(read(shared(f"data/{name}-dev.mrg")), 300))
    rules, note = choose_rules(sentence.tree for sentence in sentences)
    assert (note is not None) == (name == "sinica")
    for sentence in sentences:
        tree = prepare(sentence.tree)
        rules.mark(tree)
        heads = heads_of(with_dependencies(sentence, rules))
        assert is_projective(heads)
        assert heads.count(0) == 1
        assert sentence.words[heads.index(0)] is tree.head
