"""Penn trees in any layout."""

import re
from collections.abc import Iterator

from treeshift import limits
from treeshift.errors import InputError
from treeshift.formats.faults import OnError, quoted, report, too_many_words
from treeshift.trees.constituent import TOP, Constituent
from treeshift.trees.sentence import Sentence
from treeshift.trees.word import BLANK, Word

WRAPPERS = ("", TOP, "ROOT")
ASIDE = re.compile(r"^[ \t]*+(?:<.*>[ \t]*|\*x\*.*|#(?![ #]*\)).*)$", re.MULTILINE)
"""A line between trees that is passed over: SGML, a copyright banner or a comment."""

WRAPPER_START = re.compile(r"[ \t]*\(\s*+(?:(?:TOP|ROOT)\s*+)?\(", re.ASCII)

# An opening bracket, its label, its word and the closing brackets that follow; or stray text.
_NODE = re.compile(r"\(\s*+([^\s()]*+)\s*+([^\s()]*+)([\s)]*+)|([^\s(]++)", re.ASCII)
_MARGIN = re.compile(r"^[ \t]*+(?=\()", re.MULTILINE)
_UNSAFE = re.compile(r"[\s()\0]")
_ESCAPES = {"(": "-LRB-", ")": "-RRB-"}
_UNCLOSED = "the tree that begins here lacks a closing bracket"
_OVERCLOSED = "the tree that begins here has a closing bracket too many"
_UNLABELLED = "the tree that begins here has a bracket with no label"


def read(text: str, source: str, line: int, on_error: OnError) -> Iterator[Sentence]:
    """The trees of `text` that have words, each under a single `TOP`."""
    for tree, words, start in literal(text, source, line, on_error):
        if not words:
            continue
        children = [tree]
        while len(children) == 1 and children[0].label in WRAPPERS and children[0].children:
            children = children[0].children
        yield Sentence(words, [], Constituent(TOP, tree.span, children), source, start)


def literal(
    text: str, source: str, line: int, on_error: OnError
) -> Iterator[tuple[Constituent, list[Word], int]]:
    """Every tree as typed, with its words and its line."""
    for piece, start in _pieces(text, line):
        try:
            trees = _trees(piece)
        except InputError as error:
            report(InputError(error.problem, source, start), on_error)
            continue
        if len(trees) == 1:
            yield *trees[0][:2], start
            continue
        positions = [match.start() for match in _NODE.finditer(piece)]
        counted = 0
        for tree, words, first_node in trees:
            start += piece.count("\n", counted, positions[first_node])
            counted = positions[first_node]
            yield tree, words, start


def _pieces(text: str, line: int) -> Iterator[tuple[str, int]]:
    """Cut where trees begin, so that a wrong bracket spoils its own tree and no other.

    A run is a line at the margin with the indented lines below it, and is usually one tree.
    """
    margin = _MARGIN.search(text)
    runs = re.split(rf"\n(?=[ \t]{{0,{len(margin[0]) if margin else 0}}}[^\s)])", text)
    first = doomed_until = 0
    while first < len(runs):
        run = runs[first].lstrip(" \t\n")
        while run and run[0] != "(" and (aside := ASIDE.match(run)):
            run = run[aside.end() :].lstrip(" \t\n")
        start = line + runs[first].count("\n", 0, len(runs[first]) - len(run))
        end = first + 1
        depth = run.count("(") - run.count(")")
        if depth < 0 and (cut := _lost_opening(runs[first])):
            runs[first:end] = runs[first][:cut], runs[first][cut + 1 :]
            continue
        if depth > 0 and first >= doomed_until:
            has_leaf = ")" in run
            while depth > 0 and end < len(runs):
                if has_leaf and _begins_wrapper(runs, end):
                    break
                depth += runs[end].count("(") - runs[end].count(")")
                has_leaf = has_leaf or ")" in runs[end]
                end += 1
            if 0 < depth <= limits.NESTING and not _is_unindented(run, runs, first):
                # It never closes, so the runs below it were trees of their own.
                doomed_until, end = end, first + 1
        if run:
            yield "\n".join([run, *runs[first + 1 : end]]), start
        line += sum(passed.count("\n") + 1 for passed in runs[first:end])
        first = end


def _lost_opening(run: str) -> int:
    """Where a whole tree is followed by a `( (S` that has lost its first bracket, or 0."""
    cut = max(run.find("\n ("), 0)
    return cut if run.count("(", 0, cut) == run.count(")", 0, cut) else 0


def _begins_wrapper(runs: list[str], index: int) -> bool:
    return bool(WRAPPER_START.match("\n".join(runs[index : index + 2])))


