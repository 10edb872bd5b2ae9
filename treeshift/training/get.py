"""The `get` verb: fetch a treebank of Universal Dependencies, train on it, and keep the model."""

import contextlib
import functools
import itertools
import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import overload

import filelock

from treeshift import formats
from treeshift.errors import InputError, TreeshiftError, UsageError, warn
from treeshift.evaluation import evaluate
from treeshift.formats.output import check_writable, writing_to
from treeshift.formats.source import NameOrPath
from treeshift.pipeline.model import Model
from treeshift.pipeline.parser import Parser
from treeshift.progress import log
from treeshift.stages.tokenizer.gold_text import running_text
from treeshift.training.recipes import Recipe, load_recipe
from treeshift.training.train import train
from treeshift.trees import BLANK, Sentence
from treeshift.ud import catalogue
from treeshift.ud.download import RELEASE, fetch
from treeshift.ud.release import NON_COMMERCIAL, Release, unpack

MOST_GOLD_WORDS = 500_000
"""The rest of a larger treebank is learnt from as silver is, which takes less time and memory."""

_MULTILINGUAL = {
    "sentence-transformers/all-MiniLM-L6-v2": (
        "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
    ),
    "FacebookAI/roberta-base": "FacebookAI/xlm-roberta-base",
}
_MOST_UPDATES = 6000
_NEXT_STEP = (
    "`treeshift get %s --recipe neural-large` has gained 5 to 15 points of LAS in other languages. "
    "It needs the extra `neural`, takes 5 to 60 minutes, and makes a far slower parser"
)
_RUN = 50
"""Sentences are set aside in runs, so that the tokenizer still sees running text."""

_MOST_DEV_SENTENCES = 3000
_SCORES = ("words", "sentences", "upos", "lemmas", "uas", "las")
_LEAST_USEFUL_LAS = 50
_ROW = "{:<17}{:<6}{:<23}{:>14}  {:<17}{:<17}{}"


@dataclass(frozen=True)
class Listing:
    """For the code of each treebank, its language and whether it is installed."""

    treebanks: dict[str, tuple[str, bool]]

    def __str__(self) -> str:
        heading = ("code", "or", "language", "training words", "script", "licence", "")
        rows = [_ROW.format(*heading).rstrip(), *map(_row, map(catalogue.find, self.treebanks))]
        place = f"Models are kept in {home}" if (home := catalogue.home()) else catalogue.NO_HOME
        return "\n".join([*rows, "", place])


def _row(entry: catalogue.Entry) -> str:
    """A line of the listing, and under it one for each model, with the codes that find it."""
    models, words = catalogue.models(entry), f"{int(entry.words):,}" if entry.words else ""
    facts = entry.language.replace("_", " "), words, entry.script, entry.licence
    remarks = ", ".join(filter(None, [entry.note, "installed" if models else ""]))
    lines = [_ROW.format(entry.code, entry.picked_by, *facts, remarks).rstrip()]
    for recipe, path in models.items():
        names = dict.fromkeys([f"{entry.code}:{recipe}", *entry.codes, entry.language_code])
        flags = [f"-m {name}" for name in names if catalogue.installed_model(name) == path]
        lines.append("  " + ", ".join(flags))
    return "\n".join(lines)


@overload
def get() -> Listing: ...


@overload
def get(
    code: str, *, mirror: NameOrPath | None = None, recipe: NameOrPath = "default", jobs: int = 1
) -> Parser: ...


