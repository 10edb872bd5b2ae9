"""The command line: arguments only. Each verb calls the library function of the same name."""

import atexit
import gc
import json
import os
import sys
from collections.abc import Callable
from typing import Any

import click
from click import option

import treeshift
from treeshift import console, limits
from treeshift.formats.blocks import READ, WRITTEN
from treeshift.formats.output import check_not_among, check_writable
from treeshift.formats.source import Source
from treeshift.trees.conversion import LABEL_SETS

_FORMAT, _WRITTEN = click.Choice(READ), click.Choice(WRITTEN)
_BEAM = click.IntRange(1, limits.BEAM)
_COUNT = click.IntRange(min=1)

_files = click.argument("files", nargs=-1, metavar="[FILE]...", callback=lambda c, p, v: v or ["-"])
_encoding = option("--encoding", metavar="NAME", help="Of the input, if it is not Unicode.")
_from = option(
    "--from", "format", type=_FORMAT, help="The input's format. Tagged, tokens and lines need it."
)
_text_column = option("--text-column", metavar="NAME", help="Of a table: a document a row.")
_id_column = option("--id-column", metavar="NAME", help="Default: the number of the row.")
_output = option("-o", "--output", default="-", metavar="FILE", help="Write here.")
_json = option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_head_rules = option("--head-rules", metavar="NAME|FILE", help="Rules for finding heads.")
_system = option("--system", metavar="NAME|FILE.py:CLASS", help="The transition system.")
_jobs = option("--jobs", type=_COUNT, default=1, metavar="N", help="Cores to use.")


def _define(context: click.Context, flag: click.Parameter, given: str | None) -> None:
    if given is not None:
        from treeshift.pipeline.parser import define_own

        define_own(**{str(flag.name): given})


_OWN: dict[str, Any] = {"metavar": "FILE.py:CLASS", "callback": _define, "expose_value": False}
_own_system = option("--system", help="Where the model's system is defined.", **_OWN)
_own_classifier = option("--classifier", help="Where its classifier is defined.", **_OWN)


def _counting(command: Callable[..., None]) -> Callable[..., None]:
    """The options that `evaluate` and `compare` share."""
    for declare in (
        _encoding,
        option("--max-length", type=_COUNT, metavar="N", help="Leave out longer sentences."),
        option("--labels", type=click.Choice(LABEL_SETS), help="Score in this label set."),
        _head_rules,
        option("--params", metavar="FILE.prm", help="Use EVALB's rules and report."),
        option("--full-labels", is_flag=True, help="Count label subtypes."),
        option("--no-punct", is_flag=True, help="Leave punctuation out."),
        _json,
    ):
        command = declare(command)
    return command


def _print(result: Any, as_json: bool) -> None:
    text = json.dumps(result.to_dict(), ensure_ascii=False) if as_json else str(result)
    console.show([text.removesuffix("\n") + "\n"])


