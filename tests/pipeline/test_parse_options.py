"""Keeping tags and arcs, the best few trees, and confidence."""

import io
import random

import networkx
import nltk
import pytest
from reading import EXAMPLES

import treeshift
from treeshift import Sentence, Word
from treeshift.errors import held_warnings
from treeshift.trees.dependencies import heads_of
from treeshift.trees.projectivity import is_projective

TRAIN, DEV = EXAMPLES / "owls-train.conllu", EXAMPLES / "owls-dev.conllu"


def arcs(sentence):
    return [(word.head, word.deprel) for word in sentence.words]


def assert_is_tree(sentence):
    assert networkx.is_arborescence(sentence.to_networkx())
    assert [word.deprel for word in sentence.words if word.head == 0] == ["root"]
    assert [word.deprel for word in sentence.words].count("root") == 1


def test_the_input_is_neither_changed_nor_used_as_evidence(trained):
    gold = list(treeshift.read(DEV))
    parsed = list(trained().parse(gold))
    assert gold == list(treeshift.read(DEV))
    assert parsed == list(trained().parse(sentence.unparsed() for sentence in gold))


def test_every_kind_of_input_gives_the_same_parse(trained):
    words, parser = ["Owls", "hunt", "mice", "."], trained()
    (expected,) = parser.parse([words])
    bare = Sentence.from_words(words)
    pairs = [(word.form, word.upos) for word in expected.words]
    for given in (words, bare, bare.to_conllu(), [bare.to_conllu()], pairs, [pairs]):
        assert list(parser.parse(given)) == [expected]
    assert arcs(next(parser.parse("Owls hunt mice."))) == arcs(expected)


def test_given_tags_are_kept_and_guide_the_rest(trained):
    given = Sentence([Word("Owls"), Word("hunt", upos="NOUN"), Word("mice", xpos="ODD")])
    owls, hunt, mice = next(trained().parse(given)).words
    assert (owls.upos, owls.lemma) == ("NOUN", "owl")
    assert (hunt.upos, hunt.xpos[:2]) == ("NOUN", "NN")
    assert (mice.upos, mice.xpos) == ("NOUN", "ODD")
    assert next(trained().parse(given, retag=True)).words[2].xpos == "NNS"


@pytest.mark.filterwarnings("ignore::treeshift.TreeshiftWarning")
@pytest.mark.parametrize("tags", [("NOUN", "VERB", "NOUN"), ("NNS", "VBP", "NNS")])
def test_one_kind_of_tag_is_enough(trained, tags):
    (parsed,) = trained(gold_tags=True).parse(
        list(zip(["Owls", "hunt", "mice"], tags, strict=True))
    )
    assert arcs(parsed) == [(2, "nsubj"), (0, "root"), (2, "obj")]
    assert tuple(word.tag for word in parsed.words) == tags


def test_best_trees_are_distinct_and_in_order(trained, task):
    for trees in trained(task).parse_best("Owls hunt mice at night. The barn is old.", 5):
        scores = [tree.score for tree in trees]
        assert len(trees) > 2
        assert scores == sorted(scores, reverse=True)
        assert all(a != b for i, a in enumerate(trees) for b in trees[:i])


def test_best_trees_on_the_command_line(cli, saved):
    run = cli("parse", "-m", saved(), "--best", 3, stdin="Owls hunt mice.")
    assert [line for line in run.out.split("\n") if "rank" in line] == [
        f"# rank = {rank}" for rank in (1, 2, 3)
    ]


def test_confidence_is_higher_for_what_was_learnt(trained):
    def mean(sentences):
        words = [w for s in trained().parse(sentences, confidence=True) for w in s.words]
        values = [float(word.misc.rpartition("Confidence=")[2]) for word in words]
        assert all(0 < value < 1 for value in values)
        return sum(values) / len(values)

    known = list(treeshift.read(TRAIN))
    assert mean(known) > mean([[w.form for w in reversed(s.words)] for s in known]) + 0.15


def test_confidence_changes_no_tree_and_keeps_misc(trained):
    (plain,), (rated,) = (trained().parse("Owls hunt.", confidence=on) for on in (False, True))
    assert arcs(plain) == arcs(rated)
    assert rated.words[1].misc.startswith("SpaceAfter=No|Confidence=")


