"""Penn trees in any layout."""

import contextlib
import re
from collections.abc import Callable, Iterator
from typing import Any

from treeshift import limits
from treeshift.errors import InputError, UsageError
from treeshift.formats import psd
from treeshift.formats.conll import replace_comments
from treeshift.formats.faults import OnError, quoted, report, too_many_words
from treeshift.trees import BLANK, TOP, Constituent, Sentence, Word

WRAPPERS = {"", TOP, "ROOT", "S1"}
ASIDE = re.compile(r"^[ \t]*+(?:<.*>[ \t]*|\*x\*.*|#(?![ #]*\)).*)$", re.MULTILINE)
"""A line between trees that is passed over: SGML, a copyright banner or a comment."""

WRAPPER_START = re.compile(r"[ \t]*\(\s*+(?:(?:TOP|ROOT|S1)\s*+)?\(", re.ASCII)

_SPACE = r"\t-\r "  # Faster than `\s`.
_NAME = rf"[{_SPACE}]*+([^{_SPACE}()]*+)"
_NODE = re.compile(rf"\({_NAME}{_NAME}([{_SPACE})]*+)|([^{_SPACE}(]++)")
"""An opening bracket, its label, its word and the closing brackets that follow; or stray text."""
_MARGIN = re.compile(r"^[ \t]*+(?=\()", re.MULTILINE)
_UNSAFE = re.compile(r"[\s()\0]")
_ESCAPES = {"(": "-LRB-", ")": "-RRB-"}
_UNCLOSED = "the tree that begins here lacks a closing bracket"
_OVERCLOSED = "the tree that begins here has a closing bracket too many"
_MORPHOLOGY = re.compile(r"(.+?)##(?:lem=([^|]*)\|?)?(.*)##")

Typed = tuple[Constituent, list[Word], int, bool]
"""A tree as typed, its words, where it begins, and whether it lost a bracket with no label."""

COMMENT = "constituency"
"""The key of the comment in which CoNLL-U holds a tree."""
_COMMENT_LINE = re.compile(f"# {COMMENT} = (.*)")


def read(text: str, source: str, line: int, on_error: OnError) -> Iterator[Sentence]:
    """The trees of `text` that have words, each under a single `TOP`."""
    is_psd = source.lower().removesuffix(".gz").endswith(".psd")
    may_be_historical = is_psd or psd.SIGN.search(text)
    has_morphology = "##" in text
    for tree, words, start, _ in literal(text, source, line, on_error):
        if not words:
            continue
        if has_morphology:
            _read_morphology(tree)
        children = [tree]
        while len(children) == 1 and children[0].label in WRAPPERS and children[0].children:
            children = children[0].children
        sentence = Sentence(words, [], Constituent(TOP, tree.span, children), source, start)
        if may_be_historical and (is_psd or psd.is_historical(sentence)):
            psd.set_aside_non_words(sentence)
        if sentence.words:
            yield sentence


def _read_morphology(tree: Constituent) -> None:
    """Take apart the labels of the SPMRL treebanks, such as `NC##lem=chat|n=s##`."""
    for node in tree.walk():
        if found := _MORPHOLOGY.fullmatch(node.label):
            node.label = found[1]
            if word := node.head:
                word.xpos, word.lemma, word.feats = (part or BLANK for part in found.groups())


def tree_over(sentence: Sentence, typed: str, name: str) -> Sentence:
    """The one tree of a sentence's words, which `name` holds."""
    try:
        trees = list(read(typed, "", 1, None))
    except InputError as error:
        raise sentence.error(f"in {name}: {error.problem}") from None
    if [len(each) for each in trees] != [len(sentence)]:
        raise sentence.error(f"{name} is not one tree of these words")
    return trees[0]


def add_tree(sentence: Sentence, typed: str, name: str) -> None:
    """Give a sentence the tree that `name` holds, with its own words in the leaves."""
    sentence.tree = tree_over(sentence, typed, name).tree
    assert sentence.tree is not None
    for leaf in sentence.tree.leaves():
        if leaf.span[0] < leaf.span[1]:
            leaf.head = sentence.words[leaf.span[0]]


def with_noted_tree(sentence: Sentence) -> Sentence:
    """Undo `note_tree`. A comment that is no tree of the words stays a comment."""
    for _, line in sentence.other_lines:
        if sentence.tree is None and (found := _COMMENT_LINE.fullmatch(line)):
            with contextlib.suppress(InputError):
                add_tree(sentence, found[1], COMMENT)
                sentence.tree_is_comment = True
    return sentence


def note_tree(sentence: Sentence) -> None:
    """Put the sentence's tree in a comment too, so that CoNLL-U can hold it."""
    replace_comments(sentence, _COMMENT_LINE, [f"# {COMMENT} = {render(sentence)[:-1]}"])


def repaired_lines(data: bytes, line: int) -> list[int]:
    """Where the trees begin that reading will repair. Most data is cleared without reading it."""
    dense, depth, counted = data.translate(None, b" \t\n\f\v"), 0, 0
    for unlabelled in re.finditer(rb"\(\(\(*", dense):
        place = unlabelled.end() - 2
        depth += dense.count(b"(", counted, place) - dense.count(b")", counted, place)
        counted = place
        if depth:
            trees = literal(data.decode(), "", line, lambda error: None)
            return [start for _, _, start, is_repaired in trees if is_repaired]
    return []


