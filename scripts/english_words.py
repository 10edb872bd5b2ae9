"""Teaching the tokenizer and the lemmatiser that all the bundled models share.

EWT teaches words, lemmas and the sentences of web text. Edited prose comes from MASC, from CRAFT's
articles, and from unlabelled text that a rule can split with little doubt.
"""

import gzip
import itertools
import json
import random
import re
import string
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click
from variations import contracted, is_plain, respelt

import treeshift
from treeshift import Sentence, console
from treeshift.pipeline.model import Model
from treeshift.stages.spelling import Spelling
from treeshift.stages.tokenizer.abbreviations import LEADING, STOP, Abbreviations
from treeshift.stages.tokenizer.gold_text import tokens_of
from treeshift.stages.tokenizer.tokenizer import Tokenizer
from treeshift.training.language import Language, LanguageSettings

RECIPES = Path(__file__).parent / "bundled"

EDITED_WORDS = {
    "fiction-*": 40_000,
    "news-*": 30_000,
    "wikipedia.*": 50_000,
    "textbook-*": 25_000,
    "oanc-911report*": 15_000,
    "oanc-nonfiction*": 15_000,
    "speeches*": 10_000,
    "blog-*": 15_000,
}
"""How many words are drawn from each file of the unlabelled text that has such a name."""

_GAP = re.compile(r"[.?!…][\"'”’)\]]*( +)(?=[\"'“‘(\[]*(\w))")
_REPORTING = re.compile(
    r"(?<=[?!][\"'”’] )(?!(?:He|She|It|They|We|You|The|Then)\b)(?:[A-Z][\w.]* ){1,3}"
    r"(?:(?:said|asked|demanded|replied|exclaimed|shouted|cried|inquired|wanted to know)\b"
    r"|\w+ed(?: \w+ly)?[.,])"
)
"""As in `"Why?" Maria asked`."""

_HEADLINE_WORDS, _HEADLINES, _ACRONYMS = range(3, 10), 500, 200

Paragraph = list[str]


def train(treebanks: Path, text: Path, jobs: int) -> treeshift.Parser:
    """Train a model whose tokenizer and lemmatiser are to be kept."""
    chance = random.Random(0)
    ewt = list(treeshift.read(treebanks / "en_ewt-train.conllu"))
    listed = Language(LanguageSettings(abbreviations="english"), Spelling()).abbreviations
    # More of CRAFT and MASC would outweigh EWT, and cost accuracy on web text.
    paragraphs = [
        *list(craft_paragraphs(treebanks / "craft-sentences-train.jsonl.gz"))[::3],
        *list(masc_paragraphs(treebanks / "masc-train.mrg", chance))[::2],
        *edited_paragraphs(text, listed, chance),
    ]
    with tempfile.TemporaryDirectory() as folder:
        recipe, split = Path(folder, "recipe.toml"), Path(folder, "sentences.txt")
        split.write_text("".join("\n".join([*each, "\n"]) for each in paragraphs), "utf-8")
        place = f"text = {json.dumps(str(text.resolve()))}\n"
        text_and_split = f'{place}sentences = "{split.name}"'
        recipe.write_text((RECIPES / "words.toml").read_text() + text_and_split)
        words = treeshift.train(ewt, recipe=recipe, jobs=jobs)._model
        # It learns apart, since copies in the style of headlines would mislead the splitter.
        recipe.write_text((RECIPES / "lemmas.toml").read_text() + place)
        lemmas = treeshift.train([*ewt, *rare_forms(ewt, chance)], recipe=recipe, jobs=jobs)._model
    settings = lemmas.about["settings"]
    settings |= {table: words.about["settings"][table] for table in Tokenizer.tables}
    settings["language"] |= {"text": "text", "sentences": split.name}
    stages = [words.stage(Tokenizer) if isinstance(s, Tokenizer) else s for s in lemmas.stages]
    return treeshift.Parser(Model(lemmas.about, stages))


