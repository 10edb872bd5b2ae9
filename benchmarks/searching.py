"""`treeshift search` as a whole process, and `treeshift.search` beside `nltk.tgrep`."""

import statistics
import time
from importlib.util import find_spec

import treeshift
from benchmarks.measure import TREESHIFT, Unavailable, measure, treebank, work

ROUNDS = 3
ON_FILES = {
    "masc-train.mrg": ("NP < PP", "@NP < (@PP < (IN < of))", "@VP < (/^VB/ $+ (@NP $+ @NP=theme))"),
    "en_ewt-train.conllu": ("{pos:/VB.*/} >nsubj {} >obj {}", "{} >obl:agent {}=agent"),
}
IN_BOTH_DIALECTS = ("NP < PP", "VP << /^NNP/", "NP $ PP > VP", "DT . JJ", "VP < (PP < (IN < in))")


def search(table):
    """Searching the training splits: whole processes"""
    for name, patterns in ON_FILES.items():
        for pattern in patterns:
            with table.row(f"`{pattern}`", "pattern") as row:
                command = [*TREESHIFT, "search", pattern, treebank(name)]
                counts = [measure([*command, "--count"]) for _ in range(ROUNDS)]
                listings = [measure(command) for _ in range(ROUNDS)]
                row["file"] = name
                row["--count, CPU seconds"] = statistics.median(c.cpu_seconds for c in counts)
                row["concordance, CPU seconds"] = statistics.median(c.cpu_seconds for c in listings)
                row["peak MB"] = listings[0].megabytes
                if pattern == patterns[0]:
                    tenfold = work(f"inputs/tenfold-{name}")
                    tenfold.write_bytes(treebank(name).read_bytes() * 10)
                    row["at ten times, MB"] = measure([*command[:-1], tenfold]).megabytes


def tgrep(table):
    """Searching MASC dev in memory, beside nltk.tgrep"""
    if not (find_spec("nltk") and find_spec("pyparsing")):
        raise Unavailable("nltk.tgrep needs nltk and pyparsing, from the `benchmarks` extra")
    from nltk import ParentedTree
    from nltk.tgrep import tgrep_nodes

    sentences = list(treeshift.read(treebank("masc-dev.mrg")))
    trees = [ParentedTree.convert(sentence.tree.to_nltk()) for sentence in sentences]
    searches = (
        lambda pattern: sum(1 for _ in treeshift.search(pattern, sentences)),
        lambda pattern: sum(map(len, tgrep_nodes(pattern, trees))),
    )
    for pattern in IN_BOTH_DIALECTS:
        with table.row(f"`{pattern}`", "pattern") as row:
            rounds = [[_timed(each, pattern) for each in searches] for _ in range(ROUNDS)]
            (ours, found), (theirs, they_found) = map(
                statistics.median_low, zip(*rounds, strict=True)
            )
            row |= {"matches": str(found), "tgrep's matches": str(they_found)}
            row |= {
                "CPU seconds": ours,
                "tgrep's CPU seconds": theirs,
                "times tgrep": theirs / ours,
            }


def _timed(count, pattern):
    start = time.process_time()
    matches = count(pattern)
    return time.process_time() - start, matches
