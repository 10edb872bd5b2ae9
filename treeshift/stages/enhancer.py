"""The stage that fills in DEPS. Rules propose each edge, and what a treebank shows may overrule."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, Self

from treeshift.batches.batch import DEPS
from treeshift.stages.contract import Stage, Training
from treeshift.stages.document import Document
from treeshift.stages.enhanced_graph import NO_EDGE, Context, EnhancedGraph
from treeshift.stored import Arrays, require_cells, stored_strings
from treeshift.trees.word import edges_in

_AS_PROPOSED, _LEAST_LEAD, _EMPTY_NODE = "=", 2, r"\d+\.\d+\t"


@dataclass(frozen=True)
class Enhancer(Stage):
    """`labels` are those in the treebank's DEPS. The longest context in `verdicts` decides."""

    name = option = "enhanced"
    needs = ("head", "deprel")
    provides = ("deps",)

    labels: frozenset[str]
    verdicts: dict[Context, str]

    @classmethod
    def learn(cls, training: Training) -> Self | None:
        """Follow the rules through the treebank, and note where its DEPS say otherwise."""
        if not training.sentences("dependencies"):
            return None
        treebank = training.gold("dependencies")
        deps, ids = [NO_EDGE, *treebank.strings(DEPS)], [0, *treebank.positions.tolist()]
        stage = cls(frozenset(label for cell in set(deps) for _, label in edges_in(cell, True)), {})
        votes: defaultdict[Context, Counter[str]] = defaultdict(Counter)

        def look_up(head: int, word: int, proposal: str, context: Context) -> str:
            label = dict(edges_in(deps[word])).get(ids[head], NO_EDGE)
            if deps[word] != NO_EDGE:
                for length in range(1, len(context) + 1):
                    votes[context[:length]][_AS_PROPOSED] += label == stage._known(proposal)
                    votes[context[:length]][label] += 1
            return label

        if stage.labels:
            EnhancedGraph(treebank, look_up).deps()
        for context, counts in votes.items():  # Each comes after its shorter forms.
            best, count = counts.most_common(1)[0]
            if count - counts[stage._verdict(context)] >= _LEAST_LEAD:
                stage.verdicts[context] = best
        return stage

    def resume(self, training: Training) -> Self:
        return self if self.labels else self.learn(training) or self

    def annotate(self, document: Document) -> None:
        if re.search(f"\n{_EMPTY_NODE}".encode(), b"\n" + document.batch.data):
            sentences = document.sentences()  # Empty nodes go with the graph that they were in.
            for each in sentences:
                each.other_lines = [x for x in each.other_lines if not re.match(_EMPTY_NODE, x[1])]
            document.update(sentences)
        deps = EnhancedGraph(document.batch, self._judge).deps()
        document.batch = document.batch.with_lines(DEPS, "\n".join([*deps, ""]))

    def _judge(self, head: int, word: int, proposal: str, context: Context) -> str:
        verdict = self._verdict(context)
        return self._known(proposal) if verdict == _AS_PROPOSED else verdict

    def _verdict(self, context: Context) -> str:
        while context and context not in self.verdicts:
            context = context[:-1]
        return self.verdicts.get(context, _AS_PROPOSED)

    def _known(self, label: str) -> str:
        """Take the ending off a label that the treebank's DEPS lack."""
        return label if label in self.labels or not self.labels else label.rsplit(":", 1)[0]

    def record(self) -> dict[str, Any]:
        verdicts = ["\t".join([*context, label]) for context, label in self.verdicts.items()]
        return {"labels": sorted(self.labels), "verdicts": verdicts}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        rows = [row.split("\t") for row in stored_strings(record, "verdicts")]
        require_cells((row[-1] for row in rows), "an enhanced label")
        return cls(frozenset(stored_strings(record, "labels")), {(*r[:-1],): r[-1] for r in rows})