def rare_forms(treebank: list[Sentence], chance: random.Random) -> Iterator[Sentence]:
    """Copy sentences with contractions, headlines' capitals and acronyms, which EWT has few of."""
    plain = list(filter(is_plain, treebank))
    yield from contracted(plain, chance)
    short = [each for each in plain if len(each) in _HEADLINE_WORDS]
    for sentence in chance.sample(short, min(_HEADLINES, len(short))):
        yield respelt(sentence, {w.id: w.form[0].upper() + w.form[1:] for w in sentence.words})
    plurals = [(each, word) for each in plain for word in each.words if word.xpos == "NNS"]
    for sentence, word in chance.sample(plurals, min(_ACRONYMS, len(plurals))):
        acronym = "".join(chance.choices(string.ascii_uppercase, k=chance.randint(2, 4)))
        copy = respelt(sentence, {word.id: acronym + "s"})
        copy.words[word.id - 1].lemma = acronym
        yield copy


def craft_paragraphs(path: Path) -> Iterator[Paragraph]:
    """The `ends` of an article's sentences are counted in characters other than white space."""
    with _opened(path) as lines:
        for article in map(json.loads, lines):
            ends, seen = set(article["ends"]), 0
            for paragraph in article["text"].split("\n\n"):
                marked = []
                for character in " ".join(paragraph.split()):
                    seen += character != " "
                    marked.append(character + "\n" * (character != " " and seen in ends))
                yield [each.strip() for each in "".join(marked).split("\n") if each.strip()]


def masc_paragraphs(path: Path, chance: random.Random) -> Iterator[Paragraph]:
    """MASC's trees show no paragraphs. They are made at random, and kept if all end in a stop."""
    paragraph = []
    for tokens in tokens_of(list(treeshift.read(path))):
        paragraph.append("".join(token.form + " " * token.has_space for token in tokens).strip())
        if chance.random() < 0.25:
            if all(sentence[-1] in '.?!"' for sentence in paragraph):
                yield paragraph
            paragraph = []


def edited_paragraphs(
    folder: Path, abbreviations: Abbreviations, chance: random.Random
) -> Iterator[Paragraph]:
    for pattern, words in EDITED_WORDS.items():
        for path in sorted(folder.glob(pattern)):
            with _opened(path) as file:
                lines = [" ".join(line.split()) for line in file if line.strip()]
            chance.shuffle(lines)
            total = 0
            for line in lines:
                is_wanted = total < words or _REPORTING.search(line)
                if is_wanted and (paragraph := _plainly_split(line, abbreviations)):
                    total += line.count(" ")
                    yield paragraph


def _plainly_split(text: str, abbreviations: Abbreviations) -> Paragraph:
    """Split at each stop before a capital. A paragraph with a doubtful place gives nothing."""
    if re.search(r"[a-z][.?!][A-Z]", text):
        return []
    data = text.encode()
    kinds = {len(data[:end].decode()): kind for _, end, kind in abbreviations.find(data)}
    starts = [0]
    for gap in _GAP.finditer(text):
        kind, initial = kinds.get(gap.start(1), STOP), gap[2]
        if kind == LEADING or initial.islower() or _REPORTING.match(text, gap.end()):
            continue
        before = text[starts[-1] : gap.start(1)]
        is_odd = re.search(r"(?:\b[A-Z]\w{0,2}\.|^\W*\d+\.|\.\.|…\W*)$", before)
        if kind != STOP or is_odd or before.count("(") > before.count(")"):
            return []
        starts.append(gap.end())
    return [text[start:end].strip() for start, end in itertools.pairwise([*starts, None])]


def _opened(path: Path):
    return (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8")


@click.command()
@click.argument("treebanks", type=click.Path(exists=True, path_type=Path))
@click.argument("text", type=click.Path(exists=True, path_type=Path))
@click.argument("output", type=Path)
@click.option("--jobs", default=1, help="Cores to use.")
def main(treebanks: Path, text: Path, output: Path, jobs: int) -> None:
    """Train the shared tokenizer and lemmatiser from a folder of treebanks and a folder of text."""
    with console.reporting():
        train(treebanks, text, jobs).save(output)


if __name__ == "__main__":
    main()