class _Verbs(click.Group):
    def invoke(self, context: click.Context) -> None:
        with console.reporting():
            super().invoke(context)

    def list_commands(self, context: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=_Verbs, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(treeshift.__version__, prog_name="treeshift")
def verbs() -> None:
    """Fast transition-based parsing, for dependencies and constituents.

    No FILE, or -, is standard input. A folder stands for the treebanks or texts in it.
    """


@verbs.command()
@_files
@option("-m", "--model", metavar="MODEL", help="A file, neural, or a language from `get`.")
@_own_system
@_own_classifier
@option("-o", "--output", default="-", metavar="FILE|DIR", help="In a DIR, one file per input.")
@_from
@option("--exceptions", metavar="FILE", help="Your own abbreviations, words and lemmas.")
@_text_column
@_id_column
@option("--to", type=_WRITTEN, help="Default: conllu or brackets, as suits the model.")
@option("--offsets", is_flag=True, help="Put each token's place in the text in MISC.")
@option("--retag", is_flag=True, help="Predict tags even where the input has them.")
@option("--beam", type=_BEAM, metavar="N", help="Search with another width of beam.")
@option("--best", type=_BEAM, metavar="N", help="Write up to N trees, with their scores.")
@option("--confidence", is_flag=True, help="Put each arc's probability in MISC.")
@option("--keep-arcs", is_flag=True, help="Complete the arcs that the input has.")
@option("--both", is_flag=True, help="Add the constituents to CoNLL-U, as a comment.")
@option("--enhanced", is_flag=True, help="Fill in DEPS with enhanced dependencies.")
@option("--function-tags", is_flag=True, help="Label phrases as NP-SBJ, PP-TMP and so on.")
@option("--until", type=click.Choice(["words", "tags"]), help="Stop after this stage.")
@option("--skip-bad", is_flag=True, help="Report a broken sentence and carry on.")
@_jobs
@option("--scheduler", metavar="ADDRESS", help="Parse on this Dask cluster.")
@_encoding
def parse(files: list[str], output: str, **options: Any) -> None:
    """Parse text, Markdown, HTML, a table's column or a treebank.

    With no FILE it reads standard input, and with no MODEL it uses a bundled English one:

        echo "Owls catch mice." | treeshift parse --to brackets
    """
    treeshift.parse(files, output, **options)


@verbs.command()
@_files
@option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@option("--dev", multiple=True, metavar="FILE", help="Score each epoch, and keep the best.")
@option("--silver", multiple=True, metavar="FILE", help="Also learn from a model's parses.")
@option("--init", metavar="MODEL", help="Go on from this model.")
@option("--recipe", metavar="NAME|FILE", help="See `treeshift info`.")
@option("--stage", "stages", multiple=True, metavar="NAME", help="Add an installed stage.")
@option("--gold-tags", is_flag=True, help="Train the parser alone, on the file's own tags.")
@option("--partial", is_flag=True, help="Learn from sentences that lack some heads or labels.")
@option("--skip-bad", is_flag=True, help="Report a broken sentence and carry on.")
@_system
@option("--classifier", metavar="NAME|FILE.py:CLASS", help="The learner.")
@option("--features", metavar="NAME|FILE", help="The feature templates.")
@_head_rules
@option("--beam", type=_BEAM, metavar="N", help="The width of the beam.")
@option("--epochs", type=_COUNT, metavar="N", help="Passes over the treebank.")
@option("--two-stage/--one-stage", default=None, help="Choose a move's kind, then its label.")
@option("--encoder", metavar="NAME|FOLDER", help="A Hugging Face encoder, for a neural recipe.")
@option("--device", metavar="NAME", help="Where PyTorch trains, such as cpu or cuda.")
@option("--checkpoint", metavar="FOLDER", help="Keep a neural training's progress, to resume.")
@option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Default: 0.")
@_jobs
@_encoding
def train(files: list[str], output: str, dev: list[str], silver: list[str], **options: Any) -> None:
    """Train a model on a treebank, or on one of each kind of tree."""
    check_not_among(output, [*files, *dev, *silver])
    check_writable(output)
    treeshift.train(files, dev=dev or None, silver=silver or None, **options).save(output)


def _sizes(context: click.Context, flag: click.Parameter, given: list[str]) -> list[int]:
    return [_COUNT(size, flag, context) for each in given for size in each.split(",")]


@verbs.command()
@_files
@option("--recipe", multiple=True, metavar="NAME|FILE", help="Give several, to compare them.")
@option("--system", multiple=True, metavar="NAME|FILE.py:CLASS", help="Likewise.")
@option("--classifier", multiple=True, metavar="NAME|FILE.py:CLASS", help="Likewise.")
@option("--dev", multiple=True, metavar="FILE", help="Score on this, and not over folds.")
@option("--folds", type=int, metavar="N", help="Default: 5.")
@option("--seeds", type=_COUNT, default=1, metavar="N", help="Train with so many seeds.")
@option("--sizes", multiple=True, callback=_sizes, metavar="N,N", help="Of samples, in sentences.")
@option("--gold-tags", is_flag=True, help="Train the parser alone, on the file's own tags.")
@option("--from-text", is_flag=True, help="Score from running text, not from gold words.")
@option("--best-epoch", is_flag=True, help="Let the scored sentences choose the epoch.")
@option("-o", "--output", metavar="DIR", help="Keep the runs, to resume, with JSON and a curve.")
@_json
@_jobs
@_encoding
def experiment(files: list[str], dev: list[str], as_json: bool, **options: Any) -> None:
    """Compare recipes or systems over folds, seeds and training sizes."""
    _print(treeshift.experiment(files, dev=dev or None, **options), as_json)


@verbs.command()
@click.argument("code", required=False)
@option("--mirror", metavar="URL|FOLDER", help="Fetch from here, not from GitHub.")
@option("--recipe", default="default", metavar="NAME|FILE", help="See `treeshift info`.")
@_jobs
def get(code: str | None, **options: Any) -> None:
    """Fetch a language's treebank, train on it and keep the model.

    CODE is a language, such as de, or a treebank, such as de_gsd. With no CODE, they are listed.
    """
    from treeshift.evaluation.tables import table, title

    if code is None:
        _print(treeshift.get(), as_json=False)
        return
    scores = treeshift.info(treeshift.get(code, **options)).to_dict()["dev, from text"]
    rows = table([[title(name), score] for name, score in scores.items()])
    _print(f"Dev scores, from running text\n{rows}", as_json=False)


@verbs.command()
@click.argument("gold")
@click.argument("system", default="-")
@_counting
@option("--by", metavar="WHAT", help="label, length, arc-length, crossing or confusion.")
@option("--function-tags", is_flag=True, help="Also score the phrases' function tags.")
def evaluate(gold: str, system: str, as_json: bool, no_punct: bool, **options: Any) -> None:
    """Score parses against a treebank."""
    _print(treeshift.evaluate(gold, system, punctuation=not no_punct, **options), as_json)


@verbs.command()
@click.argument("gold")
@click.argument("a")
@click.argument("b")
@_counting
@option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="For shuffling.")
def compare(gold: str, a: str, b: str, as_json: bool, no_punct: bool, **options: Any) -> None:
    """Test whether two parsers differ by more than chance."""
    _print(treeshift.compare(gold, a, b, punctuation=not no_punct, **options), as_json)


