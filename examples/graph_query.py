"""Who does what to whom? Parse sentences, and search their graphs with networkx.

python examples/graph_query.py [TRAIN.conllu INPUT.conllu]
"""

import sys
from pathlib import Path

import networkx

import treeshift

DATA = Path(__file__).parent / "data"
train, given = sys.argv[1:] or (DATA / "owls-train.conllu", DATA / "owls-dev.conllu")


def phrase(graph, word):
    """A word with all that depends on it."""
    words = sorted({word, *networkx.descendants(graph, word)})
    return " ".join(graph.nodes[each]["form"] for each in words)


parser = treeshift.train(train, recipe="fast", gold_tags=True)
for sentence in parser.parse(Path(given)):
    graph = sentence.to_networkx()
    for verb, lemma in graph.nodes(data="lemma"):
        roles = {label: word for _, word, label in graph.out_edges(verb, data="deprel")}
        if "nsubj" in roles and "obj" in roles:
            print(phrase(graph, roles["nsubj"]), lemma, phrase(graph, roles["obj"]), sep=" | ")
