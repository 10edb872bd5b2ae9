"""The parser as the library's users see it."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, Literal, TypedDict, TypeVar, Unpack, overload

from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.errors import UsageError
from treeshift.formats.output import open_output
from treeshift.parallel.executor import Executor
from treeshift.pipeline.annotate import Annotator, Totals
from treeshift.pipeline.arguments import Portion, may_wait, portions_of
from treeshift.pipeline.documents import Documents
from treeshift.pipeline.exceptions import Exceptions, with_exceptions
from treeshift.pipeline.model import BUNDLED, Model
from treeshift.stages.document import ParseOptions, Until
from treeshift.transitions.contract import SYSTEMS
from treeshift.trees import Sentence
from treeshift.ud.catalogue import installed_model

Context = TypeVar("Context")


class PipeOptions(TypedDict, total=False):
    beam: int | None
    confidence: bool
    both: bool
    enhanced: bool
    function_tags: bool
    offsets: bool
    until: Until | None
    format: str
    skip_bad: bool
    jobs: int
    scheduler: Any


class Parser:
    """Made by `train` or `load`. It can serve several threads, and be sent to other processes."""

    def __init__(self, model: Model) -> None:
        self._model = model

    @property
    def task(self) -> str:
        """`dependencies` or `constituents`. With both, it is the first."""
        return self._model.parser.task.name

    def parse(
        self,
        given: Any,
        /,
        *,
        retag: bool = False,
        beam: int | None = None,
        confidence: bool = False,
        keep_arcs: bool = False,
        both: bool = False,
        enhanced: bool = False,
        function_tags: bool = False,
        until: Until | None = None,
        format: str | None = None,
        text_column: str | None = None,
        id_column: str | None = None,
        encoding: str | None = None,
        jobs: int = 1,
        scheduler: Any = None,
    ) -> Iterator[Sentence]:
        """Stream the parsed sentences. The input is left unchanged.

        It may be a string of text (or of another `format`), a `Path` or an open file, or one or
        many sentences: each a `Sentence`, a `conllu.TokenList`, or a list of words or of
        (word, tag) tuples. Tags that it has are kept, unless `retag` is set; its arcs are
        ignored, unless `keep_arcs` is. `confidence` adds a probability to each arc or phrase.
        `both` asks for constituents as well as dependencies, and `until` stops before either.
        `enhanced` fills in DEPS, and `function_tags` gives labels such as `NP-SBJ`.
        With a `text_column`, each row of a table is a document, and sentences have a `doc_id`.
        `jobs` threads share the work, or else the Dask cluster at `scheduler`.
        """
        options = ParseOptions(retag, beam, None, confidence, keep_arcs, both=both, until=until)
        options = replace(options, enhanced=enhanced, function_tags=function_tags)
        portions = portions_of(given, format, encoding, (text_column, id_column))
        ranked = self._annotate(portions, may_wait(given), options, Executor(jobs, scheduler))
        return (trees[0] for trees in ranked)

    def parse_best(
        self,
        given: Any,
        best: int,
        /,
        *,
        retag: bool = False,
        beam: int | None = None,
        confidence: bool = False,
        keep_arcs: bool = False,
        both: bool = False,
        enhanced: bool = False,
        function_tags: bool = False,
        format: str | None = None,
        encoding: str | None = None,
        jobs: int = 1,
        scheduler: Any = None,
    ) -> Iterator[list[Sentence]]:
        """Like `parse`, but up to `best` distinct trees a sentence, each with its `score`."""
        options = ParseOptions(retag, beam, best, confidence, keep_arcs, both=both)
        options = replace(options, enhanced=enhanced, function_tags=function_tags)
        portions = portions_of(given, format, encoding)
        return self._annotate(portions, may_wait(given), options, Executor(jobs, scheduler))

    @overload
    def pipe(
        self,
        texts: Iterable[str],
        /,
        *,
        as_tuples: Literal[False] = False,
        **options: Unpack[PipeOptions],
    ) -> Iterator[list[Sentence]]: ...

    @overload
    def pipe(
        self,
        texts: Iterable[tuple[str, Context]],
        /,
        *,
        as_tuples: Literal[True],
        **options: Unpack[PipeOptions],
    ) -> Iterator[tuple[list[Sentence], Context]]: ...

    def pipe(
        self,
        texts: Iterable[Any],
        /,
        *,
        as_tuples: bool = False,
        beam: int | None = None,
        confidence: bool = False,
        both: bool = False,
        enhanced: bool = False,
        function_tags: bool = False,
        offsets: bool = False,
        until: Until | None = None,
        format: str = "text",
        skip_bad: bool = False,
        jobs: int = 1,
        scheduler: Any = None,
    ) -> Iterator[Any]:
        """Stream a list of sentences for each text, as `parse` would give them, but faster.

        With `as_tuples`, it takes (text, context) pairs, and gives (sentences, context) pairs.
        With `skip_bad`, a text that cannot be parsed gives a warning and an empty list.
        `offsets` puts each token's `TokenRange` in MISC.
        """
        options = ParseOptions(beam=beam, confidence=confidence, skip_bad=skip_bad, both=both)
        options = replace(options, until=until, enhanced=enhanced, function_tags=function_tags)
        options = replace(options, offsets=offsets)
        annotator, executor = Annotator.of(self._model, options), Executor(jobs, scheduler)
        documents = Documents(texts, as_tuples, format, skip_bad)

        def results() -> Iterator[Any]:
            parts = executor.map(annotator, documents.portions(), may_wait=False, fork=False)
            with closing(parts):
                yield from documents.taken_apart(parts)

        return results()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model. An earlier file is replaced only once the new one is whole."""
        data = self._model.to_bytes()
        with open_output(path) as stream:
            stream.write(data)

    def __repr__(self) -> str:
        return f"<Parser of {self.task}: {self._model.parser.system.name}>"

    def _annotate(
        self, portions: Iterable[Portion], waits: bool, options: ParseOptions, executor: Executor
    ) -> Iterator[list[Sentence]]:
        annotator = Annotator.of(self._model, options)

        def results() -> Iterator[list[Sentence]]:
            totals = Totals()
            # Sentences take longer to pickle than to parse, so processes would gain nothing.
            parts = executor.map(annotator, portions, may_wait=waits, fork=False)
            with closing(parts):
                for result in filter(None, parts):
                    yield from totals.output_of(result)
            totals.report()

        return results()


