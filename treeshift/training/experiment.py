"""The `experiment` verb: several ways to train, each over sizes, folds and seeds."""

import contextlib
import hashlib
import inspect
import io
import json
import statistics
import tempfile
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import chain, pairwise, product
from numbers import Integral
from pathlib import Path
from random import Random
from typing import Any

from treeshift import __version__, formats
from treeshift.classifiers.contract import CLASSIFIERS
from treeshift.drawing.curve import learning_curve
from treeshift.errors import ModelError, UsageError, held_warnings
from treeshift.evaluation import evaluate
from treeshift.evaluation.comparison import p_text, p_value_of_runs
from treeshift.evaluation.tables import table, title
from treeshift.formats.output import open_output, prepare_writable, writing_to
from treeshift.parallel.executor import Executor
from treeshift.pipeline.parse_files import parse
from treeshift.progress import bars, log
from treeshift.stages.tokenizer.gold_text import running_text
from treeshift.training.recipes import Recipe, load_recipe
from treeshift.training.specs import model_spec
from treeshift.training.train import train
from treeshift.training.treebanks import Treebank, read_by_task
from treeshift.transitions.contract import SYSTEMS
from treeshift.trees import BLANK, Sentence

Record = dict[str, Any]
Split = tuple[list[Sentence], list[Sentence]]
"""The sentences to learn from, and those to score on."""


@dataclass(frozen=True)
class Experiment:
    """A row for each way to train, at each size. `docs/experiments.md` lists a row's keys."""

    metric: str
    rows: list[Record]

    def to_dict(self) -> Record:
        return asdict(self)

    def __str__(self) -> str:
        heading = ["", "Sentences", "Runs", title(self.metric), "Spread", "Gain", "p", "Words/s"]
        lines: list[list[Any]] = [heading]
        for row in self.rows:
            scores = [row["name"], row["size"], len(row["runs"]), row["mean"], row["spread"]]
            test = [row["gain"], p_text(row["p_value"])] if "gain" in row else ["", ""]
            lines.append([*scores, *test, f"{row['words_a_second']:,.0f}"])
        return table(lines)


def experiment(
    treebank: Treebank,
    *,
    recipe: Any = None,
    system: Any = None,
    classifier: Any = None,
    dev: Treebank | None = None,
    folds: int | None = None,
    seeds: int = 1,
    sizes: int | Iterable[int] = (),
    gold_tags: bool = False,
    from_text: bool = False,
    best_epoch: bool = False,
    output: str | Path | None = None,
    jobs: int = 1,
    encoding: str | None = None,
) -> Experiment:
    """Train and score each combination of `recipe`, `system` and `classifier`: one, or a list.

    Scores are on `dev`, or else over `folds`. `seeds` is a count, and `sizes` are in sentences.
    The folder `output` keeps the results, and each run, so that none is made twice.
    """
    executor = Executor(jobs)
    sizes = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    if not all(isinstance(count, Integral) for count in (seeds, folds or 0, *sizes)):
        raise UsageError("the number of seeds, that of folds, and each size must be whole numbers")
    (task, sentences), *others = read_by_task(treebank, encoding).items()
    held_out = {} if dev is None else read_by_task(dev, encoding)
    if others or held_out.keys() - {task}:
        raise UsageError("an experiment takes one kind of tree, but these files have both")
    if from_text and (gold_tags or task != "dependencies"):
        raise UsageError("only dependencies can be scored from text, and not with gold tags")
    splits = _splits(sentences, held_out.get(task), folds)
    most = max(len(training) for training, _ in splits)
    sizes = sorted({min(size, most) for size in sizes} or {most})
    if min(seeds, *sizes) < 1:
        raise UsageError("the number of seeds, and each size, must be at least 1")
    ways = _ways(recipe=recipe, system=system, classifier=classifier)
    metric, format = ("las", "conllu") if task == "dependencies" else ("f1", "brackets")
    trees = [formats.render(each, format) for each in sentences + held_out.get(task, [])]
    shared = _digest(__version__, trees, most, len(splits), gold_tags, from_text, best_epoch)
    keys = [_digest(shared, _fingerprint(task, way)) for way in ways]

    def run(place: tuple[int, int, int, int]) -> Record:
        size, way, fold, seed = place
        name = f"{_name(ways[way])}, {size} sentences, fold {fold}, seed {seed}"
        stem = folder / "runs" / f"{keys[way]}-{size}-{fold}-{seed}"
        files = {kind: f"{stem}.{kind}" for kind in ("model", "parses")}
        with contextlib.suppress(OSError, ValueError), open(files["parses"]):
            return json.loads(stem.with_suffix(".json").read_bytes()) | files
        log.info("training %s", name)
        training, gold = splits[fold]
        # A seed's smaller samples lie within its larger ones.
        sample = sorted(Random(seed).sample(range(len(training)), len(training))[:size])
        options: Record = ways[way] | {"dev": gold if best_epoch else None, "gold_tags": gold_tags}
        start = time.thread_time()
        parser = train([training[at] for at in sample], seed=seed, **options)
        record: Record = {"fold": fold, "seed": seed, "seconds": time.thread_time() - start}
        with contextlib.suppress(ModelError):  # A classifier need not be storable.
            parser.save(files["model"])
        record |= _scored(gold, files["parses"], from_text, model=parser, retag=not gold_tags)
        _write(stem.with_suffix(".json"), json.dumps(record))
        return record | files

    with tempfile.TemporaryDirectory() as temporary, bars(False):
        folder, rows = Path(output or temporary), list[Record]()
        with writing_to(str(folder)):
            prepare_writable(folder / "runs")
        places = list(product(sizes, range(len(ways)), range(len(splits)), range(seeds)))
        runs = list(executor.map(run, places, may_wait=False, fork=True))
        for size, way in product(sizes, range(len(ways))):
            own = [each for at, each in zip(places, runs, strict=True) if at[:2] == (size, way)]
            rows.append({"name": _name(ways[way]), "size": size} | _summary(own, metric))
            if way:
                first, row = rows[-1 - way], rows[-1]
                files = ([run["parses"] for run in each["runs"]] for each in (first, row))
                row["gain"] = row["mean"] - first["mean"]
                row["p_value"] = p_value_of_runs(metric, [gold for _, gold in splits], *files)
        _write(folder / "results.json", json.dumps(asdict(Experiment(metric, rows)), indent=1))
        _write(folder / "curve.svg", learning_curve(rows, title(metric)))
    return Experiment(metric, rows)


