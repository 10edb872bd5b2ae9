"""The component that `nlp.add_pipe("treeshift")` adds. spaCy finds it through an entry point."""

import bisect
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.util import minibatch

import treeshift
from treeshift.errors import UsageError
from treeshift.pipeline.model import Model
from treeshift.pipeline.parser import Parser
from treeshift.trees import BLANK, Word
from treeshift.trees.sentence import UNIVERSAL_TAGS, Sentence

_ATTRIBUTES = ["HEAD", "DEP", "POS", "TAG", "LEMMA", "MORPH"]
_ASSIGNS = ["head", "dep", "pos", "tag", "lemma", "morph", "is_sent_start"]
_BYTE_ORDER_MARK = "\ufeff"


class Component:
    """It keeps spaCy's tokens, so that all that other components say of them still holds.

    Where an earlier component has said whether a sentence starts, that is kept too.
    """

    def __init__(self, name: str, model: str, error_handler: Callable[..., None]) -> None:
        self._name, self._model, self._error_handler = name, model, error_handler

    @functools.cached_property
    def parser(self) -> Parser:
        parser = treeshift.load(self._model)
        if parser.task != "dependencies":
            problem = "the spaCy component needs a model that gives dependencies"
            raise UsageError(problem, self._model)
        return parser

    def __call__(self, doc: Any) -> Any:
        return self._parsed([doc])[0]

    def pipe(self, docs: Iterable[Any], batch_size: int = 256) -> Iterator[Any]:
        for batch in minibatch(docs, size=batch_size):
            try:
                yield from self._parsed(batch)
            except Exception as error:
                if len(batch) == 1:
                    self._error_handler(self._name, self, batch, error)
                else:  # So that only the texts at fault are lost.
                    yield from self.pipe(batch, batch_size=1)

    def _parsed(self, docs: list[Any]) -> list[Any]:
        is_split = (doc.has_annotation("SENT_START", require_complete=True) for doc in docs)
        texts = ("" if done else doc.text for doc, done in zip(docs, is_split, strict=True))
        split = list(map(_sentences_of, docs, self.parser.pipe(texts, until="words")))
        forms = [[_form(token) for token in tokens] for each in split for tokens in each]
        parsed = self.parser.parse(list(map(Sentence.from_words, forms)))
        for doc, sentences in zip(docs, split, strict=True):
            _annotate(doc, sentences, list(itertools.islice(parsed, len(sentences))))
        return docs

    def set_error_handler(self, error_handler: Callable[..., None]) -> None:
        self._error_handler = error_handler

    def to_bytes(self, exclude: Iterable[str] = ()) -> bytes:
        return self.parser._model.to_bytes()

    def from_bytes(self, data: bytes, exclude: Iterable[str] = ()) -> "Component":
        self.parser = Parser(Model.from_bytes(data))
        return self

    def to_disk(self, path: str | Path, exclude: Iterable[str] = ()) -> None:
        self.parser.save(path)

    def from_disk(self, path: str | Path, exclude: Iterable[str] = ()) -> "Component":
        if Path(path).exists():  # Release 0.2.0 saved only the model's name.
            self.parser = treeshift.load(Path(path))
        return self


def _form(token: Any) -> str:
    return " ".join(token.text.replace(_BYTE_ORDER_MARK, "").split())


def _sentences_of(doc: Any, found: list[Sentence]) -> list[list[Any]]:
    """Group its tokens by sentence, leaving out those that are only space."""
    starts = [each.words[0].offsets[0] for each in found if each.words[0].offsets]
    sentences, previous, is_marked = list[list[Any]](), 0, False
    for token in doc:
        is_marked = is_marked or bool(token.is_sent_start)  # A space passes its mark on.
        if form := _form(token):
            number = bisect.bisect(starts, token.idx + token.text.index(form[0]))
            if is_marked or not sentences or (token.is_sent_start is None and number > previous):
                sentences.append([])
            sentences[-1].append(token)
            previous, is_marked = number, False
    return sentences


def _annotate(doc: Any, sentences: list[list[Any]], parsed: list[Sentence]) -> None:
    if not len(doc):
        return
    analyses: dict[int, tuple[int, Word]] = {}
    for tokens, sentence in zip(sentences, parsed, strict=True):
        for token, word in zip(tokens, sentence.words, strict=True):
            analyses[token.i] = (tokens[word.head - 1].i if word.head else token.i), word
    rows, strings, latest = [], doc.vocab.strings, min(analyses, default=0)
    for index in range(len(doc)):
        latest = index if index in analyses else latest
        # As in spaCy's own models, a space hangs from the token before it.
        space = Word(doc[index].text, xpos="_SP", deprel="dep")
        head, word = analyses.get(index, (latest, space))
        upos = word.upos if word.upos in UNIVERSAL_TAGS else "" if index in analyses else "SPACE"
        lemma = word.form if word.lemma == BLANK else word.lemma
        texts = "ROOT" if head == index else word.deprel, upos, word.tag, lemma
        morph = doc.vocab.morphology.add(word.features)
        rows.append([(head - index) % 2**64, *map(strings.add, texts), morph])
    doc.from_array(_ATTRIBUTES, np.array(rows, np.uint64))


def make(nlp: Language, name: str, model: str) -> Component:
    component = Component(name, model, nlp.default_error_handler)
    # A saved pipeline has this mark already. It brings its own copy of a model that may be gone.
    if name not in nlp.meta.setdefault("treeshift", []):
        _ = component.parser
        nlp.meta["treeshift"].append(name)
    return component


Language.factory(
    "treeshift",
    default_config={"model": "compact"},
    assigns=["doc.sents", *(f"token.{each}" for each in _ASSIGNS)],
    func=make,
)