def load(
    path: str | os.PathLike[str] | None = None,
    *,
    exceptions: Exceptions | None = None,
    system: str | None = None,
    classifier: str | None = None,
) -> Parser:
    """Read a model file, a bundled English model, or one that `get` has made, such as `de`.

    The bundled ones are `compact` (the default), `dependencies`, `constituents` and `neural`.
    `exceptions` has your own `abbreviations`, unsplit `words` and `lemmas`, as TOML or a dict.
    `system` and `classifier` say where the model's are defined, as `FILE.py:CLASS`.
    """
    define_own(system, classifier)
    if path is None:
        path = BUNDLED["compact"]
    elif not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the name or path of a model, not {type(path).__name__}")
    elif path == "":
        raise UsageError("the name of the model is empty")
    elif isinstance(path, str) and not os.path.isfile(path):
        path = BUNDLED.get(path) or installed_model(path) or path
    model = Model.load(path)
    return Parser(model if exceptions is None else with_exceptions(model, exceptions))


def define_own(system: str | None = None, classifier: str | None = None) -> None:
    """Run the files that a model needs. Only the user can name them, and never the model."""
    for registry, given in ((SYSTEMS, system), (CLASSIFIERS, classifier)):
        if given is not None and registry.name_of(given) == given:
            raise UsageError(
                f"give a {registry.what} or a model, not both, unless as FILE.py:CLASS"
            )
