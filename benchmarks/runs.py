"""One parser on one input: its speed and memory, and the accuracy of what it wrote."""

import functools
import math

import treeshift
from benchmarks import inputs, peers
from benchmarks.measure import TREESHIFT, measure, treebank, work
from benchmarks.store import note

SECONDS = 10
"""How long a run on repeated input should last, so that start-up is a small share of it."""
BUSY = 1.1
ROUNDS = 3


def output():
    """Where the latest run wrote its parses."""
    return work("outputs/parsed")


def ours(model, path, format, env=None):
    command = [*TREESHIFT, "parse", path, "--from", format, "-m", model]
    return measure(command, stdout=output(), env=env)


def maltparser(path):
    return measure(peers.maltparser(path, output()), cwd=work("."))


def piped(command, path):
    return measure(command, stdin=path, stdout=output())


def speed(cost, source):
    """The columns that every timed row has."""
    if cost.seconds > BUSY * cost.cpu_seconds:
        note(f"a run had only {cost.cpu_seconds / cost.seconds:.0%} of its core: is it busy?")
    return {
        "words": source.words,
        "seconds": cost.seconds,
        "CPU seconds": cost.cpu_seconds,
        "peak MB": cost.megabytes,
        "words a second": source.words / cost.seconds,
    }


def timed(model, source):
    return speed(ours(model, source.path, source.format), source)


def timer(model, source):
    """For `time_in_rounds`."""
    ours(model, source.first_sentence(), source.format)  # Fills the caches.
    return functools.partial(ours, model, source.path, source.format), source


def time_in_rounds(table, timers):
    """Give each row the median of its runs. `timers` has a function and its input for a row."""
    rounds = [{name: run() for name, (run, _) in timers.items()} for _ in range(ROUNDS)]
    for row in table.rows:
        if (name := row["parser"]) in timers:
            costs = sorted((each[name] for each in rounds), key=lambda cost: cost.seconds)
            row |= speed(costs[ROUNDS // 2], timers[name][1])


def timed_on_repeats(model, source, score=dict):
    """`score()` of the output for one copy, and the speed on enough copies to last `SECONDS`."""
    first = source.first_sentence()
    ours(model, first, source.format)  # Fills the caches.
    start_up = ours(model, first, source.format).cpu_seconds
    one_copy = ours(model, source.path, source.format).cpu_seconds - start_up
    scores = score()
    return scores | timed(model, source.repeated(math.ceil(SECONDS / max(one_copy, 0.05))))


@functools.cache
def maltparser_on_a_million():
    """Timed once for all the parts that are run together."""
    maltparser(inputs.ewt_dev().path)
    scores, million = attachment_scores(), inputs.ewt_million()
    return scores | speed(maltparser(million.path), million)


def attachment_scores():
    scores = treeshift.evaluate(treebank(inputs.EWT_DEV), output())
    return {"UAS": scores.uas, "LAS": scores.las}


def bracket_scores():
    return {"F1": treeshift.evaluate(treebank(inputs.MASC_DEV), output()).f1}
