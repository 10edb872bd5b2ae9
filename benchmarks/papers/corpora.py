"""The papers' splits of their treebanks, and the open treebanks that stand in for them."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

import treeshift
from benchmarks.measure import Unavailable, treebank
from benchmarks.store import made


@dataclass(frozen=True)
class Corpus:
    """Files of brackets. The open treebanks have no test split, so theirs is the dev split."""

    name: str
    train: Path
    dev: Path
    test: Path


def masc():
    dev = treebank("masc-dev.mrg")
    return Corpus("MASC", treebank("masc-train.mrg"), dev, dev)


def sinica():
    dev = treebank("sinica-dev.mrg")
    return Corpus("Sinica", treebank("sinica-train.mrg"), dev, dev)


def wall_street_journal(folder, encoding):
    sections = {"train": range(2, 22), "dev": range(22, 23), "test": range(23, 24)}
    return _split("WSJ", folder, r"wsj_(\d\d)\d\d\.mrg(\.gz)?", sections, encoding)


def chinese_treebank(folder, encoding):
    # The paper prints 271-300 for dev as well as test. 301-325 is the usual dev split.
    articles = {"train": range(1, 271), "dev": range(301, 326), "test": range(271, 301)}
    return _split("CTB", folder, r"chtb_(\d+)\.(fid|mrg|nw)(\.gz)?", articles, encoding)


def _split(name, folder, pattern, splits, encoding):
    """Join the files of each split. The first group of `pattern` is a file's section."""
    sections, paths = {}, {}
    for path in sorted(folder.rglob("*")):
        if match := re.fullmatch(pattern, path.name, re.IGNORECASE):
            if (twin := paths.setdefault(path.name.partition(".")[0], path)) != path:
                raise Unavailable(f"{twin} and {path} are one article; name a folder with one copy")
            sections[path] = int(match[1])
    joined = {}
    for split, numbers in splits.items():
        files = [path for path, section in sections.items() if section in numbers]
        if not files:
            raise Unavailable(
                f"{folder} has no {name} files for the {split} split, which is sections "
                f"{numbers[0]} to {numbers[-1]}; their names must match {pattern}"
            )
        joined[split] = _joined(f"{name.lower()}-{split}", files, encoding)
    return Corpus(name, **joined)


def _joined(name, files, encoding):
    """The name depends on the content, so that another edition never reuses these results."""
    digest = hashlib.sha256(str(encoding).encode())
    for path in files:
        digest.update(path.read_bytes())
    return made(
        f"papers/{name}-{digest.hexdigest()[:8]}.mrg",
        lambda target: treeshift.write(treeshift.read(files, "brackets", encoding), target),
    )
