"""Random sentences and patterns, and a slow search that tries every node for every description.

A pattern is made as a pair: its text, and a function from a node and the names bound so far to
every way of binding the rest. Relations are tests of two nodes, written from their definitions.
"""

import functools
import itertools
from dataclasses import dataclass, field

from reading import read_skipping

from treeshift import Sentence, Word
from treeshift.formats import load_head_rules

COLLINS = load_head_rules("collins")


class Patterns:
    """The syntax that the languages share. `world` is all the nodes of the sentence at hand."""

    def __init__(self, chance):
        self.chance, self.names, self.world = chance, [], []

    def pattern(self):
        self.names = []
        text, solve = self.chain(2, False)
        if self.chance.random() < 0.1:
            other_text, other = self.chain(1, False)
            return f"{text} : {other_text}", lambda node, bound: [
                way for one in solve(node, bound) for any_node in self.world
                for way in other(any_node, one)
            ]  # fmt: skip
        return text, solve

    def chain(self, depth, is_negated):
        parts = [self.node(is_negated)]
        parts += [self.modified(depth, is_negated) for _ in range(self.chance.randint(1, 2))]
        return both(parts)

    def target(self, depth, is_negated):
        if depth > 0 and self.chance.random() < 0.4:
            text, solve = self.chain(depth - 1, is_negated)
            return f"({text})", solve
        return self.node(is_negated)

    def node(self, is_negated):
        text, fits = self.description()
        choices = self.names if is_negated else "xy"
        if not choices or self.chance.random() < 0.6:
            return text, lambda node, bound: [bound] * fits(node)
        name = self.chance.choice(choices)
        self.names.append(name)
        return f"{text}={name}", lambda node, bound: bind(bound, name, node) if fits(node) else []

    def modified(self, depth, is_negated):
        draw = self.chance.random()
        if draw < 0.2:
            text, solve = self.modified(depth, True)
            return f"!{text}", lambda node, bound: [] if solve(node, bound) else [bound]
        if draw < 0.3:
            text, solve = self.relation(depth, is_negated)
            return f"?{text}", lambda node, bound: solve(node, bound) or [bound]
        if draw < 0.45 and depth > 0:
            first, second, third = (self.modified(depth - 1, is_negated) for _ in range(3))
            text, solve = both([first, second])
            return f"[{text} | {third[0]}]", lambda n, bound: solve(n, bound) + third[1](n, bound)
        return self.relation(depth, is_negated)


def bind(bound, name, value):
    return [bound | {name: value}] if bound.get(name, value) == value else []


def both(parts):
    def solve(node, bound):
        ways = [bound]
        for _, part in parts:
            ways = [way for earlier in ways for way in part(node, earlier)]
            ways = list({frozenset(way.items()): way for way in ways}.values())
        return ways

    return " ".join(text for text, _ in parts), solve


@dataclass(eq=False)
class Node:
    item: object
    label: str
    parent: object
    children: list = field(default_factory=list)

    def words(self):
        return [word for child in self.children for word in child.words()] or [self]

    def everything(self):
        return [self, *(node for child in self.children for node in child.everything())]

    def above(self):
        return [self.parent, *self.parent.above()] if self.parent else []

    def head(self):
        labels = [child.label for child in self.children]
        return self.children[COLLINS.head_child(self.label or "TOP", labels)]


def below(step):
    """`b` is under `a`, and each step down to it passes the test."""
    return lambda a, b: (
        a in b.above()
        and all(
            step(*pair) for pair in itertools.pairwise([*b.above()[b.above().index(a) :: -1], b])
        )
    )


def child(place):
    return lambda a, b: -len(a.children) <= place < len(a.children) and a.children[place] is b


def sisters(test):
    return lambda a, b: (
        a.parent is not None
        and a.parent is b.parent
        and test(a.parent.children.index(b) - a.parent.children.index(a))
    )


def top(node):
    return [node, *node.above()][-1]


@functools.lru_cache(10_000)
def gap(a, b):
    words = top(a).words()
    return words.index(b.words()[0]) - words.index(a.words()[-1])


def is_head(a, b):
    return b.parent is a and a.head() is b


def across_nouns(a, b):
    nodes = top(a).everything()
    nouns = [node for node in nodes if node.label in ("NP", "NN") and gap(a, node) == 1]
    return gap(a, b) == 1 or any(across_nouns(noun, b) for noun in nouns)


