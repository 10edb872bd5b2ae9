"""Any scikit-learn classifier can choose the moves. A linear one can be saved, too.

python examples/scikit_classifier.py [TRAIN.conllu DEV.conllu]
"""

import sys
import tempfile
from pathlib import Path

from sklearn.linear_model import SGDClassifier

import treeshift

DATA = Path(__file__).parent / "data"
train, dev = sys.argv[1:] or (DATA / "owls-train.conllu", DATA / "owls-dev.conllu")

classifier = SGDClassifier(loss="modified_huber", average=True)
parser = treeshift.train(train, classifier=classifier, recipe="fast", gold_tags=True)

with tempfile.TemporaryDirectory() as folder:
    parser.save(Path(folder) / "sgd.model")
    parser = treeshift.load(Path(folder) / "sgd.model")

gold = list(treeshift.read(dev))
print(f"LAS {treeshift.evaluate(gold, parser.parse(gold)).las:.2f}")
