"""Rebuild the bundled English models. `treeshift/models/README.md` says what they learn from.

Each step leaves its result in the work folder, and is passed over when the command is run again.
"""

import dataclasses
import json
import tomllib
from pathlib import Path

import click
import rare_verbs
import silver_text
import tag_conventions

import treeshift
from treeshift import console
from treeshift.pipeline.model import BUNDLED, Model
from treeshift.stages.lemmatiser import Lemmatiser
from treeshift.stages.tokenizer.tokenizer import Tokenizer

TEACHER = "teacher"
RECIPES = Path(__file__).parent / "bundled"
TREEBANKS = {"dependencies": "en_ewt-{}.conllu", "constituents": "masc-{}.mrg"}
SILVER_WORDS, SENTENCES_A_PART, VARIATIONS = 1_340_000, 5000, 12_000
PARTS_FOR_NEURAL = 10
"""The neural model learns far more slowly than the linear ones, and so reads less silver."""


@dataclasses.dataclass(frozen=True)
class Build:
    treebanks: Path
    text: Path
    work: Path
    jobs: int

    def words(self) -> Model:
        """The model whose tokenizer and lemmatiser all share, so that they find the same words."""
        if not (path := self.work / "words.model").exists():
            recipe = self.work / "words.toml"
            text = json.dumps(str(self.text.resolve()))
            recipe.write_text(f"{(RECIPES / 'words.toml').read_text()}text = {text}\n")
            treeshift.train(self._splits("train")[0], recipe=recipe, jobs=self.jobs).save(path)
        return Model.load(path)

    def model(self, name: str) -> treeshift.Parser:
        if not (path := self.work / f"{name}.model").exists():
            treeshift.train(
                self._splits("train", name),
                silver=self._silver_for(name),
                recipe="neural-large" if name == TEACHER else RECIPES / f"{name}.toml",
                checkpoint=None if name in TREEBANKS else self.work / f"{name}-checkpoint",
                jobs=self.jobs,
            ).save(path)
        model, words = Model.load(path), self.words()
        shared = {kind: words.stage(kind) for kind in (Tokenizer, Lemmatiser)}
        stages = [shared.get(type(stage), stage) for stage in model.stages]
        tables = ("language", "tokens", "sentences", "lemmas")
        settings = model.about["settings"]
        settings |= {t: words.about["settings"][t] for t in tables if t in settings}
        settings["language"]["text"] = "text"
        card = tomllib.loads((RECIPES / "cards.toml").read_text()).get(name, {})
        return treeshift.Parser(Model(model.about | card, stages))

    def chosen(self) -> list[Path]:
        """The text for the teacher, in parts, so that labelling can resume."""
        if not (plain := self.work / "chosen").exists():
            sentences = silver_text.choose(self.text, SILVER_WORDS)
            (partial := self.work / "choosing").mkdir(exist_ok=True)
            for first in range(0, len(sentences), SENTENCES_A_PART):
                part = "\n\n".join(sentences[first : first + SENTENCES_A_PART])
                (partial / f"{first:08}.txt").write_text(part + "\n", encoding="utf-8")
            partial.rename(plain)
        return sorted(plain.iterdir())

    def silver(self, parts: int | None = None) -> list[Path]:
        """The teacher's trees for the first parts of the text, or for all, and some variations."""
        texts, folder = self.chosen()[:parts], self.work / "silver"
        parsed = [folder / f"{text.stem}.conllu" for text in texts]
        if not all(path.exists() for path in parsed):
            teacher = self.model(TEACHER)
            treeshift.parse(texts, f"{folder}/", model=teacher, both=True, jobs=self.jobs)
        if not (varied := self.work / "varied.conllu").exists():
            sentences = treeshift.read(parsed[:PARTS_FOR_NEURAL])
            treeshift.write(rare_verbs.variations(sentences, VARIATIONS), varied)
        return [*parsed, varied]

    def bundle(self, name: str) -> None:
        parser, scores = self.model(name), {}
        for task in parser._model.parsers:
            gold = list(treeshift.read(self._splits("dev", task)))
            for word in (word for sentence in gold for word in sentence.words):
                word.deps = "_"
            stages = parser._model.stages_for([task])
            parsed = treeshift.Parser(Model({}, stages)).parse(gold, retag=True, jobs=self.jobs)
            found, score = (
                treeshift.evaluate(gold, parsed),
                "las" if task == "dependencies" else "f1",
            )
            scores[score] = getattr(found, score)
        about = parser._model.about | {"dev": scores, "recipe": f"bundled {name}"}
        # The wheel is compressed anyway, and unpacking a linear model would slow every start.
        data = Model(about, parser._model.stages).to_bytes(compress=name not in TREEBANKS)
        BUNDLED[name].write_bytes(data)

    def _silver_for(self, name: str) -> list[Path] | None:
        if name == TEACHER:
            return None
        if name != "constituents":
            return self.silver(PARTS_FOR_NEURAL if name == "neural" else None)
        if not (path := self.work / "with-masc-tags.conllu").exists():
            silver, masc = map(treeshift.read, (self.silver(), self._splits("train", name)))
            tagger = self.model("dependencies")
            treeshift.write(tag_conventions.converted(silver, list(masc), tagger), path)
        return [path]

    def _splits(self, split: str, name: str = "neural") -> list[Path]:
        tasks = [name] if name in TREEBANKS else TREEBANKS
        return [self.treebanks / TREEBANKS[task].format(split) for task in tasks]


@click.command()
@click.argument("treebanks", type=click.Path(exists=True, path_type=Path))
@click.argument("text", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(BUNDLED)))
@click.option("--work", default="build/models", type=Path, help="Where each step is kept.")
@click.option("--jobs", default=1, help="Cores to use.")
def main(treebanks: Path, text: Path, names: list[str], work: Path, jobs: int) -> None:
    """Rebuild the bundled models from a folder of treebanks and a folder of text."""
    work.mkdir(parents=True, exist_ok=True)
    with console.reporting():
        for name in names or BUNDLED:
            Build(treebanks, text, work, jobs).bundle(name)


if __name__ == "__main__":
    main()