def down_nouns(a, b):
    return a in b.above() and all(n.label in ("NP", "NN") for n in b.above()[: b.above().index(a)])


TREE_RELATIONS = {
    "< >": lambda a, b: b.parent is a,
    "<< >>": lambda a, b: a in b.above(),
    "<, >,": child(0),
    "<2 >2": child(1),
    "<- >-": child(-1),
    "<` >`": child(-1),
    "<-2 >-2": child(-2),
    "<: >:": lambda a, b: a.children == [b],
    "<# >#": is_head,
    "<<, >>,": below(child(0)),
    "<<- >>-": below(child(-1)),
    "<<: >>:": below(lambda a, b: a.children == [b]),
    "<<# >>#": below(is_head),
    "<+(NP|NN) >+(NP|NN)": down_nouns,
    "<<<": lambda a, b: a is not b and b in a.words(),
    "<<<2": lambda a, b: a.words()[1:2] == [b],
    "<<<-1": lambda a, b: a is not b and a.words()[-1] is b,
    "<=": lambda a, b: a in (b, b.parent),
    "==": lambda a, b: a is b,
    "$": sisters(lambda distance: distance != 0),
    "$+ $-": sisters(lambda distance: distance == 1),
    "$. $,": sisters(lambda distance: distance == 1),
    "$++ $--": sisters(lambda distance: distance > 0),
    "$.. $,,": sisters(lambda distance: distance > 0),
    ". ,": lambda a, b: gap(a, b) == 1,
    ".. ,,": lambda a, b: gap(a, b) > 0,
    ".+(NP|NN)": across_nouns,
}
LABELS = {
    "__": lambda label: True,
    "NP": lambda label: label == "NP",
    "@NP|VP": lambda label: label in ("NP", "NP-SBJ", "VP"),
    "/^[NV]/": lambda label: label.startswith(("N", "V")),
    "!NN|a": lambda label: label not in ("NN", "a"),
    "NN|VB|b": lambda label: label in ("NN", "VB", "b"),
    "!_ROOT_": lambda label: label != "",
}


class TreePatterns(Patterns):
    def sentence(self):
        def brackets(depth):
            if depth == 0 or self.chance.random() < 0.3:
                leaves = ["(NN a)", "(NN b)", "(VB a)", "(-NONE- *)"]
                return self.chance.choice(leaves)
            children = [brackets(depth - 1) for _ in range(self.chance.randint(1, 3))]
            return f"({self.chance.choice(['NP', 'NP-SBJ', 'VP'])} {' '.join(children)})"

        def add(phrase, parent):
            self.world.append(node := Node(phrase, phrase.label if parent else "", parent))
            node.children = [add(each, node) for each in phrase.children]
            if phrase.is_leaf:
                node.children = [Node(phrase.head, phrase.head.form, node)]
                self.world += node.children
            return node

        ((sentence,), _) = read_skipping(f"( (VP {brackets(2)} (VB b) {brackets(1)}))", "brackets")
        self.world = []
        add(sentence.tree, None)
        return sentence

    def description(self):
        text, fits = self.chance.choice(list(LABELS.items()))
        return text, lambda node: fits(node.label)

    def node(self, is_negated):
        if not self.names or self.chance.random() < 0.8:
            return super().node(is_negated)
        name, sign = self.chance.choice(self.names), self.chance.choice("=~")
        key = id if sign == "=" else lambda node: node.label
        return (
            sign + name,
            lambda n, bound: [bound] * (name in bound and key(bound[name]) == key(n)),
        )

    def relation(self, depth, is_negated):
        operators, holds = self.chance.choice(list(TREE_RELATIONS.items()))
        is_converse, operator = self.chance.choice(list(enumerate(operators.split())))
        text, solve = self.target(depth, is_negated)
        return f"{operator} {text}", lambda a, bound: [
            way for b in self.world if (holds(b, a) if is_converse else holds(a, b))
            for way in solve(b, bound)
        ]  # fmt: skip


@dataclass(eq=False)
class Vertex:
    item: Word
    place: int
    is_root: bool = False
    down: list = field(default_factory=list)
    up: list = field(default_factory=list)


