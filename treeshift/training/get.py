"""The `get` verb: fetch a treebank of Universal Dependencies, train on it, and keep the model."""

import itertools
import math
import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import overload

from treeshift import formats
from treeshift.errors import InputError, warn
from treeshift.evaluation import evaluate
from treeshift.formats.output import check_writable, writing_to
from treeshift.formats.settings import NameOrPath
from treeshift.pipeline.model import Model
from treeshift.pipeline.parser import Parser
from treeshift.progress import log
from treeshift.stages.tokenizer.gold_text import running_text
from treeshift.training.recipes import load_recipe
from treeshift.training.train import train
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK
from treeshift.ud import catalogue
from treeshift.ud.download import RELEASE, fetch
from treeshift.ud.release import Release, unpack

MOST_GOLD_WORDS = 500_000
"""The rest of a larger treebank is learnt from as silver is, which takes less time and memory."""

_MULTILINGUAL = {
    "sentence-transformers/all-MiniLM-L6-v2": (
        "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
    ),
    "FacebookAI/roberta-base": "FacebookAI/xlm-roberta-base",
}
_RUN = 50
"""Sentences are set aside in runs, so that the tokenizer still sees running text."""

_MOST_DEV_SENTENCES = 3000
_SCORES = ("words", "sentences", "upos", "lemmas", "uas", "las")
_LEAST_USEFUL_LAS = 50


@dataclass(frozen=True)
class Listing:
    """For the code of each treebank, its language and whether it is installed."""

    treebanks: dict[str, tuple[str, bool]]

    def __str__(self) -> str:
        rows = [
            f"{code:<18}{language:<24}{'installed' * is_installed}".rstrip()
            for code, (language, is_installed) in self.treebanks.items()
        ]
        note = "A language's code, such as de, stands for its first treebank."
        return "\n".join([*rows, "", note, f"Models are kept in {catalogue.home()}"])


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
        return Listing(
            {e.code: (e.language.replace("_", " "), e.model.is_file()) for e in catalogue.entries()}
        )
    entry, encoder = catalogue.find(code), _encoder_for(recipe)
    with writing_to(str(catalogue.home())):
        os.makedirs(catalogue.home(), exist_ok=True)
    check_writable(entry.model)
    with tempfile.TemporaryDirectory(prefix=f"treeshift-{entry.code}-") as name:
        folder = Path(name)
        with writing_to(name):
            release = unpack(*fetch(entry, mirror, folder), folder)
        card = _card(entry, release)
        gold, rest, dev = _divided(release, folder, entry.repository)
        encoder = None if entry.language_code == "en" else encoder
        parser = train(gold, dev=dev, silver=rest, recipe=recipe, encoder=encoder, jobs=jobs)
    found = evaluate(dev, parser.parse(running_text(dev), jobs=jobs))
    scores = {name: getattr(found, name) for name in _SCORES}
    about = parser._model.about | card | {"dev, from text": scores}
    parser = Parser(Model(about, parser._model.stages))
    parser.save(entry.model)
    if (scores["las"] or 0) < _LEAST_USEFUL_LAS:
        warn(f"LAS is under {_LEAST_USEFUL_LAS}, too low to be useful: most arcs will be wrong")
    log.info("saved; parse with `treeshift parse -m %s`", entry.code)
    return parser


def _encoder_for(recipe: NameOrPath) -> str | None:
    """In place of one of our English ones."""
    tables = load_recipe(recipe).tables
    is_neural = "neural" in (tables["dependencies"].classifier, tables["tagger"].classifier)
    return _MULTILINGUAL.get(tables["encoder"].name) if is_neural else None


def _card(entry: catalogue.Entry, release: Release) -> dict[str, str]:
    credit, licence = f"{entry.repository} {RELEASE}, by {release.contributors}", release.licence
    log.info("%s\nlicence: %s", credit, licence)
    if release.is_non_commercial:
        warn(
            "this licence is non-commercial: the treebank and its model are not for commercial use"
        )
        licence += " (non-commercial)"
    return {"trained on": credit, "licence": licence}


def _divided(
    release: Release, folder: Path, name: str
) -> tuple[list[Sentence], Path | None, list[Sentence]]:
    """The sentences to hold in memory, a file of any others, and those to score on."""
    sentences = words = blanks = 0
    for sentence in formats.read(release.splits["train"]):
        sentences, words = sentences + 1, words + len(sentence)
        blanks += sum(word.form == BLANK for word in sentence.words)
    if 2 * blanks > words:
        problem = (
            "this treebank is distributed without its words, which have a licence of their own"
        )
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
