"""A command line for UDPipe 1, whose Python package has none: text in, CoNLL-U out."""

import argparse
import sys
from pathlib import Path

from ufal import udpipe


def train(treebank, model):
    """One pass of each stage, with UDPipe's default sizes."""
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(treebank.read_text("utf-8"))
    sentence, error = udpipe.Sentence(), udpipe.ProcessingError()
    while reader.nextSentence(sentence, error):
        sentences.append(sentence)
        sentence = udpipe.Sentence()
    check(error)
    stages = "epochs=1", "iterations=1", "iterations=1"
    data = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *stages, error)
    check(error)
    model.write_bytes(data)


def parse(path):
    model = udpipe.Model.load(str(path)) or sys.exit(f"{path} is not a UDPipe model")
    default, error = udpipe.Pipeline.DEFAULT, udpipe.ProcessingError()
    pipeline = udpipe.Pipeline(model, "tokenize", default, default, "conllu")
    sys.stdout.buffer.write(pipeline.process(sys.stdin.buffer.read().decode(), error).encode())
    check(error)


def check(error):
    if error.occurred():
        sys.exit(error.message)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--train", type=Path, metavar="FILE", help="write the model from this")
    arguments = parser.parse_args()
    if arguments.train:
        train(arguments.train, arguments.model)
    else:
        parse(arguments.model)