def test_each_phrase_has_a_confidence_a_head_and_offsets(trained):
    text = "  The owl  hunts mice."
    (sentence,) = trained("constituents").parse(text, confidence=True)
    phrases = {text[slice(*n.offsets)]: n for n in sentence.tree.walk() if n.children}
    assert phrases["The owl"].head.form == "owl"
    assert all(0 < phrase.confidence < 1 for phrase in phrases.values())


@pytest.mark.filterwarnings("ignore::treeshift.TreeshiftWarning")
@pytest.mark.parametrize("system", ["arc-eager", "arc-hybrid", "arc-standard", "swap"])
def test_any_part_of_any_tree_is_kept(system):
    parser = treeshift.train(TRAIN, gold_tags=True, system=system, epochs=2)
    chance, partial = random.Random(0), []
    for sentence in list(treeshift.read(TRAIN)) * 3:
        sentence = sentence.unparsed()
        order = chance.sample(range(1, len(sentence) + 1), len(sentence))
        for place, number in enumerate(order):
            if chance.random() < 0.5:
                word = sentence.words[number - 1]
                word.head = chance.choice(order[:place]) if place else 0
                word.deprel = chance.choice(["obj", "novel", "_"]) if place else "root"
        partial.append(sentence)
    for given, parsed in zip(partial, parser.parse(partial, keep_arcs=True), strict=True):
        assert_is_tree(parsed)
        for old, new in zip(given.words, parsed.words, strict=True):
            assert old.head in (None, new.head)
            assert old.deprel in ("_", new.deprel)


@pytest.mark.parametrize("system", ["arc-eager", "arc-hybrid", "arc-standard", "swap"])
def test_given_arcs_are_completed_to_the_right_tree(system):
    gold = [each for each in treeshift.read(TRAIN) if is_projective(heads_of(each))]
    parser = treeshift.train(gold, gold_tags=True, system=system)
    partial = [sentence.copy() for sentence in gold]
    for number, sentence in enumerate(partial):
        for word in sentence.words[number % 3 :: 3]:
            word.head, word.deprel = None, "_"
        for word in sentence.words[(number + 1) % 3 :: 3]:
            word.deprel = "_"
    assert list(map(arcs, parser.parse(partial, keep_arcs=True))) == list(map(arcs, gold))


def test_a_given_arc_settles_an_ambiguity(trained):
    sentence = Sentence.from_words(["She", "saw", "two", "owls", "near", "the", "river", "."])
    usual = [(2, "nsubj"), (0, "root"), (4, "nummod"), (2, "obj"), (7, "case"), (7, "det")]
    for arc in ((2, "obl"), (4, "nmod")):
        sentence.words[6].head, sentence.words[6].deprel = arc
        assert arcs(next(trained().parse(sentence, keep_arcs=True))) == [*usual, arc, (2, "punct")]


def test_a_given_arc_changes_its_neighbours(trained):
    sentence = Sentence.from_words(["Owls", "hunt", "mice"])
    sentence.words[0].head, sentence.words[0].deprel = 3, "dep"
    assert heads_of(next(trained().parse(sentence))) == [2, 0, 2]
    # Putting the arc in afterwards would leave it passing over the root.
    (parsed,) = trained().parse(sentence, keep_arcs=True)
    assert_is_tree(parsed)
    assert arcs(parsed)[0] == (3, "dep")
    assert is_projective(heads_of(parsed))


def test_arcs_that_cannot_be_drawn_are_reported_with_their_line(cli, saved):
    def rows(*heads):
        return "".join(f"{i}\tw\t_\t_\t_\t_\t{h}\t_\t_\t_\n" for i, h in enumerate(heads, 1))

    def run(text):
        return cli("parse", "-m", saved(), "--keep-arcs", stdin=text)

    crossing = run(rows(3, 4, "_", "_"))
    assert "<stdin>:2: arc-eager cannot draw" in crossing.err
    (parsed,) = treeshift.read(io.StringIO(crossing.out))
    assert_is_tree(parsed)
    assert heads_of(parsed)[:2] == [3, 4]
    assert "<stdin>:3: a second root" in run(rows(0, "_", 0)).err
    assert "<stdin>:1: the heads form a cycle" in run(rows(2, 1, "_")).err


def test_a_constituency_model_writes_brackets_and_dependencies(cli, saved):
    text = "The owl hunts mice."
    tree = nltk.Tree.fromstring(cli("parse", "-m", saved("constituents"), stdin=text).out)
    assert tree.leaves() == ["The", "owl", "hunts", "mice", "."]
    conllu = cli("parse", "-m", saved("constituents"), "--to", "conllu", stdin=text).out
    heads = [line.split("\t")[6] for line in conllu.split("\n") if "\t" in line]
    assert heads == ["2", "3", "0", "3", "3"]


