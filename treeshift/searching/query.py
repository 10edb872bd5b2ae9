"""A pattern that is ready to be tried on sentences, and its matches."""

import functools
import re
from dataclasses import dataclass
from typing import Any

from treeshift.errors import UsageError
from treeshift.formats import load_head_rules
from treeshift.searching.graphs import DependencyGraph, Graph, PhraseGraph
from treeshift.searching.matcher import Clock, Matcher
from treeshift.searching.semgrex import Semgrex
from treeshift.searching.tregex import Tregex
from treeshift.trees import BLANK, Sentence

_packaged_rules = functools.cache(load_head_rules)


@dataclass(frozen=True)
class Match:
    """A node that fits a pattern: a `Word` or a `Constituent`, over the words `start:end`.

    `match["x"]` is the node named `x`, or None if that part of the pattern was not used.
    """

    sentence: Sentence
    node: Any
    start: int
    end: int
    names: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.names[name]


class Query:
    def __init__(self, text: str, enhanced: bool, timeout: float | None = None) -> None:
        if not isinstance(text, str):
            raise UsageError(f"expected a pattern as a string, not {type(text).__name__}")
        self.is_semgrex = bool(re.match(r"[\s(\[!]*\{", text))
        if enhanced and not self.is_semgrex:
            raise UsageError("only a Semgrex pattern, such as '{} >nsubj {}', can be enhanced")
        self.enhanced, self.clock = enhanced, Clock(timeout)
        self.head_rules = _packaged_rules("collins")
        reader = (Semgrex if self.is_semgrex else Tregex)(text, self.clock)
        self._pattern, self.names = reader.read(), reader.names

    def matches(self, sentence: Sentence) -> list[Match]:
        try:
            with self.clock:
                graph = self._graph(sentence)
                found = Matcher(graph, self.clock).matches(self._pattern)
        except UsageError as error:
            raise UsageError(error.problem, sentence.source, sentence.line) from None
        matches = []
        for node, bound in found:
            names = {n: graph.item(bound[n]) if n in bound else None for n in self.names}
            matches.append(Match(sentence, graph.item(node), *graph.span(node), names))
        return matches

    def _graph(self, sentence: Sentence) -> Graph:
        if not self.is_semgrex and sentence.tree:
            return PhraseGraph(sentence.tree, self.head_rules)
        words = sentence._own_words()
        edges = words.basic_edges()
        if not edges and not sentence.tree:
            raise sentence.error("this sentence has no tree to search; -m MODEL would parse it")
        if not self.is_semgrex:
            raise UsageError(
                "this is a Tregex pattern, for brackets, but the sentence has dependencies; "
                "use Semgrex, as in '{upos:VERB} >obj {}'"
            )
        if not edges:
            raise UsageError(
                "this is a Semgrex pattern, for dependencies, but the sentence has brackets; "
                "use Tregex, as in 'VP < NP'"
            )
        if self.enhanced and all(word.deps == BLANK for word in words):
            raise sentence.error("this sentence has nothing in DEPS; `parse --enhanced` fills it")
        return DependencyGraph(sentence, words.enhanced_edges() if self.enhanced else edges)
