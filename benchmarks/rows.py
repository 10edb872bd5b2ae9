"""The cost of parsing a table's rows as documents."""

import csv
import json
from functools import partial
from itertools import cycle, islice

import treeshift
from benchmarks import inputs, runs
from benchmarks.measure import TREESHIFT, measure, treebank, work

ROWS = 20_000


def rows(table):
    """20,000 rows of a sentence each, beside the same text in one file: EWT dev, repeated"""
    sentences = list(islice(cycle(treeshift.read(treebank(inputs.EWT_DEV))), ROWS))
    texts, words = [sentence.text for sentence in sentences], sum(map(len, sentences))
    paths = {suffix: work(f"inputs/rows.{suffix}") for suffix in ("txt", "csv", "jsonl")}
    paths["txt"].write_text("\n\n".join(texts), "utf-8")
    paths["jsonl"].write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
    with paths["csv"].open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([("id", "text"), *enumerate(texts)])
    timers = {}
    for suffix, path in paths.items():
        with table.row(suffix):
            flags = [] if suffix == "txt" else ["--text-column", "text"]
            run = partial(measure, [*TREESHIFT, "parse", path, *flags], stdout=runs.output())
            run()  # Fills the caches.
            timers[suffix] = run, inputs.Input(path, suffix, words)
    runs.time_in_rounds(table, timers)
    table.compare_with("txt")
