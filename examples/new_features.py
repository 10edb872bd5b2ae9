"""Train with and without the templates of `morphology.txt`, and look at their values.

python examples/new_features.py [TRAIN.conllu DEV.conllu]
"""

import sys
from pathlib import Path

import treeshift

HERE = Path(__file__).parent
train, dev = sys.argv[1:] or (HERE / "data/owls-train.conllu", HERE / "data/owls-dev.conllu")
gold = list(treeshift.read(dev))

for name, features in (("fast", "fast"), ("with agreement", HERE / "morphology.txt")):
    parser = treeshift.train(train, recipe="fast", features=features, gold_tags=True)
    print(f"{name}: LAS {treeshift.evaluate(gold, parser.parse(gold)).las:.2f}")

state = treeshift.State(gold[0], parser).apply("SHIFT")
print(state)
for template, value in state.features().items():
    if "agreement" in template:
        print(template, "=", value)