def walks(vertex, way, least, most):
    """The last edge of each walk with so many edges, as its label and the word that it reaches."""
    found, ends = [], {vertex}
    for length in range(1, most + 1):
        edges = [edge for end in ends for edge in getattr(end, way)]
        found += edges if length >= least else []
        ends = {end for _, end in edges}
    return found


EDGE_RELATIONS = {
    ">": lambda a: a.down,
    "<": lambda a: a.up,
    "<>": lambda a: a.down + a.up,
    ">>": lambda a: walks(a, "down", 1, 8),
    "<<": lambda a: walks(a, "up", 1, 8),
    "2,3>>": lambda a: walks(a, "down", 2, 3),
    "1,2<<": lambda a: walks(a, "up", 1, 2),
    ">++": lambda a: [(label, b) for label, b in a.down if b.place > a.place],
    ">--": lambda a: [(label, b) for label, b in a.down if b.place < a.place],
    "<++": lambda a: [(label, b) for label, b in a.up if b.place > a.place],
    "<--": lambda a: [(label, b) for label, b in a.up if b.place < a.place],
}
DISTANCES = {".": [1], "-": [-1], "..": range(1, 9), "--": range(-9, 0), "==": [0]}
SISTER_DISTANCES = {"$+": [1], "$-": [-1], "$++": range(1, 9), "$--": range(-9, 0)}
EDGE_LABELS = {"": "obj obl obl:agent", "obl": "obl", "obl:agent": "obl:agent", "/ob./": "obj obl"}
WORDS = {
    "{}": lambda vertex: True,
    "{$}": lambda vertex: vertex.is_root,
    "{upos:NOUN}": lambda vertex: vertex.item.upos == "NOUN",
    "{cpos!:NOUN;word:/a|b/}": lambda vertex: vertex.item.upos != "NOUN" and vertex.item.form < "c",
    "!{idx:2}": lambda vertex: vertex.place != 2,
    "[{form:a} | {upos:VERB}]": lambda vertex: (
        vertex.item.form == "a" or vertex.item.upos == "VERB"
    ),
}


class WordPatterns(Patterns):
    def __init__(self, chance, enhanced):
        super().__init__(chance)
        self.enhanced = enhanced

    def sentence(self):
        """Its enhanced graph has cycles, words with two heads, and edges side by side."""
        choice, labels = self.chance.choice, EDGE_LABELS[""].split()
        order = self.chance.sample(range(1, 8), 7)
        words = [Word(choice("abc"), upos=choice(["NOUN", "VERB"])) for _ in order]
        self.world = [Vertex(word, place) for place, word in enumerate(words, 1)]
        for done, place in enumerate(order):
            vertex = self.world[place - 1]
            basic = vertex.item.head, vertex.item.deprel = (
                choice(order[:done] or [0]),
                choice(labels),
            )
            edges = {basic, choice([basic, (choice(order), choice(labels))])}
            vertex.item.deps = "|".join(f"{head}:{label}" for head, label in sorted(edges))
            vertex.is_root = done == 0
            for head, label in edges if self.enhanced else [basic]:
                if head:
                    vertex.up.append((label, self.world[head - 1]))
                    self.world[head - 1].down.append((label, vertex))
        return Sentence(words)

    def description(self):
        return self.chance.choice(list(WORDS.items()))

    def relation(self, depth, is_negated):
        operator = self.chance.choice([*EDGE_RELATIONS, *DISTANCES, *SISTER_DISTANCES])
        typed, labels = self.chance.choice(list(EDGE_LABELS.items()))
        variable = self.chance.choice(["", "", "~r"])
        text, solve = self.target(depth, is_negated)

        def by_edge(a, bound):
            return [
                way
                for label, b in EDGE_RELATIONS[operator](a)
                if label in labels.split()
                for named in (bind(bound, variable, label) if variable else [bound])
                for way in solve(b, named)
            ]

        def by_place(a, bound):
            sisters = [b for _, head in a.up for _, b in head.down]
            others = self.world if operator in DISTANCES else sisters
            distances = (DISTANCES | SISTER_DISTANCES)[operator]
            return [
                way for b in others if b.place - a.place in distances for way in solve(b, bound)
            ]

        if operator in EDGE_RELATIONS:
            return f"{operator}{typed}{variable} {text}", by_edge
        return f"{operator} {text}", by_place
