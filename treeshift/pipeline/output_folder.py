"""A folder of outputs: a file for each input, and which of them are still to be written."""

import os
from collections.abc import Sequence
from pathlib import Path

from treeshift.errors import UsageError
from treeshift.formats.detection import format_of_suffix
from treeshift.formats.output import prepare_writable, writing_to
from treeshift.formats.source import Source
from treeshift.progress import log

_SUFFIXES = {"brackets": ".mrg", "text": ".txt", "lines": ".txt", "malttab": ".tab"}


def prepare_folder(folder: Path, inputs: Sequence[Source]) -> None:
    for source in inputs:
        if source.may_wait:
            raise UsageError("only files and folders can be parsed into a folder", source.name)
    for root in {source.folder for source in inputs if source.folder}:
        if folder.resolve().is_relative_to(Path(root).resolve()):
            problem = f"the output must be outside {root}, or a rerun would take it for input"
            raise UsageError(problem, str(folder))
    with writing_to(str(folder)):
        prepare_writable(folder)


def unfinished(folder: Path, inputs: Sequence[Source], format: str) -> dict[str, list[Source]]:
    """Each output that is missing or older than its input. One that exists is always whole."""
    targets: dict[Path, Source] = {}
    input_files = {os.path.realpath(source.name) for source in inputs}
    for source in inputs:
        target = folder / _output_name(source, format)
        if target in targets:
            problem = f"both {targets[target].name} and {source.name} would be written here"
            raise UsageError(problem, str(target))
        if os.path.realpath(target) in input_files:
            raise UsageError("this is an input too; write to another folder", str(target))
        targets[target] = source
    left = {str(path): [each] for path, each in targets.items() if not _is_finished(path, each)}
    if len(left) < len(inputs):
        log.info("skipping %d of %d files: already parsed", len(inputs) - len(left), len(inputs))
    return left


def _output_name(source: Source, format: str) -> Path:
    path = Path(source.name)
    path = path.relative_to(source.folder) if source.folder else Path(path.name)
    packed = ".gz" if path.suffix.lower() == ".gz" else ""
    path = path.with_suffix("") if packed else path
    # Any other suffix, such as the number of a shard, is part of the name.
    if format_of_suffix(path.name) or path.suffix.lower() == ".txt":
        path = path.with_suffix("")
    return path.with_name(path.name + _SUFFIXES.get(format, f".{format}") + packed)


def _is_finished(target: Path, source: Source) -> bool:
    try:
        return target.is_file() and target.stat().st_mtime >= os.stat(source.name).st_mtime
    except OSError:
        return False