def get(
    code: str | None = None,
    *,
    mirror: NameOrPath | None = None,
    recipe: NameOrPath = "default",
    jobs: int = 1,
) -> Parser | Listing:
    """Make the model that `load(code)` then finds. With no code, list the treebanks.

    `mirror` is a URL or a folder that is laid out as Universal Dependencies is on GitHub.
    """
    if code is None:
        languages = {entry: entry.language.replace("_", " ") for entry in catalogue.entries()}
        return Listing({e.code: (name, bool(catalogue.models(e))) for e, name in languages.items()})
    entry, recipe_name = catalogue.find(code), Path(recipe).name
    chosen = recipe_for(recipe, entry.language_code)
    is_neural = any(chosen.tables[t].classifier == "neural" for t in ("dependencies", "tagger"))
    if not (home := catalogue.home()):
        raise TreeshiftError(catalogue.NO_HOME)
    path = home / f"{entry.code}.{recipe_name}.model"
    with writing_to(str(home)):
        os.makedirs(home, exist_ok=True)
    check_writable(path)
    with tempfile.TemporaryDirectory(prefix=f"treeshift-{entry.code}-") as name:
        folder = Path(name)
        with writing_to(name):
            release = unpack(*fetch(entry, mirror, folder), folder)
        card = _card(entry, release)
        gold, rest, dev = _divided(release, folder, entry.repository)
        training = functools.partial(train, gold, dev=dev, silver=rest, recipe=chosen, jobs=jobs)
        parser = _resumed(training, path.with_suffix(".progress")) if is_neural else training()
    found = evaluate(dev, parser.parse(running_text(dev), jobs=jobs))
    scores = {name: getattr(found, name) for name in _SCORES}
    about = parser._model.about | card | {"dev, from text": scores}
    parser = Parser(Model(about, parser._model.stages))
    parser.save(path)
    shutil.rmtree(path.with_suffix(".progress"), ignore_errors=True)
    typed = code.lower() if code.lower() in entry.codes else entry.code
    catalogue.choose(home, typed, entry, recipe_name)
    if (scores["las"] or 0) < _LEAST_USEFUL_LAS:
        warn(f"LAS is under {_LEAST_USEFUL_LAS}, too low to be useful: most arcs will be wrong")
    log.info("saved as %s:%s; parse with `treeshift parse -m %s`", entry.code, recipe_name, typed)
    if not is_neural:
        log.info(_NEXT_STEP, typed)
    return parser


def recipe_for(name: NameOrPath, language: str) -> Recipe:
    """Load a recipe, with an encoder that knows the language and a bound on its time."""
    recipe = load_recipe(name)
    encoder = recipe.tables["encoder"]
    suited = encoder.name if language == "en" else _MULTILINGUAL.get(encoder.name, encoder.name)
    most = encoder.most_updates or _MOST_UPDATES
    return recipe.changed("encoder", {"name": suited, "most_updates": most})


def _resumed(training: Callable[..., Parser], folder: Path) -> Parser:
    """Train with a checkpoint in `folder`, going on from any that a stopped run left there."""
    with contextlib.suppress(filelock.Timeout), filelock.FileLock(folder / "lock", timeout=0):
        try:
            return training(checkpoint=folder)
        except (InputError, UsageError) as error:
            if not error.source or Path(error.source).parent != folder:
                raise
            warn("the progress of an earlier run is damaged or out of date; beginning again")
            os.remove(error.source)
        return training(checkpoint=folder)
    warn("another run is making the same model, so this one cannot resume if it is stopped")
    return training()


def _card(entry: catalogue.Entry, release: Release) -> dict[str, str]:
    """Show the credit and the licence, and return them for the model to carry."""
    credit, licence = f"{entry.repository} {RELEASE}, by {release.contributors}", release.licence
    log.info("%s\nlicence: %s%s", credit, licence, entry.note and f"\nnote: {entry.note}")
    if not (restrictions := "; ".join(release.restrictions)):
        return {"trained on": credit, "licence": licence}
    warn(f"this licence is not plainly open, so read it before you use the model: {restrictions}")
    licence += " (non-commercial)" if NON_COMMERCIAL in restrictions else ""
    return {"trained on": credit, "licence": licence, "restrictions": restrictions}


def _divided(
    release: Release, folder: Path, name: str
) -> tuple[list[Sentence], Path | None, list[Sentence]]:
    """The sentences to hold in memory, a file of any others, and those to score on."""
    sentences = words = blanks = 0
    for sentence in formats.read(release.splits["train"]):
        sentences, words = sentences + 1, words + len(sentence)
        blanks += sum(word.form == BLANK for word in sentence.words)
    if 2 * blanks > words:
        problem = "this treebank is distributed without its words, which have their own licence"
        raise InputError(f"{problem}. Add them as its README says, and use `treeshift train`", name)
    dev = list(itertools.islice(formats.read(release.splits["dev"]), _MOST_DEV_SENTENCES))
    if sentences < (1 if dev else 2):
        raise InputError("this treebank has too few sentences to train on", name)
    if not dev:
        log.info("there is no dev split, so the end of the training split is held out")
    kept = sentences - (0 if dev else min(math.ceil(sentences / 10), _MOST_DEV_SENTENCES))
    gold, share = list[Sentence](), MOST_GOLD_WORDS / words

    def others() -> Iterator[Sentence]:
        for number, sentence in enumerate(formats.read(release.splits["train"])):
            if number >= kept:
                dev.append(sentence)
            elif number // _RUN * share % 1 < share:
                gold.append(sentence)
            else:
                yield sentence

    formats.write(others(), rest := folder / "rest.conllu")
    return gold, rest if rest.stat().st_size else None, dev