def _splits(
    sentences: list[Sentence], dev: list[Sentence] | None, folds: int | None
) -> list[Split]:
    """A fold is an unbroken stretch, since neighbouring sentences are alike."""
    if dev is not None:
        if folds is not None:
            raise UsageError("give a dev set or a number of folds, not both")
        return [(sentences, dev)]
    folds = 5 if folds is None else folds
    if not 2 <= folds <= len(sentences):
        raise UsageError(f"{len(sentences)} sentences cannot be cut into {folds} folds")
    edges = pairwise(fold * len(sentences) // folds for fold in range(folds + 1))
    return [(sentences[:start] + sentences[end:], sentences[start:end]) for start, end in edges]


def _ways(**choices: Any) -> list[Record]:
    """The arguments of `train` for each combination."""
    given = {
        key: choice if isinstance(choice, list | tuple) else [choice]
        for key, choice in choices.items()
        if choice not in (None, (), [])
    }
    return [dict(zip(given, values, strict=True)) for values in product(*given.values())]


def _name(way: Record) -> str:
    names = (each.name if isinstance(each, Recipe) else each for each in way.values())
    return ", ".join(getattr(each, "__name__", str(each)) for each in names) or "default"


def _fingerprint(task: str, way: Record) -> list[object]:
    """All that decides how the parser learns. Looking it up shows any mistake before training."""
    overrides = {"system": SYSTEMS.name_of(way.get("system"))}
    overrides["classifier"] = CLASSIFIERS.name_of(way.get("classifier"))
    spec = model_spec(load_recipe(way.get("recipe", "default")), [task], overrides, None, 0)
    system, _, _, predictor = spec.parsers[task]
    parts: list[object] = [spec.recipe.tables, spec.recipe.stages, overrides]
    for kind in (type(system), type(predictor.classifier)):
        with contextlib.suppress(OSError, TypeError):  # A class from a notebook has no file.
            parts.append(Path(inspect.getfile(kind)).read_bytes())
    return [*parts, *(line.text for line in predictor.features)]


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _scored(gold: list[Sentence], parses: str, from_text: bool, **options: Any) -> Record:
    bare = [sentence.unparsed() for sentence in gold]
    for word in chain.from_iterable(sentence.words for sentence in bare):
        word.deps = BLANK
    for part in (bare[:1], bare):  # The first loads the kernels, which is no part of the speed.
        columns = (formats.render(sentence, "conllu") for sentence in part)
        given = io.BytesIO((running_text(part) if from_text else "".join(columns)).encode())
        with held_warnings() as warnings:
            start = time.thread_time()
            parse(given, parses, format="text" if from_text else "conllu", **options)
            seconds = max(time.thread_time() - start, 1e-6)
    speed, scores = sum(map(len, gold)) / seconds, evaluate(gold, parses).to_dict()
    return {"words_a_second": speed, "warnings": warnings, "scores": scores}


def _summary(runs: list[Record], metric: str) -> Record:
    scores = [run["scores"][metric] or 0.0 for run in runs]
    return {
        "mean": statistics.fmean(scores),
        "spread": statistics.stdev(scores) if len(scores) > 1 else None,
        "words_a_second": statistics.median(run["words_a_second"] for run in runs),
        "runs": runs,
    }


def _write(path: Path, text: str) -> None:
    with open_output(path) as stream:
        stream.write(text.encode())
