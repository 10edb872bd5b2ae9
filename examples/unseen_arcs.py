"""A stage of one's own. It marks each arc of a kind that the treebank never showed.

python examples/unseen_arcs.py [TREEBANK FILE]
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import treeshift
from treeshift.kit import Stage


def kind_of_arc(word):
    head = word.parent.upos if word.parent else "ROOT"
    return f"{head} {word.deprel} {word.upos}"


@dataclass
class UnseenArcs(Stage):
    name = "unseen-arcs"
    needs = ("upos", "head", "deprel")
    provides = ("misc",)

    seen: set[str]

    @classmethod
    def learn(cls, training):
        sentences = training.sentences("dependencies")
        return cls({kind_of_arc(word) for sentence in sentences for word in sentence.words})

    def resume(self, training):
        return UnseenArcs(self.seen | self.learn(training).seen)

    def annotate(self, document):
        sentences = document.sentences()
        for sentence in sentences:
            for word in sentence.words:
                if kind_of_arc(word) not in self.seen:
                    word.misc = "Unseen=Yes" if word.misc == "_" else f"{word.misc}|Unseen=Yes"
        document.update(sentences)

    def record(self):
        return {"seen": sorted(self.seen)}

    @classmethod
    def restore(cls, record, arrays):
        return cls(set(record["seen"]))


if __name__ == "__main__":
    data = Path(__file__).parent / "data"
    treebank, text = sys.argv[1:] or (data / "owls-train.conllu", data / "owls-dev.conllu")
    treeshift.parse(text, model=treeshift.train(treebank, stages=[UnseenArcs]), retag=True)
