import shutil
import subprocess
import sys

import pytest
import spacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc

import treeshift

TEXT = "\n The ferry  left the harbour.\n\nWe didn't see it. "


@pytest.fixture(scope="module")
def nlp():
    nlp = spacy.blank("en")
    nlp.add_pipe("treeshift")
    return nlp


def test_it_needs_no_import_of_ours(saved):
    code = f"""import spacy
nlp = spacy.blank("en")
nlp.add_pipe("treeshift", config={{"model": {str(saved())!r}}})
print(*(token.dep_ for token in nlp("The owl caught a mouse.")))"""
    found = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert found.split() == ["det", "nsubj", "ROOT", "det", "obj", "punct"]


def test_it_sets_everything_and_keeps_the_text(nlp):
    doc = nlp(TEXT)
    assert doc.text == TEXT
    assert [each.text.split()[-1] for each in doc.sents] == ["harbour.", "it."]
    ferry, left = doc[2], doc[4]
    assert (ferry.pos_, ferry.tag_, ferry.dep_, ferry.head) == ("NOUN", "NN", "nsubj", left)
    assert (left.lemma_, left.morph.get("Tense"), doc[3].pos_) == ("leave", ["Past"], "SPACE")


def test_batches_agree_with_single_texts(nlp):
    texts = [TEXT, "", " \n", "Owls hunt at night."]
    found = [doc.to_json() for doc in nlp.pipe(texts, batch_size=3)]
    assert found == [nlp(text).to_json() for text in texts]


def test_given_sentences_are_kept(nlp):
    words = ["We", "left", ".", "They", "stayed", "."]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True] + [False] * 5))
    assert len(list(doc.sents)) == 1


def test_only_the_boundaries_that_are_set_are_kept(nlp):
    doc = nlp.make_doc("Ferry news  We left at noon. They stayed. It rained. We ate.")
    assert (doc[2].text, doc[11].text) == (" ", "It")
    doc[2].is_sent_start, doc[11].is_sent_start = True, False
    assert [each[0].text for each in nlp(doc).sents] == ["Ferry", "We", "They", "We"]


@pytest.mark.parametrize("start", ["\ufeff", "\ufeff ", "\ufeff\n"])
def test_a_byte_order_mark_changes_nothing(nlp, start):
    text = "The ferry left. We stayed."
    doc = nlp(start + text)
    assert (doc.text, len(list(doc.sents))) == (start + text, 2)
    assert [(t.lemma_, t.dep_) for t in doc[-7:]] == [(t.lemma_, t.dep_) for t in nlp(text)]


def test_a_saved_pipeline_holds_its_model(saved, tmp_path):
    model, nlp = shutil.copy(saved(), tmp_path / "my.model"), spacy.blank("en")
    nlp.add_pipe("treeshift", config={"model": str(model)})
    nlp.to_disk(tmp_path / "pipeline")
    model.unlink()
    loaded = spacy.load(tmp_path / "pipeline")
    other = spacy.blank("en")
    other.add_pipe("treeshift")
    for each in (loaded, other.from_bytes(nlp.to_bytes())):
        assert each(TEXT).to_json() == nlp(TEXT).to_json()
    with pytest.raises(treeshift.ModelError):
        spacy.blank("en").add_pipe("treeshift", config={"model": str(model)})


def test_a_pipeline_saved_with_only_the_name_of_its_model(nlp, tmp_path):
    nlp.to_disk(tmp_path, exclude=["treeshift"])
    assert spacy.load(tmp_path)(TEXT).to_json() == nlp(TEXT).to_json()


def test_the_error_handler_gets_only_the_bad_text(saved):
    nlp, texts, seen = spacy.blank("en"), ["Owls hunt.", "Bad\0 text.", "Mice hide."], []
    nlp.add_pipe("treeshift", config={"model": str(saved())})
    with pytest.raises(treeshift.InputError):
        list(nlp.pipe(texts))
    nlp.set_error_handler(lambda name, _, docs, error: seen.append((name, *map(str, docs))))
    assert [doc.text for doc in nlp.pipe(texts) if doc.has_annotation("DEP")] == texts[::2]
    assert nlp(texts[1]).text == texts[1]
    assert seen == [("treeshift", texts[1])] * 2


def test_displacy_and_the_dependency_matcher(nlp):
    doc, matcher = nlp(TEXT), DependencyMatcher(nlp.vocab)
    verb = {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"POS": "VERB"}}
    subject = {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "s", "RIGHT_ATTRS": {"DEP": "nsubj"}}
    matcher.add("clause", [[verb, subject]])
    assert [[doc[i].text for i in ids] for _, ids in matcher(doc)] == [
        ["left", "ferry"],
        ["see", "We"],
    ]
    assert "nsubj" in spacy.displacy.render(doc, jupyter=False)