@verbs.command()
@_files
@option("--to", type=_WRITTEN, required=True, help="The format to write.")
@_output
@_from
@_head_rules
@option("--labels", default="B", metavar="G|B", help="Labels for arcs made from brackets.")
@_encoding
def convert(files: list[str], output: str, **options: Any) -> None:
    """Rewrite a treebank in another format."""
    treeshift.convert(files, output, **options)


@verbs.command()
@_files
@_system
@option("-m", "--model", metavar="MODEL", help="Follow this model, not the oracle.")
@_own_classifier
@_from
@_head_rules
@_encoding
def trace(files: list[str], format: str | None, encoding: str | None, **options: Any) -> None:
    """Show each transition, with the stack and the buffer."""
    from treeshift.inspection.tracing import trace_files

    console.show(trace_files(files, format, encoding, **options))


@verbs.command()
@_files
@option("-o", "--output", default="-", metavar="FILE", help="An .svg, .html or .tex file.")
@option("--gold", metavar="FILE", help="Mark where the trees differ from these.")
@option("--errors", is_flag=True, help="Draw only the sentences that differ.")
@option("--label", metavar="NAME", help="Draw only those that differ in this label or tag.")
@_from
@_encoding
def draw(
    files: list[str],
    output: str,
    gold: str | None,
    format: str | None,
    encoding: str | None,
    **only: Any,
) -> None:
    """Draw trees: in the terminal, as SVG, as an HTML page or as LaTeX."""
    from treeshift.drawing import draw_pieces

    suffix = os.path.splitext(output)[1].lower()
    kinds = {".svg": "svg", ".html": "html", ".htm": "html", ".tex": "tex", ".txt": "text"}
    kind = kinds.get(suffix or ".txt")
    if kind is None:
        raise click.BadParameter("it must end in .svg, .html, .tex or .txt", param_hint="--output")
    check_not_among(output, [*files, gold or "-"])
    references = None if gold is None else treeshift.read(gold, None, encoding)
    names = Source(files[-1]).name, Source(gold or "-").name
    sentences = treeshift.read(files, format, encoding)
    console.show(draw_pieces(sentences, kind, references, files=names, **only), output)


