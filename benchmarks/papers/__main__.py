"""Rerun the papers' experiments, on open treebanks or on your copies of theirs.

Finished models and parses are kept in the work folder, so a run can resume.
"""

import argparse
import logging
import sys
from pathlib import Path

import treeshift
from benchmarks.measure import Unavailable
from benchmarks.papers import corpora, nivre_scholz, sagae_lavie, wang

PAPERS = {"nivre-scholz": nivre_scholz, "sagae-lavie": sagae_lavie, "wang": wang}


def corpus_for(paper, arguments):
    if paper == "wang":
        folder, licensed, stand_in = arguments.ctb, corpora.chinese_treebank, corpora.sinica
    else:
        folder, licensed, stand_in = arguments.wsj, corpora.wall_street_journal, corpora.masc
    return licensed(folder, arguments.encoding) if folder else stand_in()


def main(words=None):
    parser = argparse.ArgumentParser("python -m benchmarks.papers", description=__doc__)
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)}")
    add("--wsj", type=Path, metavar="FOLDER", help="holds the Penn Treebank's wsj_*.mrg")
    add("--ctb", type=Path, metavar="FOLDER", help="holds the Chinese Treebank's bracketed chtb_*")
    add("--encoding", metavar="NAME", help="of those files, if it is not Unicode")
    arguments = parser.parse_args(words)
    if unknown := set(arguments.papers) - set(PAPERS):
        parser.error(f"unknown paper {min(unknown)!r}; choose from {', '.join(PAPERS)}")
    owned = [name for name in PAPERS if (arguments.ctb if name == "wang" else arguments.wsj)]
    try:
        chosen = {name: corpus_for(name, arguments) for name in arguments.papers or owned or PAPERS}
        for name, corpus in chosen.items():
            print(f"## {name} on {corpus.name}\n", flush=True)
            for part in PAPERS[name].report(corpus):
                print(f"{part}\n", flush=True)
    except (Unavailable, treeshift.TreeshiftError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("treeshift").setLevel(logging.INFO)
    main()
