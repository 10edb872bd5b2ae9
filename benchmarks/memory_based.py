"""The `memory` classifier beside TiMBL: how far they agree, and how fast they decide.

    python benchmarks/memory_based.py en_ewt-train.conllu

Both store the first arc-eager decisions of the treebank, described by Model 1 of Nivre and Scholz
(2004), and are asked about the last ones. TiMBL must be on the path.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import treeshift
from treeshift.classifiers.contract import Classifier
from treeshift.classifiers.memory import Memory

TIMBL_WEIGHTINGS = {"none": "-w0", "gain-ratio": "-w1"}


class Recorded(Exception):
    """Carries the oracle's decisions out of training."""


class Recorder(Classifier):
    name = "recorder"

    def fit(self, question, keys, answers, seed):
        raise Recorded(question, keys, answers)

    def scores(self, keys):
        raise AssertionError("training ends before this")


def decisions(treebank):
    try:
        treeshift.train(
            treebank,
            gold_tags=True,
            system="arc-eager",
            features="nivre-scholz-2004-model-1",
            classifier=Recorder(),
            two_stage=False,
        )
    except Recorded as recorded:
        return recorded.args


def run_ours(question, stored, asked, weighting):
    """The answers, and decisions a second."""
    memory = Memory(weighting=weighting)
    memory.fit(question, stored[:, :-1], stored[:, -1].astype(np.int32), 0)
    memory.scores(asked[:2, :-1])  # Builds the trie and loads the kernel.
    start = time.perf_counter()
    answers = memory.scores(asked[:, :-1]).argmax(axis=1)
    return answers, len(asked) / (time.perf_counter() - start)


def run_timbl(stored, asked, weighting):
    """The answers, and decisions a second by TiMBL's own clock, which leaves out learning."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "stored"), stored, fmt="%d")
        np.savetxt(Path(folder, "asked"), asked, fmt="%d")
        command = f"timbl -f stored -t asked -o out -k5 -mM -L3 -dID {TIMBL_WEIGHTINGS[weighting]}"
        done = subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        answers = np.loadtxt(Path(folder, "out"), np.int64, usecols=-1)
    return answers, float(re.findall(rb"\(([\d.]+) p/s\)", done.stdout + done.stderr)[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", help="a CoNLL-U file")
    parser.add_argument("--stored", type=int, default=357_000, help="the most instances to store")
    parser.add_argument("--asked", type=int, default=2000, help="how many decisions to time")
    arguments = parser.parse_args()
    if not shutil.which("timbl"):
        parser.error("timbl is not installed")
    question, keys, answers = decisions(arguments.treebank)
    rows = np.column_stack([keys, answers])
    if not 2 <= arguments.asked < len(rows):
        parser.error(f"--asked must be from 2 to {len(rows) - 1} for this treebank")
    stored, asked = rows[: -arguments.asked][: arguments.stored], rows[-arguments.asked :]
    print(f"{len(stored):,} instances of {keys.shape[1]} features; {len(asked):,} decisions\n")
    print("| weighting | same answer | ours a second | TiMBL a second | ratio |")
    print("|---|---|---|---|---|")
    for weighting in TIMBL_WEIGHTINGS:
        ours, our_rate = run_ours(question, stored, asked, weighting)
        theirs, their_rate = run_timbl(stored, asked, weighting)
        print(
            f"| `{weighting}` | {(ours == theirs).mean():.2%} | {our_rate:,.0f} "
            f"| {their_rate:,.0f} | {our_rate / their_rate:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
