"""A decision tree, grown by scikit-learn on information gain and pruned as C4.5 prunes.

Each node asks whether one template has one key. A leaf scores by the answers that reached it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeshift.classifiers.contract import UNSEEN, CompiledClassifier, Question
from treeshift.classifiers.linear import Rows, add_row, normalise, stored_weights
from treeshift.classifiers.onehot import Features, number_features, one_hot, quiet_solver
from treeshift.native import Bytes, Doubles, Floats, Ints, LongRows, Longs, kernel
from treeshift.native.packing import pack, section
from treeshift.options import option
from treeshift.stored import Arrays, require, require_indices, stored_array

BIASES, NODES, ROWS = range(3)
COLUMN, KEY, IF_OTHER, IF_EQUAL = range(4)
NODE = 4

LEAF = 0
"""In place of a child. The root is node 0, and every child comes after its parent."""


@dataclass
class Tree(CompiledClassifier):
    name = "tree"
    combines_features = True

    min_count: int = option(7, least=1)
    """Features seen less often are ignored."""
    smallest_leaf: int = option(2, least=1, most=10**9)
    confidence: float = option(0.25, least=1e-6, most=1)
    """C4.5's confidence factor. Less prunes more, and 1 prunes nothing."""

    @staticmethod
    @kernel
    def score(table: Bytes, keys: Longs, scores: Floats) -> None:
        biases = section(table, BIASES, np.float32)
        nodes = section(table, NODES, np.int64)
        node = 0
        while nodes[NODE * node + IF_OTHER] != LEAF:
            equal = keys[nodes[NODE * node + COLUMN]] == nodes[NODE * node + KEY]
            node = nodes[NODE * node + (IF_EQUAL if equal else IF_OTHER)]
        for choice in range(len(scores)):
            scores[choice] = biases[choice]
        add_row(table, ROWS, node, scores)
        normalise(scores)

    def fit(self, question: Question, keys: LongRows, answers: Ints, seed: int) -> None:
        from sklearn.tree import DecisionTreeClassifier

        prior = np.bincount(answers, minlength=question.choices) / max(len(answers), 1)
        if not len(answers):
            self._keep(question, np.zeros((1, NODE), np.int64), np.zeros((1, 0)), answers, prior)
            return
        features, numbers = number_features(keys, self.min_count)
        model = DecisionTreeClassifier(
            criterion="entropy", min_samples_leaf=self.smallest_leaf, random_state=seed % 2**32
        )
        with quiet_solver():
            model.fit(one_hot(numbers, len(features.keys), np.float32), answers)
        self.adopt(question, features, model, model.classes_, prior)

    def adopt(
        self, question: Question, features: Features, model: Any, classes: Ints, prior: Doubles
    ) -> None:
        """Prune a fitted scikit-learn tree. `prior` counts as one more answer in each leaf."""
        grown = model.tree_
        counts = grown.value[:, 0] * grown.weighted_n_node_samples[:, None]
        children = np.column_stack([grown.children_left, grown.children_right])
        asks = children[:, 0] > 0
        if self.confidence < 1:
            _prune(asks, children, counts, self.confidence)
        reached = np.arange(len(asks)) == 0
        for node in np.flatnonzero(asks):
            reached[children[node]] = reached[node]
        nodes = np.zeros((len(asks), NODE), np.int64)
        nodes[asks, COLUMN], nodes[asks, KEY] = features.take(grown.feature[asks])
        nodes[asks, IF_OTHER:] = (np.cumsum(reached) - 1)[children[asks]]
        counts[asks] = 0
        self._keep(question, nodes[reached], counts[reached], classes, prior)

    def _keep(
        self, question: Question, nodes: LongRows, counts: Doubles, classes: Ints, prior: Doubles
    ) -> None:
        """Store the tree, such that a bias and a weight add up to log(count + prior)."""
        self.question, self._nodes = question, nodes
        self._biases = np.full(question.choices, UNSEEN, np.float32)
        self._biases[classes] = np.log(prior[classes])
        leaves, places = np.nonzero(counts)
        weights = np.log1p(counts[leaves, places] / prior[classes[places]])
        lengths = np.bincount(leaves, minlength=len(nodes)).astype(np.int32)
        self._rows = Rows(lengths, classes[places].astype(np.int32), weights.astype(np.float32))

    def table(self) -> Bytes:
        return pack([self._biases, self._nodes, *self._rows.sections()])

    def arrays(self) -> Arrays:
        return {"biases": self._biases, "nodes": self._nodes, **self._rows.arrays()}

    def restore(self, question: Question, arrays: Arrays) -> None:
        nodes = stored_array(arrays, "nodes", np.int64, None, NODE)
        require(len(nodes), "the tree has no root")
        require_indices(nodes[:, COLUMN], len(question.templates), "nodes")
        require_indices(nodes[:, IF_OTHER:], len(nodes), "nodes")
        asking = np.flatnonzero(nodes[:, IF_OTHER] != LEAF)
        require((nodes[asking, IF_OTHER:] > asking[:, None]).all(), "the tree has a cycle")
        self.question, self._nodes = question, nodes
        self._biases = stored_weights(arrays, "biases", question.choices)
        self._rows = Rows.restored(arrays, len(nodes), question.choices)


def _prune(asks: NDArray[np.bool_], children: LongRows, counts: Doubles, confidence: float) -> None:
    """Make a leaf of each node that would err no more than its subtrees (Quinlan 1993).

    The rate of error is estimated by the upper limit of its confidence interval.
    """
    from scipy.special import betaincinv

    sizes, right = counts.sum(axis=1), counts.max(axis=1)
    errors = sizes * betaincinv(sizes - right + 1, right, 1 - confidence)
    for node in np.flatnonzero(asks)[::-1]:
        below = errors[children[node]].sum()
        asks[node] = below < errors[node]
        errors[node] = min(below, errors[node])
