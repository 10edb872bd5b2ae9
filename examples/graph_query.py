"""Who does what to whom? Parse sentences, and search them with a Semgrex pattern.

python examples/graph_query.py [TRAIN.conllu INPUT.conllu]
"""

import sys
from pathlib import Path

import treeshift

DATA = Path(__file__).parent / "data"
train, given = sys.argv[1:] or (DATA / "owls-train.conllu", DATA / "owls-dev.conllu")

parser = treeshift.train(train, recipe="fast", gold_tags=True)
for match in treeshift.search("{} >nsubj {}=who >obj {}=whom", given, model=parser):
    print(match["who"].span.text, match.node.lemma, match["whom"].span.text, sep=" | ")
