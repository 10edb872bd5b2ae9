"""Recipes, feature files, head rules and parameter files, as editors save them and with faults."""

import pytest
from reading import EXAMPLES

from fuzz import settings

TREES = EXAMPLES / "owls-dev.mrg"
FILES = {
    "--recipe": 'base = "fast"\n[constituents]\nbeam = 3\n',
    "--features": settings.FEATURES,
    "--head-rules": settings.HEAD_RULES,
    "--params": settings.PARAMETERS,
}


@pytest.fixture
def use(cli, tmp_path):
    def run(option, data):
        path, model = tmp_path / "settings.txt", tmp_path / "m"
        path.write_bytes(data)
        if option == "--params":
            return cli("evaluate", TREES, TREES, option, path)
        result = cli("train", TREES, "-o", model, "--gold-tags", "--epochs", 1, option, path)
        return result if result.status else cli("parse", TREES, "-m", model, "--best", 1)

    return run


@pytest.mark.parametrize("option", FILES)
def test_a_bom_crlf_and_stray_spaces_change_nothing(use, option):
    text = FILES[option]
    clean = use(option, text.encode())
    assert clean.status == 0
    spaced = text.replace(" ", " \t ").replace("\n", "  \r\n\r\n\t ")
    for encoding in ("utf-8-sig", "utf-16"):
        assert use(option, spaced.encode(encoding)) == clean


@pytest.mark.parametrize("option", FILES)
def test_a_legacy_encoding_gets_advice_that_works(use, option):
    result = use(option, f"# café\n{FILES[option]}".encode("cp1252"))
    assert result.status == 1
    assert result.err.endswith(":1: this is not valid UTF-8; save the file as UTF-8\n")


@pytest.mark.parametrize("option", ["--features", "--head-rules"])
def test_an_empty_file_is_named(use, option):
    result = use(option, b"# nothing yet\n")
    assert (result.status, "settings.txt: there are no " in result.err) == (1, True)


@pytest.mark.parametrize("option", FILES)
def test_a_fault_is_reported_at_its_line(use, option):
    result = use(option, f"{FILES[option]}owl = 1\n".encode())
    line = FILES[option].count("\n") + 1
    assert (result.status, f"settings.txt:{line}: " in result.err) == (1, True)


@pytest.mark.parametrize(
    "option", ["--recipe", "--features", "--head-rules", "--classifier", "--system"]
)
def test_an_unknown_name_is_bad_usage_and_lists_the_choices(cli, tmp_path, option):
    for name in ("owl", "o" * 5000):
        result = cli("train", TREES, "-o", tmp_path / "m", option, name)
        assert (result.status, "Choose from" in result.err) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "recipe",
    [
        "margin = " + "9" * 400,
        "margin = nan",
        'base = "settings.txt"',
        'classifier = "owl"',
        "classifier_options = { owl = 1 }",
        "system = []",
        "beam = " + "[" * 5000,
    ],
    ids=lambda recipe: recipe[:20],
)
def test_a_bad_recipe_is_refused_before_training(use, recipe):
    result = use("--recipe", recipe.encode())
    assert (result.status, result.err.count("\n"), "settings.txt:" in result.err) == (1, 1, True)
