"""How EVALB scores a sentence."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from treeshift.errors import InputError, warn
from treeshift.evaluation.bracket_tallies import Bracket, bracket_counts
from treeshift.evaluation.evalb.entries import Entry, entry_pairs
from treeshift.evaluation.evalb.parameters import Equivalence, Parameters
from treeshift.evaluation.pairing import Side, words_differ
from treeshift.evaluation.tallies import Tally
from treeshift.trees import Constituent, Sentence

_FUNCTION_TAGS = re.compile("[-=].*")
_QUOTE_WORDS = ("'", '"', "/")


@dataclass(slots=True)
class _Leaf:
    tag: str
    form: str
    kept: bool


class _Analysis:
    """An entry's leaves and phrases. Here even an empty element is a word until it is deleted."""

    def __init__(self, entry: Entry, parameters: Parameters) -> None:
        self._entry, self.parameters = entry, parameters
        self.leaves: list[_Leaf] = []
        self._opened: list[tuple[int, str]] = []
        self._ends: dict[int, int] = {}
        waiting: list[Constituent | int] = [*reversed(entry.trees)]
        while waiting:
            node, position = waiting.pop(), len(self.leaves)
            if isinstance(node, int):  # The number of a phrase whose children are done.
                self._ends[node] = position
            elif node.children:
                waiting += [len(self._opened), *reversed(node.children)]
                self._opened.append((position, _FUNCTION_TAGS.sub("", node.label)))
            elif node.head is not None:
                kept = node.label not in parameters.delete_label
                self.leaves.append(_Leaf(node.label, node.head.form, kept))

    def length(self) -> int:
        return sum(leaf.tag not in self.parameters.delete_label_for_length for leaf in self.leaves)

    def words(self) -> list[_Leaf]:
        return [leaf for leaf in self.leaves if leaf.kept]

    def sentence(self) -> Sentence:
        """The words that were not deleted, for an error to quote."""
        return self._entry.sentence([leaf.form for leaf in self.words()])

    def brackets(self) -> list[Bracket]:
        before = list(accumulate((leaf.kept for leaf in self.leaves), initial=0))
        deleted, equal = self.parameters.delete_label, self.parameters.eq_label
        return [
            (before[start], before[self._ends[number]], label)
            for number, (start, label) in enumerate(self._opened)
            if before[start] < before[self._ends[number]] and deleted.isdisjoint(equal.of(label))
        ]

    def is_quote(self, leaf: _Leaf) -> bool:
        return leaf.tag in self.parameters.quote_label and leaf.form in _QUOTE_WORDS


def evalb_tallies(
    gold: Side[Entry], system: Side[Entry], parameters: Parameters
) -> Iterator[Tally]:
    """A tally for each sentence. One that is skipped or in error counts as that and no more."""
    errors, first_error = 0, None
    for number, pair in enumerate(entry_pairs(gold, system), 1):
        wanted, found = (_Analysis(entry, parameters) for entry in pair)
        if not found.words():
            yield Tally(wanted.length(), Counter(sentences=1, skipped_sentences=1))
            continue
        if len(wanted.words()) != len(found.words()):
            _restore_quotes(wanted, found)
        error = _mismatch(wanted, found, number)
        if error is None:
            yield _tally(wanted, found, parameters)
            continue
        errors, first_error = errors + 1, first_error or error
        if errors > parameters.max_error + 1:  # EVALB too lets one more pass.
            limit = f"MAX_ERROR {parameters.max_error} in {parameters.source}"
            problem = f"{first_error.problem}; in all, more sentences differ than {limit} allows"
            raise InputError(problem, first_error.source, first_error.line)
        yield Tally(wanted.length(), Counter(sentences=1, error_sentences=1))
    if first_error is not None:
        problem = f"{first_error.problem}; sentences left unscored for such errors: {errors}"
        warn(problem, first_error.source, first_error.line)


def _restore_quotes(gold: _Analysis, system: _Analysis) -> None:
    """Keep a quotation mark that one side deletes and the other tags as, say, a possessive."""
    wanted, found = (
        deque(leaf for leaf in side.leaves if leaf.kept or side.is_quote(leaf))
        for side in (gold, system)
    )
    while wanted and found:
        if gold.is_quote(wanted[0]) and system.is_quote(found[0]):
            wanted[0].kept = found[0].kept = wanted[0].kept or found[0].kept
        if wanted[0].kept == found[0].kept:
            wanted.popleft()
            found.popleft()
        else:
            (found if wanted[0].kept else wanted).popleft()


def _mismatch(gold: _Analysis, system: _Analysis, number: int) -> InputError | None:
    """The error that names the first difference between the words that were not deleted."""
    wanted, found, equal = gold.words(), system.words(), gold.parameters.eq_word
    pairs = enumerate(zip(wanted, found, strict=False))
    shorter = min(len(wanted), len(found))
    at = next((at for at, (a, b) in pairs if not equal.holds(a.form, b.form)), shorter)
    if at == len(wanted) == len(found):
        return None
    return words_differ(gold.sentence(), at, system.sentence(), at, number)


def _tally(gold: _Analysis, system: _Analysis, parameters: Parameters) -> Tally:
    wanted, found, equal = gold.brackets(), system.brackets(), parameters.eq_label
    matched = _count_matches(wanted, found, equal) if parameters.labeled else None
    tags = [equal.holds(a.tag, b.tag) for a, b in zip(gold.words(), system.words(), strict=True)]
    return Tally(gold.length(), bracket_counts(wanted, found, matched, tags))


def _count_matches(gold: list[Bracket], system: list[Bracket], equal: Equivalence) -> int:
    """Each gold bracket in turn takes the first free system bracket that it equals."""
    free: defaultdict[Bracket, deque[int]] = defaultdict(deque)
    for index, bracket in enumerate(system):
        free[bracket].append(index)
    matched = 0
    for start, end, label in gold:
        choices = [queue for other in equal.of(label) if (queue := free.get((start, end, other)))]
        if choices:
            min(choices, key=lambda queue: queue[0]).popleft()
            matched += 1
    return matched
