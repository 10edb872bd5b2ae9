"""Speed with two jobs and two Dask workers, and cost as inputs and sentences grow.

    python -m benchmarks.scaling [jobs] [cluster] [growth] [length]

Speed-ups are by the clock, and need two idle cores. The other figures are by CPU time.
"""

import argparse
import filecmp
import itertools
import os
import statistics
import sys
import time
from pathlib import Path
from unittest import mock

import treeshift
from benchmarks import inputs, models, store
from benchmarks.measure import TREESHIFT, Unavailable, measure, treebank, work

SHORT, LONG = 50, 5000
NEW_WORDS = 25_000


def _parse(model, path, *options):
    return [*TREESHIFT, "parse", path, "-m", model, *options]


def _speed_ups(arguments, name, *options):
    """For each model, the median of several rounds. A round times one job, and then the two."""
    source = inputs.ewt_dev().repeated(arguments.words // inputs.ewt_dev().words + 1)
    outputs = work("outputs/alone"), work("outputs/shared")
    for model in [arguments.dependencies] if arguments.dependencies else _usual_models():
        ratios, seconds = [], []
        for _ in range(arguments.rounds):
            alone, shared = (
                measure(_parse(model, source.path, *more), one_core=False, stdout=output).seconds
                for more, output in zip(((), options), outputs, strict=True)
            )
            if not filecmp.cmp(*outputs, shallow=False):
                raise Unavailable(f"the output of {name} differs from one job's")
            ratios.append(alone / shared)
            seconds.append(alone)
        yield (
            f"{name}, {Path(model).stem}",
            {
                "words": source.words,
                "seconds alone": statistics.median(seconds),
                "speed-up": statistics.median(ratios),
                "least": min(ratios),
                "most": max(ratios),
            },
        )


def _usual_models():
    return [models.with_gold_tags(name) for name in ("ewt-default", "ewt-fast")]


def jobs(arguments):
    yield from _speed_ups(arguments, "two jobs", "--jobs", 2)


def cluster(arguments):
    """The cluster is up beforehand. Connecting and sending the model are timed."""
    from distributed import LocalCluster

    # Dask leaves its workers' settings for malloc in our environment, where they slow one job.
    with mock.patch.dict(os.environ):
        local = LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
    with local:
        yield from _speed_ups(arguments, "two Dask workers", "--scheduler", local.scheduler_address)


def growth(arguments):
    """Each verb on some copies of a dev split, and on ten times as many."""
    dependencies = arguments.dependencies or models.with_gold_tags("ewt-fast")
    constituents = arguments.constituents or models.with_gold_tags("masc-fast")
    pipeline = arguments.pipeline or models.bundled()
    ewt, masc = _copies_of(treebank(inputs.EWT_DEV)), _copies_of(treebank(inputs.MASC_DEV))
    text, unbroken = (_copies_of(inputs.ewt_text(breaks).path) for breaks in (True, False))
    cases = {
        "parse CoNLL-U": (ewt, lambda path: _parse(dependencies, path)),
        "parse CoNLL-U, two jobs": (ewt, lambda path: _parse(dependencies, path, "--jobs", 2)),
        "parse brackets": (masc, lambda path: _parse(constituents, path)),
        "parse text": (text, lambda path: _parse(pipeline, path)),
        "parse text with few blank lines": (unbroken, lambda path: _parse(pipeline, path)),
        "parse new words": (_new_words, lambda path: _parse(pipeline, path)),
        "convert CoNLL-U": (ewt, lambda path: [*TREESHIFT, "convert", path, "--to", "conllx"]),
        "convert brackets": (masc, lambda path: [*TREESHIFT, "convert", path, "--to", "brackets"]),
        "evaluate CoNLL-U": (ewt, lambda path: [*TREESHIFT, "evaluate", path, path]),
        "evaluate brackets": (masc, lambda path: [*TREESHIFT, "evaluate", path, path]),
    }
    for name, (make, command) in cases.items():
        measure(command(make(1)))  # Fills the caches.
        for copies in arguments.copies:
            usual, tenfold = (measure(command(make(n))) for n in (copies, 10 * copies))
            yield (
                f"{name}, {copies} and {10 * copies} copies",
                {
                    "peak MB": usual.megabytes,
                    "memory ratio": tenfold.megabytes / usual.megabytes,
                    "CPU seconds": usual.cpu_seconds,
                    "time ratio": tenfold.cpu_seconds / usual.cpu_seconds,
                },
            )


def _copies_of(source):
    def make(copies):
        path = work(f"inputs/copies{source.suffix}")
        path.write_bytes(source.read_bytes() * copies)
        return path

    return make


def _new_words(copies):
    """Text in which no word comes twice."""
    path = work("inputs/copies.txt")
    with path.open("w") as stream:
        for number in range(copies * NEW_WORDS):
            word = str(number).translate(str.maketrans("0123456789", "aebiconuts"))
            stream.write(word + (" " if number % 20 else ".\n"))
    return path


def length(arguments):
    """The same tagged words, as short sentences and as very long ones."""
    for task, model, name in (
        (
            "dependencies",
            arguments.dependencies or models.with_gold_tags("ewt-fast"),
            inputs.EWT_DEV,
        ),
        (
            "constituents",
            arguments.constituents or models.with_gold_tags("masc-fast"),
            inputs.MASC_DEV,
        ),
    ):
        parser, sentences = treeshift.load(model), treeshift.read(treebank(name))
        words = list(itertools.islice((w for each in sentences for w in each.words), 5 * LONG))
        for beam in (1, 8):
            short, long = (_seconds(parser, words, size, beam) for size in (SHORT, LONG))
            yield (
                f"{task}, beam {beam}",
                {
                    f"microseconds a word at {SHORT}": 1e6 * short / len(words),
                    f"at {LONG}": 1e6 * long / len(words),
                    "ratio": long / short,
                },
            )


def _seconds(parser, words, size, beam):
    path, seconds = work("inputs/lengths.conllu"), []
    sentences = (treeshift.Sentence(words[at : at + size]) for at in range(0, len(words), size))
    treeshift.write((sentence.unparsed() for sentence in sentences), path)
    for _ in range(3):
        began = time.process_time()
        treeshift.parse(path, work("outputs/alone"), model=parser, beam=beam)
        seconds.append(time.process_time() - began)
    return statistics.median(seconds)


PARTS = {part.__name__: part for part in (jobs, cluster, growth, length)}


def main():
    parser = argparse.ArgumentParser(
        "python -m benchmarks.scaling",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument(
        "--dependencies", metavar="MODEL", help="default: ewt-fast; for speed-ups, ewt-default too"
    )
    parser.add_argument("--constituents", metavar="MODEL", help="default: masc-fast")
    parser.add_argument("--pipeline", metavar="MODEL", help="for text; default: the bundled one")
    parser.add_argument("--words", type=int, default=10_000_000, help="for jobs and cluster")
    parser.add_argument("--rounds", type=int, default=3, help="for jobs and cluster")
    parser.add_argument(
        "--copies",
        type=int,
        nargs="+",
        default=[1],
        help="for growth; 40 of EWT's is a million words",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)!r}; choose from {', '.join(PARTS)}")
    try:
        for part in arguments.parts or PARTS:
            rows = {}
            for name, figures in PARTS[part](arguments):
                rows[name] = figures
                print(
                    f"{name}:",
                    ", ".join(f"{k} {round(v, 2):,}" for k, v in figures.items()),
                    flush=True,
                )
            store.save(f"scaling-{part}", rows)
    except Unavailable as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    main()
