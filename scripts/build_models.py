"""Rebuild the bundled English models: `python scripts/build_models.py FOLDER [TASK ...]`.

FOLDER holds the treebanks named below. `treeshift/models/README.md` says where they come from.
"""

import dataclasses
import sys
from pathlib import Path

import treeshift
from treeshift import console
from treeshift.pipeline.model import BUNDLED

TREEBANKS = {
    "dependencies": (
        "en_ewt-{}.conllu",
        "UD English EWT: Silveira and others (2014), and the Universal Dependencies contributors",
        "CC BY-SA 4.0",
    ),
    "constituents": (
        "masc-{}.mrg",
        "MASC: Ide and others, the American National Corpus",
        "CC BY 3.0",
    ),
}


def build(folder: Path, task: str) -> None:
    pattern, credit, licence = TREEBANKS[task]
    train, dev = (folder / pattern.format(split) for split in ("train", "dev"))
    model = treeshift.train(train, dev=dev)._model
    about = {**model.about, "trained on": credit, "licence": licence}
    treeshift.Parser(dataclasses.replace(model, about=about)).save(BUNDLED[task])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with console.reporting():
        for name in sys.argv[2:] or TREEBANKS:
            build(Path(sys.argv[1]), name)
