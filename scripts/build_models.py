"""Rebuild the bundled English models. `treeshift/models/README.md` says what they learn from.

Each step leaves its result in the work folder, and is passed over when the command is run again.
"""

import dataclasses
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from random import Random

import click
import drafting
import earlier_encoder
import english_words
import silver_text
import tag_conventions
import variations
from finishing import TREEBANKS, finished

import treeshift
from treeshift import Sentence, console
from treeshift.neural.settings import EncoderSettings
from treeshift.pipeline.model import BUNDLED, Model
from treeshift.stages.lemmatiser import Lemmatiser
from treeshift.stages.tokenizer.tokenizer import Tokenizer

RECIPES = Path(__file__).parent / "bundled"
CHOSEN_WORDS, SENTENCES_A_PART, RARE_VERBS = 8_000_000, 5000, 12_000
PARTS = {"compact": 54, "dependencies": 54, "constituents": 36, "neural": 54}
"""How much of the chosen text each model reads. A part has about 100,000 words."""


@dataclasses.dataclass(frozen=True)
class Build:
    treebanks: Path
    text: Path
    work: Path
    jobs: int
    given_teacher: Path | None = None
    held_out: tuple[Path, ...] = ()
    earlier: Path | None = None

    def words(self) -> Path:
        """Train the tokenizer and lemmatiser that all share, so that they find the same words."""
        if not (path := self.work / "words.model").exists():
            english_words.train(self.treebanks, self.text, self.jobs).save(path)
        return path

    def teacher(self) -> Path:
        return self.given_teacher or self._trained("teacher", dev=self._splits("dev"))

    def model(self, name: str) -> Model:
        if not (path := self.work / f"{name}.model").exists():
            self._trained(name, silver=self._silver_for(name), encoder=self._encoder_for(name))
        model, words = Model.load(path), Model.load(self.words())
        shared = {kind: words.stage(kind) for kind in (Tokenizer, Lemmatiser)}
        stages = [shared.get(type(stage), stage) for stage in model.stages]
        for table in {*Tokenizer.tables, *Lemmatiser.tables} & model.about["settings"].keys():
            model.about["settings"][table] = words.about["settings"][table]
        if name == "neural":  # In place of a folder of this machine.
            model.about["settings"]["encoder"]["name"] = EncoderSettings.name
        card = tomllib.loads((RECIPES / "cards.toml").read_text())[name]
        return Model(model.about | card, stages)

    def _trained(self, name: str, **data: list[Path] | Path | None) -> Path:
        if not (path := self.work / f"{name}.model").exists():
            treeshift.train(
                self._splits("train", name),
                recipe=RECIPES / f"{name}.toml",
                checkpoint=None if name in TREEBANKS else self.work / f"{name}-checkpoint",
                jobs=self.jobs,
                **data,
            ).save(path)
        return path

    def _encoder_for(self, name: str) -> Path | None:
        if not (name == "neural" and self.earlier):
            return None
        earlier_encoder.unpack(self.earlier, folder := self.work / "earlier-encoder")
        return folder

    def chosen(self) -> list[Path]:
        """Choose the text for the teacher. It is kept in parts, so that labelling can resume."""
        if not (folder := self.work / "chosen").exists():
            files = (file for path in self.held_out for file in (path, *path.rglob("*")))
            held_out = "\n".join(f.read_text("utf-8", "replace") for f in files if f.is_file())
            sentences = silver_text.choose(self.text, CHOSEN_WORDS, held_out)
            (partial := self.work / "choosing").mkdir(exist_ok=True)
            for first in range(0, len(sentences), SENTENCES_A_PART):
                part = "\n".join(sentences[first : first + SENTENCES_A_PART])
                (partial / f"{first:08}.txt").write_text(part + "\n", encoding="utf-8")
            partial.rename(folder)
        return sorted(folder.iterdir())

    def silver(self, parts: int) -> list[Path]:
        """Have the teacher parse the first parts of the text, in the words that the models find."""
        texts, words, trees = self.chosen()[:parts], self.work / "words", self.work / "silver"
        parsed = [trees / f"{text.stem}.conllu" for text in texts]
        if not all(path.exists() for path in parsed):
            treeshift.parse(texts, f"{words}/", model=self.words(), format="lines", until="words")
            split = [words / path.name for path in parsed]
            treeshift.parse(split, f"{trees}/", model=self.teacher(), both=True, jobs=self.jobs)
        return parsed

    def drafted(self, parts: int, kinds: tuple[str, ...] = ("doubtful", "sure")) -> list[Path]:
        """The same, but `compact` does most of the work. It sorts the sentences into two kinds."""
        drafter, teacher, found = treeshift.load(), treeshift.load(self.teacher()), []
        for text in self.chosen()[:parts]:
            paths = {
                kind: self.work / kind / f"{text.stem}.conllu" for kind in ("doubtful", "sure")
            }
            if not paths["sure"].exists():
                sentences = drafting.labelled(text, drafter, teacher)
                for path, its_sentences in zip(paths.values(), sentences, strict=True):
                    path.parent.mkdir(exist_ok=True)
                    treeshift.write(its_sentences, path)
            found += [paths[kind] for kind in kinds]
        return found

    def bundle(self, name: str) -> None:
        model, scores = finished(self.model(name), self.treebanks), {}
        for task in model.parsers:
            gold = list(treeshift.read(self._splits("dev", task)))
            forms = [[word.form for word in sentence.words] for sentence in gold]
            parsed = treeshift.Parser(Model({}, model.stages_for([task]))).parse(
                forms, jobs=self.jobs
            )
            score = "las" if task == "dependencies" else "f1"
            scores[score] = getattr(treeshift.evaluate(gold, parsed), score)
        about = model.about | {"dev": scores, "recipe": f"bundled {name}"}
        # The wheel is compressed anyway, and unpacking a linear model would slow every start.
        BUNDLED[name].write_bytes(Model(about, model.stages).to_bytes(name not in TREEBANKS))

    def _silver_for(self, name: str) -> list[Path]:
        labelled = self.silver if name == "compact" else self.drafted

        def read(parts: int) -> Iterable[Sentence]:
            return treeshift.read(labelled(parts))

        def masc() -> Iterable[Sentence]:
            return treeshift.read(self._splits("train", "constituents"))

        def masc_with_arcs() -> Iterable[Sentence]:
            forms = ([word.form for word in sentence.words] for sentence in masc())
            return treeshift.load(self.teacher() if name == "compact" else None).parse(forms)

        def with_masc_tags() -> Iterable[Sentence]:
            tagger = treeshift.Parser(self.model("dependencies"))
            return tag_conventions.converted(treeshift.read(paths), list(masc()), tagger)

        def careless(parts: int) -> Path:
            return self._written(
                f"careless-{parts}", lambda: variations.carelessly_typed(read(parts))
            )

        verbs = self._written("verbs", lambda: variations.with_rare_verbs(read(10), RARE_VERBS))
        if name == "neural":  # It learns too slowly to read what it would mostly get right.
            return [*self.drafted(PARTS[name], ("doubtful",)), verbs, careless(1)]
        # A linear tagger needs more of the verbs before it trusts the context over the word.
        paths = [*labelled(PARTS[name]), *[verbs] * (1 if name == "compact" else 3)]
        if name == "constituents":
            return [self._written("with-masc-tags", with_masc_tags)]
        # These two are more like web text than the chosen text is.
        paths += [careless(4), self._written("masc", masc_with_arcs)]
        if name == "compact":
            return paths
        short = self._written("contracted", lambda: variations.contracted(read(20), Random(0)))
        return [*paths, short, short]

    def _written(self, name: str, sentences: Callable[[], Iterable[Sentence]]) -> Path:
        if not (path := self.work / f"{name}.conllu").exists():
            treeshift.write(sentences(), path)
        return path

    def _splits(self, split: str, name: str = "neural") -> list[Path]:
        tasks = [name] if name in TREEBANKS else TREEBANKS
        return [self.treebanks / TREEBANKS[task].format(split) for task in tasks]


@click.command()
@click.argument("treebanks", type=click.Path(exists=True, path_type=Path))
@click.argument("text", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(BUNDLED)))
@click.option("--teacher", type=click.Path(exists=True, path_type=Path), help="Do not train one.")
@click.option("--held-out", multiple=True, type=Path, help="Text that the teacher must not label.")
@click.option("--earlier", type=Path, help="A neural model whose encoder the new one starts from.")
@click.option("--work", default="runs", type=Path, help="Where each step is kept.")
@click.option("--jobs", default=1, help="Cores to use.")
def main(
    treebanks: Path,
    text: Path,
    names: list[str],
    teacher: Path | None,
    held_out: tuple[Path, ...],
    earlier: Path | None,
    work: Path,
    jobs: int,
) -> None:
    """Rebuild the bundled models from a folder of treebanks and a folder of text."""
    work.mkdir(parents=True, exist_ok=True)
    with console.reporting():
        for name in names or BUNDLED:
            Build(treebanks, text, work, jobs, teacher, held_out, earlier).bundle(name)


if __name__ == "__main__":
    main()
