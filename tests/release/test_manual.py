"""The manual's `sh` and `python` examples run, its links lead somewhere, and it names all."""

import contextlib
import re
import shlex

import pytest
from reading import EXAMPLES

import treeshift
from treeshift.cli import verbs

ROOT = EXAMPLES.parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Its examples define extensions, and have tests of their own.
RUN = [page for page in PAGES if page.name != "extending.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def run_pipeline(cli, line):
    piped = ""
    for command in line.split(" | "):
        program, *arguments = shlex.split(command)
        if program == "echo":
            piped = arguments[0] + "\n"
        else:
            assert program == "treeshift"
            status, piped, errors = cli(*arguments, stdin=piped)
            assert status == 0, f"{line}: {errors}"
    assert piped or " -o " in line
    return piped


@pytest.mark.parametrize("page", RUN, ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    with contextlib.chdir(tmp_path):
        for line in "".join(blocks(page, "sh")).splitlines():
            run_pipeline(cli, line)
        names = {}
        for block in blocks(page, "python"):
            exec(block, names)


def test_the_tutorial_prints_the_table_that_it_shows(tmp_path, capsys):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    with contextlib.chdir(tmp_path):
        exec("".join(blocks(ROOT / "docs/tutorial.md", "python")), {})
    assert blocks(ROOT / "docs/tutorial.md", "text")[0] in capsys.readouterr().out


def test_the_readme_shows_what_its_first_command_prints(cli):
    command, shown = (blocks(ROOT / "README.md", language)[0] for language in ("sh", "text"))
    assert run_pipeline(cli, command.strip()).rstrip() == shown.rstrip()


def test_the_example_recipe_and_features_train(tmp_path):
    (tmp_path / "r.toml").write_text(blocks(ROOT / "docs/recipes.md", "toml")[0])
    (tmp_path / "f.txt").write_text(blocks(ROOT / "docs/features.md", "text")[0])
    treebank = EXAMPLES / "owls-train.conllu"
    parser = treeshift.train(treebank, recipe=tmp_path / "r.toml", features=tmp_path / "f.txt")
    facts = treeshift.info(parser).to_dict()
    assert (facts["system"], facts["beam"], facts["templates"]) == ("arc-hybrid", 4, 3)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    assert [name for name in treeshift.__all__ if f"`{name}" not in reference] == []
    assert all(callable(getattr(treeshift, name)) for name in (*treeshift.__all__, *verbs.commands))
