"""The `parse` verb: from files to a file, block by block."""

import os
from collections.abc import Iterable
from typing import BinaryIO

from treeshift.errors import UsageError, warn
from treeshift.formats.blocks import blocks, check_format
from treeshift.formats.output import open_output
from treeshift.formats.source import Place, sources
from treeshift.pipeline.analysis import Request
from treeshift.pipeline.jobs import Job, Outcome
from treeshift.pipeline.parser import Parser, load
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
) -> int:
    """Parse files into `output`, and count the sentences. This is the fastest way to parse."""
    if not isinstance(model, Parser):
        model = load(model or ("constituents" if to == "brackets" else None))
    request = Request(retag, beam, best, confidence, keep_arcs, skip_bad)
    job = Job(model._model, request, check_format(to or model._model.parser.task.format))
    request.check(job.model)
    if job.format == "brackets" and model.task != "constituents":
        raise UsageError("a dependency model cannot write brackets")
    if confidence and (model.task != "dependencies" or not job.format.startswith("conll")):
        raise UsageError("confidence is written only for a dependency model's arcs, in CoNLL")
    inputs = (block for each in sources(source, encoding) for block in blocks(each, format))
    with open_output(output) as stream:
        return _write(map(job, inputs), stream)


def _write(outcomes: Iterable[Outcome], stream: BinaryIO) -> int:
    done = failed = skipped = 0
    for outcome in outcomes:
        for error in outcome.tally.skipped:
            warn(f"skipped: {error.problem}", error.source, error.line)
        stream.write(renumber(outcome.text, done) if outcome.is_numbered else outcome.text)
        stream.flush()
        done += outcome.tally.sentences
        failed += outcome.tally.failed
        skipped += len(outcome.tally.skipped)
    if failed:
        log.warning("%d of %d parses failed, and were given a flat analysis", failed, done)
    if skipped:
        log.warning("skipped %d bad sentences, and parsed %d", skipped, done)
    return done
