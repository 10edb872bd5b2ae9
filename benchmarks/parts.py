"""The comparisons. Each fills a table, whose title is its docstring."""

import sys
import tempfile
from functools import partial
from importlib.util import find_spec

import treeshift
from benchmarks import inputs, models, peers, rows, runs, searching, store
from benchmarks.measure import ROOT, TREESHIFT, Unavailable, measure, treebank, work

UD_METRICS = ("Words", "Sentences", "UPOS", "XPOS", "UFeats", "Lemmas", "UAS", "LAS")
COVINGTON = f"{ROOT}/examples/covington.py:Covington"
TOP_DOWN = f"{ROOT}/examples/top_down.py:TopDown"
SYSTEMS = {
    "en_ewt-{}.conllu": ["arc-eager", "arc-standard", "arc-hybrid", "swap", COVINGTON],
    "masc-{}.mrg": ["shift-reduce", "in-order", TOP_DOWN],
}


def dependencies(table):
    """Dependencies with gold tags: the dev split of English EWT, forty times over"""
    million, timers = inputs.ewt_million(), {}
    with table.row("MaltParser") as row:
        runs.maltparser(inputs.ewt_dev().path)
        row |= runs.attachment_scores()
        timers["MaltParser"] = partial(runs.maltparser, million.path), million
    for recipe in models.RECIPES:
        with table.row(recipe) as row:
            model = models.model(f"ewt-{recipe}")
            runs.timed(model, inputs.ewt_dev())
            row |= runs.attachment_scores()
            timers[recipe] = runs.timer(model, million)
    runs.time_in_rounds(table, timers)
    table.compare_with("MaltParser")


def constituents(table):
    """Constituents: the dev split of MASC"""
    with table.row("OpenNLP") as row:
        tokens = inputs.masc_dev_for_opennlp()
        speed = runs.speed(runs.piped(peers.opennlp(), tokens.path), tokens)
        row |= {"tags": "own"} | runs.bracket_scores() | speed
    for tags, format in (("own", "tokens"), ("gold", "tagged")):
        for recipe in models.RECIPES:
            with table.row(recipe) as row:
                name = f"masc-{recipe}"
                own = tags == "own"
                model = models.model(f"{name}-pipeline") if own else models.with_gold_tags(name)
                row |= {"tags": tags, "model": model.stem}
                row |= runs.timed_on_repeats(model, inputs.masc_dev(format), runs.bracket_scores)
    table.compare_with("OpenNLP")


def text(table):
    """From raw text to CoNLL-U: the dev split of English EWT"""
    with table.row("MaltParser") as row:
        figures = runs.maltparser_on_a_million()
        row["work"] = "parsing alone"
        row |= {column: figures[column] for column in figures if column not in UD_METRICS}
    with table.row("UDPipe") as row:
        source = inputs.ewt_text().repeated(2)
        row |= {"work": "all"} | runs.speed(runs.piped(peers.udpipe(), source.path), source)
    with table.row("bundled") as row:
        row |= {"work": "all"} | runs.timed_on_repeats(models.bundled(), inputs.ewt_text())
    table.compare_with("MaltParser")
    table.compare_with("UDPipe")


def pipelines(table):
    """The bundled models beside spaCy, from raw text: the dev split of English EWT"""
    timers = {}
    with table.row("spaCy"):
        source = inputs.ewt_text().repeated(4)
        timers["spaCy"] = partial(runs.piped, peers.spacy(), source.path), source
    for name, copies in (("compact", 40), ("dependencies", 40), ("neural", 3)):
        with table.row(name) as row:
            runs.ours(models.bundled(name), inputs.ewt_text().path, "text")
            row |= runs.attachment_scores()
            timers[name] = runs.timer(models.bundled(name), inputs.ewt_text().repeated(copies))
    runs.time_in_rounds(table, timers)
    table.compare_with("spaCy")


def library(table):
    """The library beside the command, with the default model: the text of EWT dev"""
    source, script = inputs.ewt_text().repeated(10), ROOT / "benchmarks" / "library_command.py"
    timers = {}
    with table.row("command"):
        timers["command"] = runs.timer(models.bundled("compact"), source)
    for way in ("parse", "pipe", "paragraphs"):
        with table.row(way):
            timers[way] = partial(runs.piped, [sys.executable, script, way], source.path), source
    runs.time_in_rounds(table, timers)
    table.compare_with("command")
    table.compare_with("parse")