def literal(text: str, source: str, line: int, on_error: OnError) -> Iterator[Typed]:
    """Read the trees as typed, each with its line."""
    for piece, start in _pieces(text, line):
        try:
            trees = _trees(piece)
        except InputError as error:
            report(InputError(error.problem, source, start), on_error)
            continue
        positions = [match.start() for match in _NODE.finditer(piece)] if len(trees) > 1 else [0]
        counted = 0
        for tree, words, first_node, is_repaired in trees:
            start += piece.count("\n", counted, positions[first_node])
            counted = positions[first_node]
            yield tree, words, start, is_repaired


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


def _trees(piece: str) -> list[Typed]:
    """The trees of a piece, each with the number of nodes before it."""
    most_words, deepest = limits.SENTENCE_WORDS, limits.NESTING
    # findall is faster, but would hold all of a runaway line before a limit could refuse it.
    is_small = len(piece) < deepest
    if is_small and piece.count("(") > piece.count(")"):
        raise InputError(_UNCLOSED)
    nodes = _NODE.findall(piece) if is_small else (m.groups("") for m in _NODE.finditer(piece))
    trees, words, siblings = list[Typed](), list[Word](), list[Constituent]()
    phrases: list[tuple[str, int, list[Constituent]]] = []  # Still open: label, start, siblings.
    count = first_node = open_markup = 0
    has_unlabelled = False
    for number, (label, form, tail, stray) in enumerate(nodes):
        if form and (closes := tail.count(")")):
            word, start = Word(form, BLANK, BLANK, label), count
            if label != "-NONE-" and label != "CODE" and not open_markup:
                words.append(word)
                count += 1
                if count > most_words:
                    raise InputError(too_many_words())
            siblings.append(Constituent(label, (start, count), [], word))
            closes -= 1
        elif form or stray:
            near = quoted(form or stray)
            if form or phrases:
                raise InputError(f"expected (TAG word) near {near}, in the tree that begins here")
            raise InputError(f"expected a tree, found {near} outside any bracket")
        else:
            phrases.append((label, count, siblings))
            siblings = []
            if not label:
                has_unlabelled = len(phrases) > 1
            elif label == "CODE":
                open_markup += 1
            if len(phrases) > deepest:
                problem = f"this tree is nested deeper than the limit of {deepest:,} brackets"
                raise InputError(problem)
            if not tail:
                continue
            if count or label not in WRAPPERS:
                raise InputError(f"({label}) is empty, in the tree that begins here")
            closes = tail.count(")")
        while closes:
            if not phrases:
                raise InputError(_OVERCLOSED)
            children, (label, start, siblings) = siblings, phrases.pop()
            siblings.append(Constituent(label, (start, count), children))
            if open_markup and label == "CODE":
                open_markup -= 1
            closes -= 1
        if not phrases:
            tree = siblings.pop()
            trees.append((tree, words, first_node, has_unlabelled and _splice_unlabelled(tree)))
            words, count, first_node, has_unlabelled = [], 0, number + 1, False
    if phrases:
        raise InputError(_UNCLOSED)
    return trees


def _splice_unlabelled(tree: Constituent) -> bool:
    """Put its children in the place of each bracket with no label, unless it wraps the whole."""
    while len(tree.children) == 1 and {tree.label, tree.children[0].label} <= WRAPPERS:
        tree = tree.children[0]
    is_repaired, phrases = False, [tree]
    while phrases:
        phrase = phrases.pop()
        waiting, phrase.children = phrase.children[::-1], []
        while waiting:
            child = waiting.pop()
            if child.label:
                phrase.children.append(child)
            elif child.children:
                waiting += child.children[::-1]
                is_repaired = True
            else:
                raise InputError("() is empty, in the tree that begins here")
        phrases += phrase.children
    return is_repaired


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
    wrapped = tree.label in WRAPPERS and tree.children
    top = Constituent(TOP, tree.span, tree.children if wrapped else [tree])
    return render_node(top, sentence.error) + "\n"


def render_node(tree: Constituent, error: Callable[[str], InputError] = InputError) -> str:
    parts: list[str] = []
    waiting: list[Constituent | None] = [tree]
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
            raise error("cannot write brackets: a label or a word is empty")
    # Some readers take a backslash to escape the bracket after it.
    return "".join(parts).replace("\\)", "\\ )")[1:]


def from_nltk(tree: Any) -> Sentence:
    """By way of brackets, so that wrappers and empty elements count as they do in a file."""
    if not (hasattr(tree, "label") and isinstance(tree, list)):
        raise UsageError(f"expected an nltk.Tree, not {type(tree).__name__}")
    parts, forms, waiting = list[str](), list[str](), list[Any]([tree])
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            parts.append(f"({escape(str(node.label()))}")  # type: ignore[attr-defined]
            waiting += [None, *reversed(node)]
        elif node is None:
            parts.append(")")
        else:
            forms.append(str(node))
            parts.append(escape(forms[-1]))
    for sentence in read(" ".join(parts), "<nltk>", 1, None):
        assert sentence.tree is not None
        for leaf, form in zip(sentence.tree.leaves(), forms, strict=False):
            assert leaf.head is not None
            leaf.head.form = form
        return sentence
    raise InputError("this tree has no words")
