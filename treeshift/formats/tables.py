"""Tables: a document in each row of CSV, TSV, JSON Lines or Parquet, and a word in each row out."""

import csv
from collections.abc import Iterable, Iterator
from itertools import count, zip_longest
from typing import Any

from treeshift import limits
from treeshift.errors import InputError, UsageError, warn
from treeshift.formats.cutting import TABLE_ROWS
from treeshift.formats.excerpts import Excerpt, Origin, checked_text, excerpts_of
from treeshift.formats.faults import quoted
from treeshift.formats.jsonl import value_of
from treeshift.formats.output import csv_row
from treeshift.formats.source import Source
from treeshift.trees import Sentence

HEADER = "doc_id,sent_id,id,form,lemma,upos,xpos,feats,head,deprel,start,end\n"
_MISFIT = "this row does not fit the columns; check its delimiters and quotation marks"

Row = tuple[int, Any]
"""A line's number, with the cells by their columns, or else a string that says what is wrong."""


def documents(
    groups: Iterable[list[Row]], source: Source, format: str
) -> Iterator[list[Excerpt] | InputError]:
    """Find the prose of each group of rows, whose cells are in `format`. A bad row cuts it."""
    number, empty, first_empty = 0, 0, None
    for group in groups:
        excerpts: list[Excerpt] = []
        for line, row in group:
            number += 1
            if number == 1 and isinstance(row, dict):
                _check_columns(list(row), source)
            try:
                text, name = _text_and_id(row, source.columns)
                found = excerpts_of(text, format, source.name, line)
            except InputError as error:
                yield from (excerpts, InputError(error.problem, source.name, line))
                excerpts = []
                continue
            for index, (prose, at) in enumerate(found):
                excerpts.append((prose, Origin(*at[:2], line, name or str(number), not index)))
            if not found:
                empty, first_empty = empty + 1, first_empty or line
        yield excerpts
    if empty:
        warn(f"no text in {empty:,} of {number:,} rows, such as this", source.name, first_empty)


def _check_columns(names: list[str], source: Source) -> None:
    if (missing := [name for name in source.columns if name not in names]) or not source.columns:
        problem = f"there is no column {missing[0]!r}" if missing else "this is a table"
        advice = "Name one with --text-column, by number if there is no header; or say --from text"
        listed = ", ".join(map(quoted, names[:50]))
        raise InputError(f"{problem}; its columns are {listed}. {advice}", source.name)


def _text_and_id(row: Any, columns: list[str]) -> tuple[str, str]:
    if not isinstance(row, dict):
        raise InputError(row if isinstance(row, str) else "this line is not a JSON object")
    cells = [*map(row.get, columns), None, None][:2]
    if isinstance(cells[0], list | dict | bytes):
        raise InputError(f"this row's {columns[0]!r} is not a string")
    # A missing value may be NaN, which differs from itself.
    text, name = ("" if cell is None or cell != cell else str(cell) for cell in cells)
    return text, " ".join(checked_text(name, "").split())


def json_rows(text: str, line: int) -> Iterator[Row]:
    for number, typed in enumerate(text.split("\n"), line):
        try:
            yield from [(number, value_of(typed))] if typed.strip() else []
        except InputError as error:
            yield number, error.problem


class Delimited:
    """Reads runs of whole rows. The first row shows the delimiter, and is usually the header."""

    def __init__(self, source: Source, format: str) -> None:
        self._source, self._format, self._names, self._delimiter = source, format, list[str](), ""
        csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))

    def rows(self, text: str, line: int) -> Iterator[Row]:
        for typed in TABLE_ROWS[self._format].findall(text):
            if typed.strip(" \n") and (self._names or not self._is_header(typed)):
                cells = _cells(typed, self._delimiter)
                fits = cells and not "".join(cells[len(self._names) :]).strip()
                yield line, dict(zip_longest(self._names, cells)) if fits else _MISFIT
            line += typed.count("\n")

    def _is_header(self, typed: str) -> bool:
        """Learn the columns from the first row. It is no header if one is asked for by number."""
        marks = "\t" if self._format == "tsv" else ",;|"
        self._delimiter = max(marks, key=lambda mark: len(_cells(typed, mark)))
        names = [name.strip() for name in _cells(typed, self._delimiter)]
        by_number = any(name.isdigit() and name not in names for name in self._source.columns)
        self._names = [str(n) for n, _ in enumerate(names, 1)] if by_number else names
        _check_columns(self._names, self._source)
        return not by_number


def _cells(typed: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([typed], delimiter=delimiter, strict=True))
    except csv.Error:  # Between tabs, a quotation mark is often just text.
        return typed.strip("\n").split("\t") if delimiter == "\t" and "\n" not in typed[:-1] else []


def parquet_rows(source: Source) -> Iterator[list[Row]]:
    """Read groups of rows. A row's number stands in for its line."""
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise UsageError("Parquet needs pyarrow: pip install 'treeshift[parquet]'") from None
    try:
        with open(source.name, "rb") as stream, parquet.ParquetFile(stream) as file:
            _check_columns(file.schema_arrow.names, source)
            numbers = count(1)
            for batch in file.iter_batches(1024, columns=source.columns, use_threads=False):
                yield [(next(numbers), row) for row in batch.to_pylist()]
    except (OSError, ValueError, ArrowException) as error:
        raise InputError(f"cannot be read as a Parquet file: {error}", source.name) from None


def render(sentence: Sentence, number: str) -> str:
    """Write a CSV row for each word. `number` stands in for a missing `sent_id`."""
    ids = sentence.doc_id or "", sentence.metadata.get("sent_id") or number
    rows = (
        (n, w.form, w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel, *(w.offsets or ("", "")))
        for n, w in enumerate(sentence.words, 1)
    )
    return "".join(csv_row(ids + row) for row in rows)
