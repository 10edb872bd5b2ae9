"""Running a model over its input: read a portion, pass it through the stages, and write it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from treeshift import limits
from treeshift.batches.batch import XPOS
from treeshift.errors import InputError, UsageError, warn
from treeshift.pipeline.arguments import Portion
from treeshift.pipeline.model import Model
from treeshift.pipeline.numbering import Rendered, number
from treeshift.pipeline.reading import read_document
from treeshift.pipeline.writing import ranked_trees, render
from treeshift.progress import log
from treeshift.stages.contract import Stage, columns_of
from treeshift.stages.document import Document, ParseOptions
from treeshift.stages.tagger import Tagger
from treeshift.stages.tokenizer.tokenizer import Tokenizer


class Result(NamedTuple):
    """What became of one portion. `is_unnumbered` if the tokenizer found its sentences."""

    output: Any
    sentences: int
    failed: int
    skipped: list[InputError]
    is_unnumbered: bool


@dataclass(frozen=True)
class Annotator:
    """The work that is done on each portion. With no `format`, its output is sentences.

    `second` is another model, which adds constituents over the words that the first has found.
    """

    model: Model
    options: ParseOptions
    format: str | None = None
    second: Model | None = None

    @classmethod
    def of(cls, model: Model, options: ParseOptions, format: str | None = None) -> "Annotator":
        first, second = model.with_both() if options.both else (model, None)
        if second and format == "brackets":
            return cls(second, replace(options, both=False), format)
        return cls(first, options, format, second)

    def __post_init__(self) -> None:
        for name, value in (("beam", self.options.beam), ("best", self.options.best)):
            if value is not None and not (isinstance(value, int) and 1 <= value <= limits.BEAM):
                allowed = f"from 1 to the limit of {limits.BEAM}"
                raise UsageError(f"{name} must be {allowed}, not {value}")
        task = self.tasks[0]
        if self.options.until is not None:
            self._check_until()
        if self.options.both and len(self.model.parsers) == 1 and not self.second:
            raise UsageError(f"this model gives only {task}; for both, train on two treebanks")
        if self.options.retag and not self.model.stage(Tagger):
            raise UsageError("this model cannot retag: it has no tagger")
        if self.options.keep_arcs and task != "dependencies":
            raise UsageError("only a dependency model can keep arcs")
        if self.format == "brackets" and task != "constituents":
            raise UsageError("a dependency model cannot write brackets")
        if self.options.best and self.format in ("malttab", "csv"):
            raise UsageError("Malt-TAB and CSV have no place for ranks; give --best another format")
        if self.options.offsets and self.format not in (None, "conllu", "jsonl", "csv"):
            raise UsageError("offsets are written only in CoNLL-U, JSON Lines and CSV")
        has_arcs = task == "dependencies" and (self.format or "").startswith("conll")
        if self.options.confidence and self.format and not has_arcs:
            raise UsageError("confidence is written only for a dependency model's arcs, in CoNLL")
        stages = [*self._stages, *(self.second.stages if self.second else ())]
        for option, source in (("enhanced", "dependencies"), ("function_tags", "constituents")):
            if self.options.wants(option) and all(stage.option != option for stage in stages):
                raise UsageError(
                    f"--{option.replace('_', '-')} needs a parse of {source}, by a model with "
                    "that stage. The bundled ones have it, and `train --init` adds it to others"
                )

    def _check_until(self) -> None:
        options = self.options
        if options.until not in ("words", "tags"):
            raise UsageError(f"until must be 'words' or 'tags', not {options.until!r}")
        if options.until == "tags" and not self.model.stage(Tagger):
            raise UsageError("this model cannot tag: it has no tagger")
        retags = options.retag and options.until == "words"
        of_trees = options.beam, options.best, options.confidence, options.keep_arcs, options.both
        if retags or any(of_trees) or self.format == "brackets":
            raise UsageError(f"another option needs a stage that comes after {options.until}")

    @cached_property
    def _stages(self) -> list[Stage]:
        """Those that follow the tokenizer, which is run as the input is read."""
        stages = self.model.stages_for(() if self.options.until else self.tasks)
        stages = [stage for stage in stages if not isinstance(stage, Tokenizer)]
        stages = [stage for stage in stages if self.options.wants(stage.option)]
        return [] if self.options.until == "words" else stages

    @property
    def tasks(self) -> list[str]:
        """Those whose parsers are run."""
        if self.format == "brackets" and "constituents" in self.model.parsers:
            return ["constituents"]
        tasks = list(self.model.parsers)
        return tasks if self.options.both else tasks[:1]

    def __call__(self, portion: Portion | None) -> Result | None:
        """None marks the end of an output file, and keeps its place among the results."""
        if portion is None:
            return None
        skipped: list[InputError] = []
        on_error = skipped.append if self.options.skip_bad else None
        document = read_document(self.model, self._stages, self.options, portion, on_error)
        unread = len(skipped)
        for stage in self._stages:
            if self.second and stage is self.model.parser:
                _add_phrases(document, self.second)
            stage.annotate(document)
        output = render(document, self.format, on_error) if self.format else ranked_trees(document)
        count = len(document.given.lengths) - (len(skipped) - unread)
        return Result(output, count, document.failed_parses, skipped, document.split is not None)


def _add_phrases(document: Document, model: Model) -> None:
    """Have another model find the constituents. They keep the tags that it built them on."""
    other = document.words_alone(columns_of(model.stages))
    for stage in model.stages:
        if document.options.wants(stage.option) and not isinstance(stage, Tokenizer):
            stage.annotate(other)
    if other.phrases:
        document.phrases = replace(other.phrases, tags=other.batch.strings(XPOS))
    document.failed_parses += other.failed_parses


@dataclass
class Totals:
    """Takes the results in order. `numbered` counts the sentences of the present output."""

    parsed: int = 0
    numbered: int = 0
    failed: int = 0
    skipped: int = 0

    def output_of(self, result: Result) -> Any:
        for error in result.skipped:
            warn(f"skipped: {error.problem}", error.source, error.line)
        output = result.output
        if isinstance(output, Rendered):
            output = output.numbered(self.numbered + 1)
        elif result.is_unnumbered:
            for place, trees in enumerate(output, self.numbered + 1):
                number(trees, place)
        self.parsed += result.sentences
        self.numbered += result.sentences
        self.failed += result.failed
        self.skipped += len(result.skipped)
        return output

    def report(self) -> None:
        if self.failed:
            share = f"{self.failed:,} of {self.parsed:,}"
            warn(f"{share} parses failed, and were given a flat analysis")
        if self.skipped:
            log.warning("skipped %d bad sentences, and parsed %d", self.skipped, self.parsed)
