"""What the work folder keeps between runs: files made once, models, and figures."""

import json
import sys
from dataclasses import asdict

from benchmarks.measure import Unavailable, measure, work

may_train = True


def note(message):
    print(message, file=sys.stderr, flush=True)


def made(name, make):
    """A file or folder that `make(path)` writes if it is missing. It appears only when whole."""
    path = work(name)
    if not path.exists():
        unfinished = path.with_name(f"unfinished-{path.name}")
        make(unfinished)
        unfinished.rename(path)
    return path


def train(model, command, cwd=None):
    """Run a command that writes a model, and record its cost beside the model."""
    if not may_train:
        raise Unavailable(f"{model.name} has not been trained")
    note(f"training {model.name}")
    earlier = model.exists()
    try:
        cost = measure(command, one_core=False, cwd=cwd)
    except BaseException:
        if not earlier:  # A peer may leave half a model.
            model.unlink(missing_ok=True)
        raise
    size = model.stat().st_size / 1e6
    save(model.name, asdict(cost) | {"model_megabytes": size})
    note(f"{model}: {size:.1f} MB, trained in {cost.seconds:.0f} s and {cost.megabytes:.0f} MB")


def training_cost(model):
    """What `train` recorded, or None if the model has come from elsewhere."""
    record = saved(model.name)
    return record if record and record["model_megabytes"] == model.stat().st_size / 1e6 else None


def save(name, figures):
    work(f"{name}.json").write_text(json.dumps(figures, indent=1) + "\n")


def saved(name):
    """The figures last saved under a name, or None."""
    path = work(f"{name}.json")
    return json.loads(path.read_text()) if path.exists() else None