def _is_unindented(run: str, runs: list[str], index: int) -> bool:
    """Whether the run only opens a tree whose phrases follow at the margin."""
    opens = run.count("(") == 1 or bool(WRAPPER_START.match(run))
    return opens and ")" not in run and not _begins_wrapper(runs, index + 1)


def _trees(piece: str) -> list[tuple[Constituent, list[Word], int]]:
    """The trees of a piece, each with its words and the number of nodes before it."""
    if piece.count("(") > piece.count(")") and len(piece) < limits.NESTING:
        raise InputError(_UNCLOSED)
    trees = []
    words: list[Word] = []
    phrases: list[Constituent] = []  # Those still open. Each span's end is set on closing.
    siblings: list[Constituent] = []
    count = first_node = 0
    markup: Constituent | None = None
    unlabelled: Constituent | None = None
    most_words, deepest = limits.SENTENCE_WORDS, limits.NESTING
    # findall is faster, but would hold all of a runaway line before a limit could refuse it.
    small = len(piece) < deepest
    nodes = _NODE.findall(piece) if small else (m.groups("") for m in _NODE.finditer(piece))
    for number, (label, form, tail, stray) in enumerate(nodes):
        closes = tail.count(")")
        if form and closes:
            word = Word(form, BLANK, BLANK, label)
            if label == "-NONE-" or label == "CODE" or markup is not None:
                node = Constituent(label, (count, count), [], word)
            else:
                node = Constituent(label, (count, count + 1), [], word)
                words.append(word)
                count += 1
                if count > most_words:
                    raise InputError(too_many_words())
            siblings.append(node)
            closes -= 1
        elif form or stray:
            raise InputError(_stray(form or stray, bool(phrases or form)))
        else:
            if not label and phrases and (siblings or phrases[-1].label not in WRAPPERS):
                raise InputError(_UNLABELLED)
            if closes and (count or label not in WRAPPERS):
                raise InputError(f"({label}) is empty, in the tree that begins here")
            node = Constituent(label, (count, count), [])
            siblings.append(node)
            siblings = node.children
            phrases.append(node)
            if not label:
                unlabelled = node
            elif label == "CODE" and markup is None:
                markup = node
            if len(phrases) > deepest:
                raise InputError(too_deep())
        if closes:
            if closes > len(phrases):
                raise InputError(_OVERCLOSED)
            while closes:
                node = phrases.pop()
                node.span = (node.span[0], count)
                if node is markup:
                    markup = None
                closes -= 1
            siblings = phrases[-1].children if phrases else []
        if not phrases:
            if unlabelled is not None and not _is_wrapper_of(node, unlabelled):
                raise InputError(_UNLABELLED)
            trees.append((node, words, first_node))
            words, count, first_node, unlabelled = [], 0, number + 1, None
    if phrases:
        raise InputError(_UNCLOSED)
    return trees


def _is_wrapper_of(tree: Constituent, node: Constituent) -> bool:
    """Whether `node` holds the whole tree, with only other wrappers around it."""
    while tree is not node and tree.label in WRAPPERS and len(tree.children) == 1:
        tree = tree.children[0]
    return tree is node


def _stray(text: str, inside: bool) -> str:
    if inside:
        return f"expected (TAG word) near {quoted(text)}, in the tree that begins here"
    return f"expected a tree, found {quoted(text)} outside any bracket"


def too_deep() -> str:
    return f"this tree is nested deeper than the limit of {limits.NESTING:,} brackets"


def escape(form: str) -> str:
    """A word or label as brackets can hold it. Reading does not undo this."""
    return form if form.isalnum() else _UNSAFE.sub(lambda m: _ESCAPES.get(m[0], "_"), form)


def is_same(one: str, other: str) -> bool:
    """`(` is `-LRB-` once it has been written as brackets."""
    return one == other or escape(one) == escape(other)


def render(sentence: Sentence) -> str:
    tree = sentence.tree
    if tree is None:
        raise sentence.error("cannot write brackets: this sentence has no phrase-structure tree")
    parts = [f"({TOP}"]
    wrapped = tree.label in WRAPPERS and tree.children
    waiting: list[Constituent | None] = [None, *reversed(tree.children if wrapped else [tree])]
    while waiting:
        node = waiting.pop()
        if node is None:
            parts.append(")")
        elif node.label and node.children:
            parts.append(f" ({escape(node.label)}")
            waiting.append(None)
            waiting += node.children[::-1]
        elif node.label and node.head and node.head.form:
            parts.append(f" ({escape(node.label)} {escape(node.head.form)})")
        else:
            raise sentence.error("cannot write brackets: a label or a word is empty")
    # Some readers take a backslash to escape the bracket after it.
    return "".join(parts).replace("\\)", "\\ )") + "\n"
