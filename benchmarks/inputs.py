"""The files that the parsers are given, made from the treebanks once."""

import re
from dataclasses import dataclass
from pathlib import Path

import treeshift
from benchmarks import models
from benchmarks.measure import TREESHIFT, measure, treebank, work
from benchmarks.store import made
from treeshift.stages.tokenizer.gold_text import running_text

EWT_DEV, MASC_DEV = "en_ewt-dev.conllu", "masc-dev.mrg"
UNREPEATED = ("masc-train.mrg", "masc-dev.mrg", "craft-train.mrg", "craft-dev.mrg")
COPIES_FOR_A_MILLION = 40
_WORD_LINE = re.compile(rb"^\d+\t", re.MULTILINE)


@dataclass(frozen=True)
class Input:
    """`words` counts the treebank's words, however a parser splits the text."""

    path: Path
    format: str
    words: int

    def repeated(self, copies):
        """The file so many times over."""
        path = work(f"inputs/{self.path.stem}-{copies}-times.{self.format}")
        path.write_bytes(self.path.read_bytes() * copies)
        return Input(path, self.format, self.words * copies)

    def first_sentence(self):
        """Its first sentence alone, or of running text its first paragraph."""
        end = b"\n\n" if self.format in ("conllu", "text") else b"\n"
        path = work(f"inputs/first.{self.format}")
        path.write_bytes(self.path.read_bytes().partition(end)[0] + end)
        return path


def ewt_train():
    """The training split as MaltParser reads it."""
    source = treebank("en_ewt-train.conllu")
    return made("inputs/ewt-train.conllu", lambda path: _write_bare(source, path, arcs=True))


def ewt_dev():
    """The dev split with gold tags and no arcs."""
    path = made("inputs/ewt-dev.conllu", lambda path: _write_bare(treebank(EWT_DEV), path))
    return Input(path, "conllu", _count_words(path))


def ewt_million():
    return ewt_dev().repeated(COPIES_FOR_A_MILLION)


def ewt_text(paragraphs=True):
    """The dev split's text, with a blank line at each `newpar` or `newdoc`, or with none."""

    def write(path):
        text = running_text(treeshift.read(treebank(EWT_DEV))).strip()
        path.write_text((text if paragraphs else text.replace("\n\n", " ")) + "\n\n", "utf-8")

    name = "paragraphs" if paragraphs else "one-paragraph"
    return Input(made(f"inputs/ewt-dev-{name}.txt", write), "text", ewt_dev().words)


def masc_dev(format):
    """The dev split as `tokens` or `tagged`."""
    path = _converted([MASC_DEV], f"inputs/masc-dev.{format}", format)
    return Input(path, format, len(path.read_bytes().split()))


def masc_dev_for_opennlp():
    """OpenNLP's trainer turns `-LRB-` and its like back into brackets, but its parser does not."""
    names = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}", "-LSB-": "[", "-RSB-": "]"}
    tokens = masc_dev("tokens")

    def write(path):
        text = tokens.path.read_text("utf-8")
        path.write_text(re.sub(r"\S+", lambda word: names.get(word[0], word[0]), text), "utf-8")

    return Input(made("inputs/masc-dev-opennlp.tokens", write), "tokens", tokens.words)


def unrepeated():
    """All of MASC and CRAFT, tagged by the bundled model as EWT is, with no arcs."""

    def write(path):
        tokens, parsed = _unrepeated_tokens(), work("outputs/unrepeated.conllu")
        command = [*TREESHIFT, "parse", tokens, "--from", "tokens", "-m", models.bundled()]
        measure(command, one_core=False, stdout=parsed)
        _write_bare(parsed, path)

    path = made("inputs/unrepeated.conllu", write)
    return Input(path, "conllu", _count_words(path))


def unrepeated_text():
    """The same words as running text, ten sentences to a paragraph."""

    def write(path):
        lines = _unrepeated_tokens().read_bytes().splitlines()
        paragraphs = (b" ".join(lines[start : start + 10]) for start in range(0, len(lines), 10))
        path.write_bytes(b"".join(paragraph + b"\n\n" for paragraph in paragraphs))

    path = made("inputs/unrepeated.txt", write)
    return Input(path, "text", len(path.read_bytes().split()))


def _unrepeated_tokens():
    return _converted(UNREPEATED, "inputs/unrepeated.tokens", "tokens")


def _converted(treebanks, name, format):
    def write(path):
        treeshift.write(treeshift.read([treebank(each) for each in treebanks]), path, format)

    return made(name, write)


def _write_bare(source, target, arcs=False):
    """Copy CoNLL-U without its comments and empty nodes, which MaltParser cannot read."""
    with source.open("rb") as lines, target.open("wb") as output:
        for line in lines:
            columns = line.split(b"\t")
            if not line.startswith(b"#") and b"." not in columns[0]:
                if len(columns) > 1 and not arcs:
                    columns[6:9] = [b"_"] * 3
                output.write(b"\t".join(columns))


def _count_words(conllu):
    return len(_WORD_LINE.findall(conllu.read_bytes()))
