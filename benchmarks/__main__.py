"""Compare treeshift with other parsers, print the tables, and redraw the plot."""

import argparse
import os
import platform
import re
import sys
from dataclasses import asdict
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

from benchmarks import store
from benchmarks.measure import ROOT
from benchmarks.parts import PARTS
from benchmarks.table import Table

PLOTTED = ("dependencies", "constituents")


def options():
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default, all")
    add("--no-train", action="store_true", help="skip the rows whose models are missing")
    add("--saved", action="store_true", help="measure nothing, and show the latest figures")
    add("--plot", type=Path, default=ROOT / "docs/images/speed-accuracy.svg", metavar="FILE")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    return arguments


def machine():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def run(name):
    """Measure a part. Its earlier figures are replaced unless nothing could be measured."""
    store.note(name)
    table = Table(PARTS[name].__doc__)
    with table.skipping("the rest"):
        PARTS[name](table)
    if table.rows:
        date = datetime.now().isoformat(timespec="seconds")
        store.save(f"figures/{name}", {"date": date, "machine": machine(), "table": asdict(table)})
    return table


def latest(name):
    figures = store.saved(f"figures/{name}")
    return Table(**figures["table"]) if figures else Table(PARTS[name].__doc__)


def redraw(names, path):
    """Redraw each picture that shows one of the named parts."""
    if not find_spec("matplotlib"):
        store.note("no plot: matplotlib is not installed; it is in the `benchmarks` extra")
        return
    from benchmarks import plot

    rows = {name: latest(name).rows for name in PLOTTED}
    if set(names) & set(PLOTTED) and any(rows.values()):
        plot.draw(rows, path)
        store.note(f"drew {path}")
    if "pipelines" in names and (bundled := latest("pipelines").rows):
        plot.draw_bundled(bundled, beside := path.with_stem("bundled-models"))
        store.note(f"drew {beside}")


def main():
    arguments = options()
    names = arguments.parts or list(PARTS)
    store.may_train = not arguments.no_train
    if not arguments.saved:
        print(machine(), end="\n\n", flush=True)
    failed = False
    for name in names:
        table = latest(name) if arguments.saved else run(name)
        print(table.markdown(), flush=True)
        failed |= table.failed
    if set(names) & {*PLOTTED, "pipelines"}:
        redraw(names, arguments.plot)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
