"""The user's own abbreviations, unsplit words and lemmas, which a model takes with no training."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from treeshift.batches.characters import composed
from treeshift.errors import InputError, UsageError, unknown
from treeshift.formats.source import read_text
from treeshift.pipeline.model import Model
from treeshift.stages.lemmatiser import Lemmatiser
from treeshift.stages.normaliser import Normaliser
from treeshift.stages.tokenizer.tokenizer import Tokenizer
from treeshift.stored import is_word

Exceptions = str | os.PathLike[str] | Mapping[str, Any]
"""A TOML file, or what it would hold."""

_KEYS = ("abbreviations", "words", "lemmas")


def with_exceptions(model: Model, exceptions: Exceptions) -> Model:
    """Copy a model, and give the exceptions to its tokenizer and its lemmatiser."""
    abbreviations, words, lemmas = _read(exceptions)
    if (abbreviations or words) and not model.stage(Tokenizer):
        raise UsageError("this model has no tokenizer, so it cannot take abbreviations or words")
    if lemmas and not model.stage(Lemmatiser):
        raise UsageError("this model has no lemmatiser, so it cannot take lemmas")
    if normaliser := model.stage(Normaliser):
        lemmas = {normaliser.spelling.plain(form): lemma for form, lemma in lemmas.items()}
    stages = list(model.stages)
    for place, stage in enumerate(stages):
        if isinstance(stage, Tokenizer):
            stages[place] = replace(stage, words=stage.words.excepting(abbreviations, words))
        elif isinstance(stage, Lemmatiser):
            stages[place] = replace(stage, given=stage.given | lemmas)
    return Model(model.about, stages)


def _read(exceptions: Exceptions) -> tuple[list[str], list[str], dict[str, str]]:
    if isinstance(exceptions, Mapping):
        return _checked(exceptions, "exceptions")
    if not isinstance(exceptions, str | os.PathLike):
        raise UsageError(f"exceptions must be a path or a dict, not {type(exceptions).__name__}")
    try:
        return _checked(tomllib.loads(read_text(exceptions)), os.fspath(exceptions))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}", os.fspath(exceptions)) from None


def _checked(table: Mapping[str, Any], source: str) -> tuple[list[str], list[str], dict[str, str]]:
    for key in table.keys() - set(_KEYS):
        raise InputError(unknown("key", str(key), _KEYS), source)
    abbreviations, words = table.get("abbreviations", []), table.get("words", [])
    lemmas = table.get("lemmas", {})
    if not all(isinstance(each, list | tuple | set) for each in (abbreviations, words)):
        raise InputError('abbreviations and words are lists, such as ["e-mail"]', source)
    if not isinstance(lemmas, Mapping):
        raise InputError('lemmas is a table, with lines such as criteria = "criterion"', source)
    for entry in (*abbreviations, *words, *lemmas, *lemmas.values()):
        if not is_word(entry):
            raise InputError(f"expected a word in quotes, not {entry!r}", source)
    # Of `et al.`, only the last word is an abbreviation. Of `z. B.`, both are.
    parts = (part for each in abbreviations for part in f"{each.removesuffix('.')}.".split())
    dotted = [part for part in parts if part.endswith(".")]
    return dotted, list(words), {composed(form): lemma for form, lemma in lemmas.items()}