def scores(table):
    """The bundled models on the dev splits: EWT by `udeval`, and MASC"""
    linear = "linear", "dependencies", "constituents"
    for kind, arcs, phrases in (linear, ("compact",) * 3, ("neural",) * 3):
        for name, paragraphs in (("in paragraphs", True), ("as one paragraph", False)):
            with table.row(f"{kind}, EWT {name}", "input") as row:
                runs.ours(models.bundled(arcs), inputs.ewt_text(paragraphs).path, "text")
                row |= _udeval(treebank(inputs.EWT_DEV), runs.output())
        with table.row(f"{kind}, MASC gold words", "input") as row:
            source, model = inputs.masc_dev("tokens").path, models.bundled(phrases)
            treeshift.parse(source, runs.output(), model=model, format="tokens", to="brackets")
            row |= runs.bracket_scores()


def _udeval(gold, system):
    if not find_spec("udtools"):
        raise Unavailable("udtools is not installed; it is in the `benchmarks` extra")
    from udtools import udeval

    figures = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, system)))
    return {metric: 100 * figures[metric].f1 for metric in UD_METRICS}


def unrepeated(table):
    """Dependencies on text that is not repeated: the words of MASC and CRAFT"""
    with table.row("MaltParser") as row:
        source = inputs.unrepeated()
        row |= runs.speed(runs.maltparser(source.path), source)
    for recipe in models.RECIPES:
        with table.row(recipe) as row:
            row |= _timed_once(models.model(f"ewt-{recipe}"), inputs.unrepeated())
    with table.row("bundled, from raw text") as row:
        row |= _timed_once(models.bundled(), inputs.unrepeated_text())
    table.compare_with("MaltParser")


def _timed_once(model, source):
    run, _ = runs.timer(model, source)
    return runs.speed(run(), source)


def release(table):
    """The bundled dependency model beside that of an earlier release, from raw text"""
    sentence = inputs.Input(work("inputs/sentence.txt"), "text", 5)
    sentence.path.write_text("Owls hunt at night.\n")
    for name, source in (("one sentence", sentence), ("text", inputs.ewt_text().repeated(10))):
        timers = {}
        for version in ("earlier", "this"):
            with table.row(f"{name}, {version}"):
                folder = peers.earlier_release() if version == "earlier" else ROOT
                command = [*TREESHIFT, "parse", source.path, "-m", "dependencies"]
                run = partial(measure, command, cwd=folder)
                run()  # Fills the caches.
                timers[f"{name}, {version}"] = run, source
        runs.time_in_rounds(table, timers)


def startup(table):
    """Start-up: one sentence of raw text, with the compile cache warm and empty"""
    sentence = work("inputs/sentence.txt")
    sentence.write_text("Owls hunt at night.\n")
    for task in ("compact", "dependencies", "constituents"):
        with table.row(task, "bundled model") as row, tempfile.TemporaryDirectory() as cache:
            job = models.bundled(task), sentence, "text", {"NUMBA_CACHE_DIR": cache}
            first, *later = (runs.ours(*job) for _ in range(4))
            warm = sorted(later, key=lambda cost: cost.seconds)[1]
            row |= {"seconds": warm.seconds, "CPU seconds": warm.cpu_seconds}
            row |= {"peak MB": warm.megabytes, "first run, seconds": first.seconds}
            row |= {"first run, CPU seconds": first.cpu_seconds}


def systems(table):
    """The transition systems with the `default` recipe and gold tags: EWT and MASC dev"""
    for pattern, names in SYSTEMS.items():
        train, dev = (treebank(pattern.format(split)) for split in ("train", "dev"))
        if not store.may_train:
            raise Unavailable("an experiment trains the models that it lacks")
        options = {"seeds": 3, "gold_tags": True, "output": work("systems")}
        for found in treeshift.experiment(train, dev=dev, system=names, **options).rows:
            with table.row(found["name"].rpartition(":")[2], "system") as row:
                row |= {key: found.get(key) for key in ("mean", "spread", "gain")}
                row |= {"p": found.get("p_value"), "words a second": found["words_a_second"]}


def training(table):
    """Training, as recorded when each model was made"""
    ours = [models.path(name) for name in models.NAMES]
    for model in [work("ewt.mco"), work("masc.opennlp"), work("ewt.udpipe"), *ours]:
        if model.exists() and (cost := store.training_cost(model)):
            with table.row(model.name, "model") as row:
                row |= {"seconds": cost["seconds"], "CPU seconds": cost["cpu_seconds"]}
                row |= {"peak MB": cost["megabytes"], "size, MB": cost["model_megabytes"]}


PARTS = {
    part.__name__: part
    for part in (
        dependencies,
        constituents,
        text,
        pipelines,
        library,
        scores,
        unrepeated,
        rows.rows,
        startup,
        release,
        systems,
        training,
        searching.search,
        searching.tgrep,
    )
}