def test_pseudo_projective_parsing_gives_crossing_arcs(tmp_path):
    (tmp_path / "recipe.toml").write_text("pseudo_projective = true\nepochs = 30")
    parser = treeshift.train(TRAIN, recipe=tmp_path / "recipe.toml", gold_tags=True)
    treeshift.parse(TRAIN, tmp_path / "parsed.conllu", model=parser)
    assert (tmp_path / "parsed.conllu").read_bytes() == TRAIN.read_bytes()


def test_memory_shows_the_instances_behind_a_decision():
    parser = treeshift.train(TRAIN, recipe="nivre-scholz-2004", gold_tags=True)
    state = treeshift.State(next(treeshift.read(TRAIN)), parser).apply("SHIFT")
    itself, *others = state.neighbours()
    assert (itself.distance, itself.differs_in) == (0, [])
    assert state.oracle() in itself.moves
    assert 1 in itself.decisions
    assert others
    assert all(other.differs_in for other in others)


def test_a_parsed_tree_is_written_to_conll_as_its_dependencies(trained, tmp_path):
    parser, path = trained("constituents"), tmp_path / "parsed.conllu"
    treeshift.write(parser.parse(DEV), path)
    written = list(treeshift.read(path))
    for sentence in written:
        assert_is_tree(sentence)
    treeshift.parse(DEV, path, model=parser, to="conllu")
    assert written == list(treeshift.read(path))


def test_ranks_replace_those_of_an_earlier_run(trained, tmp_path):
    once, twice = tmp_path / "once.conllu", tmp_path / "twice.conllu"
    treeshift.parse(DEV, once, model=trained(), best=1)
    treeshift.parse(once, twice, model=trained(), best=1)
    assert twice.read_text() == once.read_text()


def test_a_failure_among_the_runners_up_is_not_a_failed_parse(tmp_path):
    recipe = tmp_path / "r.toml"
    recipe.write_text("[constituents]\nsystem_options = { may_fail = true }")
    parser = treeshift.train(TRAIN.with_suffix(".mrg"), recipe=recipe, gold_tags=True)
    with held_warnings() as among_many:
        list(parser.parse_best(DEV, 8, beam=32))
    with held_warnings() as alone:
        list(parser.parse(DEV, beam=32))
    assert among_many == alone


def test_a_parse_is_drawn_beside_gold_that_escapes_its_brackets(trained):
    gold = treeshift.read(io.StringIO("(S (NNS Owls) (-LRB- -LRB-))"))
    assert "Owls" in treeshift.draw(trained("constituents").parse(["Owls", "("]), gold=gold)


def test_a_tagged_sentence_does_not_change_its_neighbours():
    parser, gold = treeshift.load(), list(treeshift.read(TRAIN))
    scrambled = [sorted(word.form for word in sentence.words) for sentence in gold]
    mixed = [given for pair in zip(gold, scrambled, strict=True) for given in pair]
    assert list(parser.parse(mixed))[1::2] == list(parser.parse(scrambled))


def test_a_file_name_given_as_text_gets_a_warning(trained):
    with pytest.warns(treeshift.TreeshiftWarning, match="pass a pathlib.Path"):
        trained().parse(str(DEV))


def test_a_given_arc_gets_no_confidence(trained):
    sentence = treeshift.Sentence.from_words(["Owls", "hunt", "mice"])
    sentence.words[0].head, sentence.words[0].deprel = 3, "punct"
    sentence.words[0].misc = "Confidence=0.500"
    (parsed,) = trained().parse(sentence, keep_arcs=True, confidence=True)
    assert ["Confidence=" in word.misc for word in parsed.words] == [False, True, True]


def test_pipe_can_pass_over_bad_texts(trained):
    texts = [("Owls hunt.", 1), ("a\0b", 2), ("\ud800", 3), (None, 4), ("Mice hide.", 5)]
    with pytest.warns(treeshift.TreeshiftWarning, match="position [123]") as caught:
        results = list(trained().pipe(texts, as_tuples=True, skip_bad=True))
    assert [(len(found), context) for found, context in results] == [
        (1, 1), (0, 2), (0, 3), (0, 4), (1, 5)
    ]  # fmt: skip
    assert len(caught) == 3
