"""The packaged recipes, and mistakes in a user's own."""

import pytest
from reading import EXAMPLES
from treebanks import OFFLINE_RECIPES

import treeshift
from treeshift.stages.tagger import Tagger
from treeshift.training.recipes import load_recipe

SUFFIXES = {"dependencies": "conllu", "constituents": "mrg"}
PAPERS = {"nivre-scholz": "dependencies", "sagae-lavie": "constituents", "wang": "constituents"}
HOME_TASKS = {
    recipe: task
    for paper, task in PAPERS.items()
    for recipe in OFFLINE_RECIPES
    if recipe.startswith(paper)
}

# LAS and F1 on dev, from 15 sentences. Each floor is about five points under the score.
USUAL_FLOORS = (82, 80)
OTHER_FLOORS = {
    "accurate": (90, 87),
    "default": (90, 87),
    "fast": (90, 83),
    "nivre-scholz-2004": (60, 75),
    "nivre-scholz-2004-model-1": (58, 75),
    "sagae-lavie-2005-memory": (64, 78),
    "wang-2006-maxent": (72, 81),
    "wang-2006-memory": (40, 62),
    "wang-2006-tree": (70, 75),
    "wang-2006-tree-two-stage": (66, 74),
    "wang-2006-voting": (72, 87),
}

pytestmark = pytest.mark.filterwarnings("ignore:.*parses failed")


def treebank(task, split="train"):
    return EXAMPLES / f"owls-{split}.{SUFFIXES[task]}"


def papers_options(settings):
    """Without the one that makes up for a move of our own."""
    return {key: value for key, value in settings.classifier_options.items() if key != "legal_only"}


@pytest.mark.parametrize("recipe", OFFLINE_RECIPES)
def test_every_recipe_trains_on_either_kind_of_tree(recipe, task):
    gold = list(treeshift.read(treebank(task)))[:15]
    parser = treeshift.train(gold, recipe=recipe, gold_tags=True)
    scores = treeshift.evaluate(treebank(task, "dev"), parser.parse(treebank(task, "dev")))
    las, f1 = OTHER_FLOORS.get(recipe, USUAL_FLOORS)
    assert scores.las > las if task == "dependencies" else scores.f1 > f1


@pytest.mark.parametrize(("recipe", "home"), HOME_TASKS.items())
def test_a_paper_is_deterministic_and_takes_its_learner_to_the_other_task(recipe, home):
    tables = load_recipe(recipe).tables
    own, other = tables[home], tables[next(task for task in SUFFIXES if task != home)]
    for settings in (own, other):
        assert (settings.beam, settings.two_stage) == (1, recipe.endswith("two-stage"))
    assert (other.classifier, other.classifier_options) == (own.classifier, papers_options(own))
    assert other.features == "basic"


@pytest.mark.parametrize("ensemble", ["voting", "stacking", "meta"])
def test_the_members_of_an_ensemble_are_the_papers_single_classifiers(ensemble):
    from treeshift.classifiers.contract import CLASSIFIERS

    options = load_recipe(f"wang-2006-{ensemble}").tables["constituents"].classifier_options
    for name in options["members"]:
        single = load_recipe("wang-2006" + f"-{name}" * (name != "svm")).tables["constituents"]
        kind = CLASSIFIERS.find(name)
        assert kind(**options["options"].get(name, {})) == kind(**papers_options(single))


@pytest.mark.parametrize(
    ("recipe", "count"), [("nivre-scholz-2004", 11), ("nivre-scholz-2004-model-1", 15)]
)
def test_nivre_and_scholz_have_the_features_of_their_figure(recipe, count):
    parser = treeshift.train(treebank("dependencies"), recipe=recipe, gold_tags=True)
    assert treeshift.info(parser).to_dict()["templates"] == count


def test_wangs_tagger_makes_two_passes_with_an_svm():
    parser = treeshift.train(treebank("constituents"), recipe="wang-2006")
    passes = parser._model.stage(Tagger).passes
    assert [each.predictor.classifiers[0].name for each in passes] == ["svm", "svm"]
    first, second = (set(each.predictor.architecture.questions[0].templates) for each in passes)
    assert second - first == {"b0.tag", "b1.tag", "b2.tag"}
    dev = treebank("constituents", "dev")
    assert treeshift.evaluate(dev, parser.parse(dev, retag=True)).tagging_accuracy > 60


@pytest.mark.parametrize("recipe", ["nivre-scholz-2004", "sagae-lavie-2005", "wang-2006"])
def test_one_sentence_is_enough_for_the_taggers_folds_and_the_split_by_tag(recipe, task):
    gold = [next(treeshift.read(treebank(task)))]
    parser = treeshift.train(gold, recipe=recipe)
    (parsed,) = parser.parse([[word.form for word in gold[0].words]])
    assert [word.xpos for word in parsed.words] == [word.xpos for word in gold[0].words]


@pytest.mark.parametrize(
    ("text", "wrong", "valid"),
    [
        ('classifier = "forest"', "forest", "maxent"),
        ('clasifier = "svm"', "clasifier", "classifier_options"),
        ("classifier_options = { degree = 3 }", "degree", "split_by"),
        ('classifier = "memory"\nclassifier_options.metric = "cosine"', "cosine", "overlap"),
        ('classifier = "voting"\nclassifier_options.members = ["forest"]', "forest", "tree"),
        ("[constituents]\nsystem_options = { fails = true }", "fails", "may_fail"),
        ("[tagger]\npasses = 2", "passes", "second_features"),
    ],
)
def test_a_mistake_is_refused_before_the_treebank_is_read(text, wrong, valid, tmp_path):
    recipe = tmp_path / "mine.toml"
    recipe.write_text(f'base = "wang-2006"\n{text}\n')
    with pytest.raises(treeshift.InputError, match=rf"mine.toml:\d: .*'{wrong}'.*{valid}"):
        treeshift.train(tmp_path / "absent.mrg", recipe=recipe)


def test_an_unknown_classifier_is_refused_before_training():
    def one_sentence_only():
        yield next(treeshift.read(treebank("dependencies")))
        raise AssertionError("training has begun")

    with pytest.raises(treeshift.UsageError, match=r"'forest'.*maxent.*memory.*svm"):
        treeshift.train(one_sentence_only(), classifier="forest")


def test_the_memory_recipe_takes_other_features():
    gold = list(treeshift.read(treebank("constituents")))[:15]
    parser = treeshift.train(gold, recipe="wang-2006-memory", gold_tags=True, features="basic")
    assert treeshift.evaluate(gold, parser.parse(gold)).f1 > 30
