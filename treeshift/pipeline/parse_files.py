"""The `parse` verb: from files to a file or a folder, block by block."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from treeshift.errors import warn
from treeshift.formats import tables
from treeshift.formats.blocks import WRITTEN, Block, blocks, check_format
from treeshift.formats.detection import format_of_suffix
from treeshift.formats.output import check_writable, open_output, visible
from treeshift.formats.source import Place, Source, sources
from treeshift.parallel.executor import Executor
from treeshift.pipeline.annotate import Annotator, Totals
from treeshift.pipeline.exceptions import Exceptions, with_exceptions
from treeshift.pipeline.output_folder import prepare_folder, unfinished
from treeshift.pipeline.parser import Parser, load
from treeshift.stages.document import ParseOptions, Until


def parse(
    source: Place | Iterable[Place],
    output: str | os.PathLike[str] = "-",
    *,
    model: Parser | str | os.PathLike[str] | None = None,
    exceptions: Exceptions | None = None,
    system: str | None = None,
    classifier: str | None = None,
    format: str | None = None,
    to: str | None = None,
    text_column: str | None = None,
    id_column: str | None = None,
    offsets: bool = False,
    retag: bool = False,
    beam: int | None = None,
    best: int | None = None,
    confidence: bool = False,
    keep_arcs: bool = False,
    both: bool = False,
    enhanced: bool = False,
    function_tags: bool = False,
    until: Until | None = None,
    skip_bad: bool = False,
    encoding: str | None = None,
    jobs: int = 1,
    scheduler: Any = None,
) -> int:
    """Parse files into `output`, and count the sentences. This is the fastest way to parse.

    If `output` is a folder, each input gets a file in it, and finished ones are passed over.
    With a `text_column`, each row of a table is a document. `offsets` puts `TokenRange` in MISC.
    The work is shared among `jobs` cores, or else the Dask cluster at `scheduler` (an address or
    a `Client`). Neither changes the result.
    """
    executor = Executor(jobs, scheduler)
    name = os.fspath(output)
    inputs = sources(source, encoding, format, (text_column, id_column), name)
    if into_folder := _names_folder(name, inputs):
        prepare_folder(Path(name), inputs)
    else:
        check_writable(name)
    to = "brackets" if function_tags and not (to or both) else to
    if not isinstance(model, Parser):
        model = load(model, system=system, classifier=classifier)
    if exceptions is not None:
        model = Parser(with_exceptions(model._model, exceptions))
    options = ParseOptions(retag, beam, best, confidence, keep_arcs, skip_bad, both, until, offsets)
    options = replace(options, enhanced=enhanced, function_tags=function_tags)
    usual = "conllu" if until or both else model._model.parser.task.format
    check_format(written := to or usual, WRITTEN)
    annotator = Annotator.of(model._model, options, written)
    if to is None and not into_folder:
        _warn_of_suffix(name, written)
    may_wait, totals = any(each.may_wait for each in inputs), Totals()
    targets = unfinished(Path(name), inputs, written) if into_folder else {name: inputs}
    portions = (portion for group in targets.values() for portion in _marked(group, format))
    with closing(executor.map(annotator, portions, may_wait=may_wait, fork=True)) as results:
        for target in targets:
            totals.numbered = 0
            with open_output(target, make_folders=into_folder) as stream:
                stream.write(tables.HEADER.encode() if written == "csv" else b"")
                for result in iter(results.__next__, None):
                    stream.write(totals.output_of(result))
                    stream.flush()
        next(results, None)  # Lets the workers finish in good order.
    totals.report()
    return totals.parsed


def _names_folder(output: str, inputs: list[Source]) -> bool:
    """A new name with no suffix is a folder if an input is."""
    if output == "-" or os.path.lexists(output):
        return output != "-" and os.path.isdir(output)
    is_bare = bool(output) and not os.path.splitext(output)[1]
    return output.endswith(("/", os.sep)) or (is_bare and any(each.folder for each in inputs))


def _warn_of_suffix(output: str, format: str) -> None:
    suggested = format_of_suffix(output) or format
    if suggested in WRITTEN and not format.startswith(suggested[:5]):  # `.conll` suits both CoNLLs.
        warn(f"written as {format}, whatever its name; for {suggested}, use --to", output)


def _marked(inputs: list[Source], format: str | None) -> Iterator[Block | None]:
    """The blocks of one output file, and then None. CoNLL-U keeps its own marks of documents."""
    for each in inputs:
        name, is_begun = " ".join(visible(each.name).split()), False
        for block in blocks(each, format, large=True):
            if len(inputs) > 1 and not each.columns and block.format not in ("conllu", "jsonl"):
                block = replace(block, doc_id=name, begins_document=not is_begun)
                is_begun = is_begun or bool(block.data.strip())
            yield block
    yield None
