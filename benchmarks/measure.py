"""Time a whole process, and say where the benchmarks' data and working files are."""

import json
import os
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TREESHIFT = (sys.executable, "-m", "treeshift")
BYTECODE = {"PYTHONDONTWRITEBYTECODE": ""}
"""An installed package has its bytecode, so a checkout must be free to keep its own."""


class Unavailable(Exception):
    """A treebank, model or peer is missing. The message says which."""


class Failed(Unavailable):
    """A command ended with an error."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # The peak resident size of the largest process.


def treebank(name):
    """A file such as `en_ewt-dev.conllu`, from `data/` in the folder that the tests use."""
    path = Path(os.environ.get("TREESHIFT_DATA", ROOT.parent / "shared"), "data", name)
    if not path.exists():
        raise Unavailable(f"{path} is absent; TREESHIFT_DATA names the folder that holds data/")
    return path.resolve()


def work(name):
    """A path in the folder that keeps peers, models, inputs and figures between runs."""
    path = Path(os.environ.get("TREESHIFT_WORK", ROOT / "build" / "benchmarks"), name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.resolve()


def measure(command, *, one_core=True, stdin=None, stdout=None, cwd=None, env=None):
    """Run a command and return its `Cost`. `stdin` and `stdout` are paths; `env` is added to ours.

    A child's peak memory starts from its parent's, so a bare interpreter launches the command.
    """
    command = [str(argument) for argument in command]
    job = json.dumps([command, one_core, str(stdin or os.devnull), str(stdout or os.devnull)])
    done = subprocess.run(
        [sys.executable, "-I", "-S", __file__, job],
        cwd=cwd,
        env=os.environ | BYTECODE | {name: str(value) for name, value in (env or {}).items()},
        capture_output=True,
        errors="replace",
    )
    if done.returncode:
        last_words = "\n".join(done.stderr.splitlines()[-10:])
        raise Failed(f"{shlex.join(command)} failed:\n{last_words}")
    return Cost(*json.loads(done.stdout))


def _launch(command, one_core, stdin, stdout):
    if one_core:
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with ExitStack() as files:
        source = files.enter_context(open(stdin, "rb"))
        sink = files.enter_context(open(stdout, "wb"))
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=source, stdout=sink)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"exit status {os.waitstatus_to_exitcode(status)}")
    print(json.dumps([seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6]))


if __name__ == "__main__":
    _launch(*json.loads(sys.argv[1]))