@verbs.command()
@click.argument("pattern")
@_files
@option("-m", "--model", metavar="MODEL", help="Parse the input with this model first.")
@_own_system
@_own_classifier
@_output
@_from
@option("--to", type=click.Choice(["csv", "conllu", "brackets"]), help="Not a concordance.")
@option("--count", is_flag=True, help="Print only the number of matches.")
@_text_column
@_id_column
@option("--enhanced", is_flag=True, help="Follow the enhanced dependencies in DEPS.")
@_jobs
@_encoding
def search(
    pattern: str, files: list[str], output: str, to: str | None, count: bool, **options: Any
) -> None:
    """Search treebanks or text: with Semgrex for dependencies, and Tregex for brackets.

    \b
        treeshift search '{upos:VERB} >obl:agent {}=agent' news.txt
        treeshift search '@VP < (/^VB/ $+ (@NP $+ @NP))' news.mrg
    """
    from treeshift.searching.search import search_files

    if count and to:
        raise click.UsageError("give --count or --to, not both")
    check_not_among(output, files)
    is_terminal = output == "-" and sys.stdout is not None and sys.stdout.isatty()
    colour = is_terminal and not os.getenv("NO_COLOR")
    found = search_files(pattern, files, "count" if count else to, colour=colour, **options)
    console.show(found, output)


@verbs.command()
@_files
@option("--suspects", type=click.IntRange(0), default=0, metavar="N", help="List N doubtful arcs.")
@option("-m", "--model", metavar="MODEL", help="Judge by this model, not by ones trained on folds.")
@_own_system
@_own_classifier
@_json
@_encoding
def check(files: list[str], as_json: bool, **options: Any) -> None:
    """List the faults of a treebank, each with its line. The status is 1 if there are any."""
    _print(findings := treeshift.check(files, **options), as_json)
    if findings.faults:
        sys.exit(console.BAD_INPUT)


@verbs.command()
@option("-m", "--model", multiple=True, metavar="MODEL", help="Of several, the first is default.")
@_own_system
@_own_classifier
@option("--host", default="127.0.0.1", metavar="ADDRESS", help="Default: 127.0.0.1.")
@option("--port", type=click.IntRange(0, 65535), default=8001, metavar="N", help="Default: 8001.")
@option("--allow-origin", multiple=True, metavar="URL", help="Let this site's pages call it.")
def serve(**options: Any) -> None:
    """Answer UDPipe's and CoreNLP's clients over HTTP, and show a page at /."""
    treeshift.serve(**options)


@verbs.command()
@click.argument("model", required=False)
@_own_system
@_own_classifier
@_json
def info(model: str | None, as_json: bool) -> None:
    """Describe a model, or list all that is installed."""
    _print(treeshift.info(model), as_json)


def main() -> None:
    # numpy's threads for linear algebra take time to start, and `--jobs` says how many to use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    console.silence_dask()
    # Searching the modules for cycles would slow both the start and the exit. A far higher
    # threshold would let sentences, which have cycles, pile up.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    verbs(prog_name="treeshift")
