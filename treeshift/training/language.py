"""What a recipe tells of a language, beyond its treebank: word lists and unlabelled text."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from treeshift.errors import InputError, UsageError, unknown
from treeshift.features.files import Line, split_lines
from treeshift.formats.blocks import blocks
from treeshift.formats.source import Source, read_text
from treeshift.progress import log
from treeshift.stages.lemmatiser import Entry
from treeshift.stages.spelling import Spelling
from treeshift.stages.tokenizer.abbreviations import KINDS, Abbreviations
from treeshift.stages.tokenizer.usage import WordCounts

_PACKAGED = Path(__file__).parents[1] / "wordlists"


@dataclass(frozen=True)
class LanguageSettings:
    """`docs/text.md` explains each."""

    abbreviations: str = ""
    inflections: str = ""
    text: str = ""
    sentences: str = ""


class Language:
    def __init__(self, settings: LanguageSettings, spelling: Spelling) -> None:
        kinds = dict(_abbreviations(_lines(settings.abbreviations, "abbreviations")))
        self.abbreviations = Abbreviations(kinds)
        self.inflections = list(_inflections(_lines(settings.inflections, "inflections")))
        if settings.text:
            log.info("counting the words of the unlabelled text")
        self.counts = WordCounts.of(map(spelling.plain, _texts(settings.text)))
        lines = map(str.strip, "\n".join(_texts(settings.sentences)).split("\n"))
        runs = itertools.groupby(lines, bool)
        self.split_text = [list(run) for has_text, run in runs if has_text]
        """Paragraphs, each a list of sentences."""


def _lines(name: str, kind: str) -> list[Line]:
    paths = _PACKAGED.glob(f"*-{kind}.txt")
    packaged = {path.stem.removesuffix(f"-{kind}"): path for path in paths}
    if name and name not in packaged and os.path.basename(name) == Path(name).stem == name:
        raise UsageError(unknown(f"list of {kind}", name, packaged))
    return split_lines(read_text(packaged.get(name, name)), name) if name else []


def _abbreviations(lines: list[Line]) -> Iterator[tuple[str, str]]:
    for line in lines:
        kind, *words = line.text.split()
        if kind not in KINDS:
            raise InputError(unknown("kind of abbreviation", kind, KINDS), line.source, line.number)
        yield from ((word.removesuffix(".") + ".", kind) for word in words)


def _inflections(lines: list[Line]) -> Iterator[Entry]:
    tags: list[str] = []
    for line in lines:
        if line.text.startswith("["):
            tags = line.text.strip("[]").split()
            continue
        for paradigm in line.text.split(","):
            lemma, *forms = paradigm.split() or [""]
            if not forms or len(forms) != len(tags):
                problem = "expected a lemma, and a form for each tag of a heading such as [VBD VBN]"
                raise InputError(problem, line.source, line.number)
            # A tagger may well confuse the tags of one heading.
            yield from ((form, tag, lemma) for form in forms for tag in tags)


def _texts(place: str) -> Iterator[str]:
    if place:
        paths = sorted(Path(place).iterdir()) if os.path.isdir(place) else [Path(place)]
        for path in paths:
            yield from (block.data.decode() for block in blocks(Source(path), "text"))
