import pytest

import treeshift
from treeshift.features.files import packaged_sets, read_set
from treeshift.features.language import TemplateParser
from treeshift.stages.function_tagger import PHRASE_COLUMNS
from treeshift.stages.lemmatiser import LEMMA_COLUMNS
from treeshift.stages.tokenizer.columns import JOINT_COLUMNS, TOKEN_COLUMNS
from treeshift.transitions.contract import SYSTEMS
from treeshift.transitions.labelling import Labelling

SENTENCE = """\
1\tOld\told\tADJ\tJJ\tDegree=Pos\t3\tamod\t_\t_
2\tgrey\tgrey\tADJ\tJJ\tDegree=Pos\t3\tamod\t_\t_
3\tÖwls\towl\tNOUN\tNNS\tCase=Nom|Number=Plur\t4\tnsubj\t_\t_
4\thunt\thunt\tVERB\tVBP\tMood=Ind\t0\troot\t_\t_
5\t,\t,\tPUNCT\t,\t_\t4\tpunct\t_\t_

"""


@pytest.fixture
def features(tmp_path):
    """The features of the state with `Öwls` on the stack and `hunt` next."""
    (tmp_path / "one.conllu").write_text(SENTENCE, encoding="utf-8")
    (sentence,) = treeshift.read(tmp_path / "one.conllu")

    def of(text):
        (tmp_path / "set.txt").write_text(text, encoding="utf-8")
        state = treeshift.State(sentence, "arc-eager", features=tmp_path / "set.txt")
        for _ in range(5):
            state = state.apply(state.oracle())
        return state.features()

    return of


@pytest.mark.parametrize(
    ("template", "value"),
    [
        ("s0.word + b0.tag", "Öwls + VBP"),
        ("s0.lemma + s0.upos + s0.xpos + b1.form", "owl + NOUN + NNS + ,"),
        ("s0.feats.Number", "Plur"),
        ("s0.lower.prefix2", "öw"),
        ("s0.left.word + s0.left2.word + s0.left.label", "Old + grey + amod"),
        ("s0.left_valency + s0.right_valency", "2 + 0"),
        ("s0.head.word", "-"),
        ("s0.prev.word + s0.next.next.word", "grey + ,"),
        ("s0.left_edge.position", "1"),
        ("distance(s0.left, b0)", "3"),
        ("difference(s0.position, b1.position)", "-2"),
        ("either(s0.label, s0.tag)", "NNS"),
        ("state.depth", "1"),
    ],
)
def test_a_template_reads_what_it_names(features, template, value):
    assert features(template) == {template: value}


def test_definitions(features):
    text = "let top = s0\nattribute commas = count: , ;\ntop.commas + b1.commas  # a comment\n"
    assert features(text) == {"top.commas + b1.commas": "0 + 1"}


def test_a_set_can_include_another(features):
    assert len(features("include nivre-scholz-2004-model-2\ns1.tag")) == 12


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("s0.lema", "did you mean 'lemma'"),
        ("s0.lefy.tag", "did you mean 'left'"),
        ("distanse(s0, b0)", "did you mean 'distance'"),
        ("state.dept", "did you mean 'depth'"),
        ("[label]", r"did you mean '\[labels\]'"),
        ("s0.left", "is an item"),
        ("s0.label.tag", "nothing can follow"),
        ("include set.txt", "includes itself"),
    ],
)
def test_a_mistake_gets_its_line_and_a_hint(features, mistake, message):
    with pytest.raises(treeshift.InputError, match=rf"set\.txt:3: .*{message}"):
        features(f"s0.tag\n\n{mistake}\n")


def test_every_packaged_set_suits_some_system():
    systems = [SYSTEMS.find(name)() for name in ("arc-eager", "shift-reduce", "in-order")]

    working = {}, JOINT_COLUMNS, TOKEN_COLUMNS, LEMMA_COLUMNS, PHRASE_COLUMNS
    systems += [Labelling().reading(columns) for columns in working]

    def suits(path, system):
        try:
            return bool(TemplateParser(system).parse(read_set(path, "")))
        except treeshift.InputError:
            return False

    for name, path in packaged_sets().items():
        assert any(suits(path, system) for system in systems), name
