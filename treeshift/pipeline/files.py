"""The `parse` verb: from files to a file or a folder, block by block."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from treeshift.errors import UsageError, warn
from treeshift.formats.blocks import Block, blocks, check_format
from treeshift.formats.detection import format_of_suffix
from treeshift.formats.output import check_writable, open_output
from treeshift.formats.source import Place, Source, sources
from treeshift.pipeline.jobs import Job, Outcome, Workforce
from treeshift.pipeline.model import BUNDLED
from treeshift.pipeline.parser import Parser, load
from treeshift.pipeline.request import Request
from treeshift.progress import log
from treeshift.tasks.splitting.layout import renumber


def parse(
    source: Place | Iterable[Place],
    output: str | os.PathLike[str] = "-",
    *,
    model: Parser | str | os.PathLike[str] | None = None,
    format: str | None = None,
    to: str | None = None,
    retag: bool = False,
    beam: int | None = None,
    best: int | None = None,
    confidence: bool = False,
    keep_arcs: bool = False,
    skip_bad: bool = False,
    encoding: str | None = None,
    jobs: int = 1,
    scheduler: Any = None,
) -> int:
    """Parse files into `output`, and count the sentences. This is the fastest way to parse.

    If `output` is a folder, each input gets a file in it, and finished ones are passed over.
    The work is shared among `jobs` cores, or else the Dask cluster at `scheduler` (an address or
    a `Client`). Neither changes the result.
    """
    workforce = Workforce(jobs, scheduler)
    inputs, name = sources(source, encoding), os.fspath(output)
    if into_folder := _names_folder(name, inputs):
        from treeshift.pipeline.folders import prepare_folder

        prepare_folder(Path(name), inputs)
    else:
        check_writable(name)
    if model is None:
        model = BUNDLED["constituents" if to == "brackets" else "dependencies"]
    if not isinstance(model, Parser):
        model = load(model)
    request = Request(retag, beam, best, confidence, keep_arcs, skip_bad)
    job = Job(model._model, request, check_format(to or model._model.parser.task.format))
    request.check(job.model)
    if job.format == "brackets" and model.task != "constituents":
        raise UsageError("a dependency model cannot write brackets")
    if confidence and (model.task != "dependencies" or not job.format.startswith("conll")):
        raise UsageError("confidence is written only for a dependency model's arcs, in CoNLL")
    if to is None and not into_folder:
        _warn_of_suffix(name, job.format)
    may_wait, totals = any(each.may_wait for each in inputs), _Totals()
    targets = _unfinished(name, inputs, job.format) if into_folder else {name: inputs}
    pieces = (piece for group in targets.values() for piece in _marked(group, format))
    with closing(workforce.map(job, pieces, may_wait=may_wait, fork=True)) as outcomes:
        for target in targets:
            with open_output(target, make_folders=into_folder) as stream:
                _write(iter(outcomes.__next__, None), stream, totals)
        next(outcomes, None)  # Lets the workers finish in good order.
    totals.report()
    return totals.parsed


def _names_folder(output: str, inputs: list[Source]) -> bool:
    """A new name with no suffix is a folder if an input is."""
    if output == "-" or os.path.lexists(output):
        return output != "-" and os.path.isdir(output)
    is_bare = bool(output) and not os.path.splitext(output)[1]
    return output.endswith(("/", os.sep)) or (is_bare and any(each.folder for each in inputs))


def _warn_of_suffix(output: str, format: str) -> None:
    suggested = format_of_suffix(output)
    if suggested and (suggested == "brackets") != (format == "brackets"):
        warn(f"written as {format}, whatever its name; for {suggested}, use --to", output)


def _unfinished(folder: str, inputs: list[Source], format: str) -> dict[str, list[Source]]:
    from treeshift.pipeline.folders import unfinished

    targets = unfinished(Path(folder), inputs, format)
    if len(targets) < len(inputs):
        log.info("skipping %d of %d files: already parsed", len(inputs) - len(targets), len(inputs))
    return {str(target): [source] for target, source in targets.items()}


def _marked(inputs: list[Source], format: str | None) -> Iterator[Block | None]:
    """The blocks of one output file, and then None."""
    for each in inputs:
        yield from blocks(each, format, large=True)
    yield None


@dataclass
class _Totals:
    parsed: int = 0
    failed: int = 0
    skipped: int = 0

    def report(self) -> None:
        if self.failed:
            log.warning(
                "%d of %d parses failed, and were given a flat analysis", self.failed, self.parsed
            )
        if self.skipped:
            log.warning("skipped %d bad sentences, and parsed %d", self.skipped, self.parsed)


def _write(outcomes: Iterable[Outcome], stream: BinaryIO, totals: _Totals) -> None:
    in_other_files = totals.parsed
    for text, tally, is_numbered in outcomes:
        for error in tally.skipped:
            warn(f"skipped: {error.problem}", error.source, error.line)
        stream.write(renumber(text, totals.parsed - in_other_files) if is_numbered else text)
        stream.flush()
        totals.parsed += tally.sentences
        totals.failed += tally.failed
        totals.skipped += len(tally.skipped)
