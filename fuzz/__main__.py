"""python -m fuzz TARGET FOLDER [libFuzzer's options]. FOLDER keeps the corpus and the findings."""

import importlib
import logging
import os
import sys
import types
import warnings
from pathlib import Path

from fuzz import TARGETS


def instrument(atheris):
    """Trace treeshift's Python. Kernels are left alone, since numba compiles from their code."""
    for name, module in list(sys.modules.items()):
        if name.startswith("treeshift.") and not name.startswith("treeshift.native"):
            for function in functions_of(module):
                atheris.instrument_func(function)


def functions_of(module):
    owners = [module, *(value for value in vars(module).values() if isinstance(value, type))]
    members = (member for owner in owners for member in vars(owner).values())
    plain = (m.__func__ if isinstance(m, classmethod | staticmethod) else m for m in members)
    functions = {member for member in plain if isinstance(member, types.FunctionType)}
    return [each for each in functions if each.__code__.co_filename == module.__file__]


def main():
    if len(sys.argv) < 3 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
    name, folder, *options = sys.argv[1:]
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import atheris

    warnings.simplefilter("ignore")
    logging.disable()
    target = importlib.import_module(f"fuzz.{name}")
    corpus = Path(folder, name)
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        target.check(seed)  # Compiling must not count as a timeout.
        (corpus / f"seed-{number}").write_bytes(seed)
    instrument(atheris)
    defaults = [
        "-timeout=60",
        "-len_control=0",
        "-print_final_stats=1",
        f"-artifact_prefix={corpus}-",
    ]
    atheris.Setup([sys.argv[0], str(corpus), *defaults, *options], target.check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
