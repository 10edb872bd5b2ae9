"""A sentence: its words, with dependencies, a phrase-structure tree, both or neither."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from treeshift.errors import InputError
from treeshift.trees import interop
from treeshift.trees.chunks import constituent_chunks, dependency_chunks
from treeshift.trees.constituent import Constituent
from treeshift.trees.spans import Span, all_tokens
from treeshift.trees.word import BLANK, FIELDS, Word, Words

if TYPE_CHECKING:
    from conllu import TokenList

UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"}
    | {"PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"}
)
_fields_of = attrgetter(*FIELDS, "offsets")


@dataclass(slots=True, repr=False)
class Sentence:
    """Words, and all else that a treebank says of them.

    `other_lines` keeps CoNLL-U's comments, ranges and empty nodes as they were typed, each with
    the number of words before it. `tree`, if any, is rooted in a `TOP` node, and its leaves hold
    the same `Word` objects as `words`. `source` and `line` say where the sentence began,
    and `one_line` that its words do not have a line each. `tree_is_comment` says that it was read
    from CoNLL-U, with its tree in a comment. `doc_id` is the id of its document, if that has one.
    """

    words: list[Word]
    other_lines: list[tuple[int, str]] = field(default_factory=list)
    tree: Constituent | None = None
    source: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)
    score: float | None = field(default=None, compare=False)
    one_line: bool = field(default=False, compare=False)
    tree_is_comment: bool = field(default=False, compare=False)
    doc_id: str | None = field(default=None, compare=False)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "words" and not isinstance(value, Words):
            value = Words(value)
            value.sentence = self
        object.__setattr__(self, name, value)

    @classmethod
    def from_words(cls, forms: Iterable[str]) -> Sentence:
        return cls([Word(_checked(form, "word")) for form in forms])

    @classmethod
    def from_tagged(cls, pairs: Iterable[tuple[str, str | None]]) -> Sentence:
        """Tags go in `upos` if all are universal ones, or else in `xpos`. `_` is no tag."""
        words = []
        for pair in pairs:
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"expected a (word, tag) pair, not {pair!r}")
            tag = BLANK if pair[1] is None else _checked(pair[1], "tag")
            words.append(Word(_checked(pair[0], "word"), xpos=tag))
        if all(word.xpos in UNIVERSAL_TAGS or word.xpos == BLANK for word in words):
            for word in words:
                word.upos, word.xpos = word.xpos, BLANK
        return cls(words)

    @classmethod
    def from_conllu(cls, tokens: TokenList) -> Sentence:
        return cls(*interop.from_token_list(tokens))

    @classmethod
    def from_dict(cls, entries: Mapping[str, Any]) -> Sentence:
        from treeshift.formats import jsonl

        return jsonl.from_dict(entries)

    @classmethod
    def from_nltk(cls, tree: Any) -> Sentence:
        """From an `nltk.Tree` whose words each stand under a tag."""
        from treeshift.formats import brackets

        return brackets.from_nltk(tree)

    def to_dict(self) -> dict[str, Any]:
        """All of it as JSON holds it, with a dict for each word."""
        from treeshift.formats import jsonl

        return jsonl.to_dict(self)

    def to_conllu(self) -> TokenList:
        return interop.to_token_list(self.words, self.other_lines, self.metadata)

    def to_networkx(self, enhanced: bool = False) -> Any:
        """A `DiGraph` of the dependencies, or of the tree if there is one and no word has a head.

        Node 0 is the root, the others are word numbers, and edges run from head to dependent.
        With `enhanced` it is a `MultiDiGraph` of the edges in DEPS.
        """
        if not enhanced and self.tree is not None and all(word.head is None for word in self.words):
            return self.tree.to_networkx()
        return interop.dependency_graph(self._own_words(), enhanced)

    @property
    def _main_tree(self) -> Constituent | None:
        """Its tree, unless that only stood beside the dependencies of a file."""
        return None if self.tree_is_comment else self.tree

    @property
    def root(self) -> Word | None:
        """The word that depends on no other, or else the head of its tree, if either is known."""
        root = next((word for word in self._own_words() if word.head == 0), None)
        return root or (self.tree.head if self.tree else None)

    @property
    def noun_chunks(self) -> list[Span]:
        """Its simple noun phrases, such as `the old barn`, in order. None overlaps another."""
        words = self._own_words()
        if self.tree is not None and all(word.head is None for word in words):
            return constituent_chunks(self.tree)
        return dependency_chunks(words)

    def _own_words(self) -> Words:
        """Reclaim its words, since another sentence may have been made of some of them."""
        assert isinstance(self.words, Words)
        self.words.claim(self.words)
        return self.words

    @property
    def metadata(self) -> dict[str, str | None]:
        """The `# key = value` comments, as a new dict. A comment with no `=` has the value None."""
        comments = (line[1:].partition("=") for _, line in self.other_lines if line[:1] == "#")
        return {key.strip(): text.strip(" \t") if sign else None for key, sign, text in comments}

    @property
    def text(self) -> str:
        """The `# text` comment, or else the tokens joined as `SpaceAfter` says."""
        if typed := self.metadata.get("text"):
            return typed
        parts = []
        for token in all_tokens(self.words, self.other_lines):
            parts += [token.form, "" if "SpaceAfter=No" in token.misc.split("|") else " "]
        return "".join(parts[:-1])

    def copy(self) -> Sentence:
        """A sentence that shares no word or node with this one."""
        words = [_copy(word) for word in self.words]
        tree = None
        if self.tree is not None:
            twins = {id(old): new for old, new in zip(self.words, words, strict=True)}
            tree = copy.copy(self.tree)
            for node in tree.walk():
                if node.head is not None:
                    if id(node.head) not in twins:  # An empty element.
                        twins[id(node.head)] = _copy(node.head)
                    node.head = twins[id(node.head)]
        return replace(self, words=words, other_lines=list(self.other_lines), tree=tree)

    def unparsed(self) -> Sentence:
        """A copy with no tree and no arcs."""
        words = [_copy(word) for word in self.words]
        for word in words:
            word.head, word.deprel = None, BLANK
        bare = Sentence(words, [*self.other_lines], None, self.source, self.line)
        bare.one_line = self.one_line or self._main_tree is not None
        bare.doc_id = self.doc_id
        return bare

    def __len__(self) -> int:
        return len(self.words)

    def __repr__(self) -> str:
        text = self.text
        return f"<Sentence {text if len(text) <= 70 else text[:69] + '…'!r}>"

    def _repr_svg_(self) -> str:
        """The picture that a notebook shows."""
        from treeshift.drawing import draw

        return draw(self, "svg")

    def line_of(self, index: int) -> int | None:
        """The line of the file that holds `words[index]`, or on which its tree began."""
        if self.line is None or self._main_tree is not None or self.one_line:
            return self.line
        return self.line + index + sum(before <= index for before, _ in self.other_lines)

    def error(self, problem: str, index: int | None = None) -> InputError:
        """An error that points at the sentence, or at one of its words."""
        return InputError(problem, self.source, self.line if index is None else self.line_of(index))


def _checked(text: object, what: str) -> str:
    if not isinstance(text, str) or not text:
        raise InputError(f"a {what} must be a string that is not empty, not {text!r}")
    return text


def _copy(word: Word) -> Word:
    return Word(*_fields_of(word))  # Several times faster than dataclasses.replace.
