"""From basic trees to enhanced graphs, by the guidelines of Universal Dependencies."""

from collections import defaultdict
from collections.abc import Callable
from unicodedata import category

from treeshift.batches.batch import DEPREL, FEATS, FORM, LEMMA, UPOS, Batch

NO_EDGE = "_"
Context = tuple[str, ...]
Judge = Callable[[int, int, str, Context], str]
"""Takes an edge's head, dependent, proposed label and context. Gives its label, or `NO_EDGE`."""

_CASE, _MARK = ["case"], ["mark", "case"]
_MARKERS = {"nmod": _CASE, "obl": _CASE, "acl": _MARK, "advcl": _MARK, "conj": ["cc"]}
_LETTERS = {"Ll", "Lm", "Lo", "Mn", "Mc"}
_SUBJECTS = ("nsubj", "csubj")
_NEVER_SHARED = {"conj", "cc", "punct", "case", "fixed", "flat"}
_DEEPEST_PRONOUN, _MOST_FIXED = 4, 5


class EnhancedGraph:
    """Words are numbered through the whole batch from 1, and 0 is the head of every root."""

    def __init__(self, batch: Batch, judge: Judge) -> None:
        self.heads = [0, *((batch.parents() + 1) * (batch.heads() > 0)).tolist()]
        self.ids, self.judge = [0, *batch.positions.tolist()], judge
        batch = batch.with_cells_of(batch, LEMMA, FORM, batch.is_blank(LEMMA)).composed
        columns = (["", *batch.strings(column)] for column in (DEPREL, LEMMA, UPOS, FEATS))
        self.labels, self.lemmas, self.tags, self.feats = columns
        self.relations = [label.partition(":")[0] for label in self.labels]
        self.family: defaultdict[int, dict[str, int]] = defaultdict(dict)  # By their relations.
        for word, head in enumerate(self.heads):
            self.family[head][self.relations[word]] = word
        self.added: defaultdict[int, dict[int, str]] = defaultdict(dict)  # Labels, by their heads.
        self.antecedents: dict[int, int] = {}

    def deps(self) -> list[str]:
        """Make each enhancement in turn, and list the DEPS of each word."""
        ids, heads, labels, relations = self.ids, self.heads, self.labels, self.relations
        words = [word for word, each in enumerate(relations) if each in _MARKERS or each == "xcomp"]
        for word in words:
            self._add_marker(word)
        self._link_relative_clauses({word for word in words if "relcl" in labels[word]})
        words = [word for word in words if relations[word] in ("conj", "xcomp") and heads[word]]
        # What a word gains it hands on, so one that precedes its head gets a second turn.
        for word in [*words, *(word for word in reversed(words) if word < heads[word])]:
            (self._share_dependents if relations[word] == "conj" else self._control)(word)
        for word in (word for word in words if relations[word] == "conj"):
            self._share_heads(word)
        deps = [f"{ids[head]}:{label}" for head, label in zip(heads, labels, strict=True)]
        for word in self.added:
            deps[word] = "|".join([f"{ids[h]}:{x}" for h, x in sorted(self._edges(word).items())])
        return deps[1:]

    def _edges(self, word: int) -> dict[int, str]:
        return self.added.get(word, {}) | {self.heads[word]: self.labels[word]}

    def _propose(self, head: int, word: int, label: str, *context: str) -> bool:
        word = self.antecedents.get(word, word)
        is_possible = word not in (0, head) and self.relations[word] != "goeswith"
        if is_possible and (label := self.judge(head, word, label, context)) != NO_EDGE:
            self.added[word][head] = label
        return is_possible and label != NO_EDGE

    def _marked(self, label: str, word: int) -> str:
        """Add a word's preposition or conjunction to a label, as in `obl:because_of`."""
        relation, family = label.partition(":")[0], self.family[word]
        if relation == "conj" and "cc" not in family:  # In a list, only the last may have it.
            family = self.family[self.family[self.heads[word]]["conj"]]
        first = next(filter(None, map(family.get, _MARKERS.get(relation, ()))), None)
        if not first or "relcl" in label:
            return label
        last = self.family[first].get("fixed", first) if first in self.family else first
        marker = " ".join(self.lemmas[first : min(last, first + _MOST_FIXED) + 1]).lower().split()
        is_valid = marker and _LETTERS.issuperset(map(category, "".join(marker)))
        return f"{label}:{'_'.join(marker)}" if is_valid else label

    def _add_marker(self, word: int) -> None:
        label, case = self._marked(self.labels[word], word), self.feats[word].partition("Case=")[2]
        adverb = self.lemmas[self.family[word].get("advmod", 0)]  # A treebank may mark `when`.
        judged = self.judge(self.heads[word], word, label, (f"marker {label}", case[:3] or adverb))
        self.labels[word] = self.labels[word] if judged == NO_EDGE else judged

    def _link_relative_clauses(self, unlinked: set[int]) -> None:
        """The antecedent takes the place of the relative pronoun, or else may fill a gap."""
        for word in [word for word, feats in enumerate(self.feats) if "Rel" in feats]:
            clause, label = self._clause_of_pronoun(word), self.labels[word]
            noun, context = self.heads[clause], (f"ref {self.labels[clause]}", label)
            if noun and self.judge(noun, word, "ref", context) == "ref":
                self._propose(self.heads[word], noun, label, f"antecedent {label}")
                self.heads[word] = self.antecedents[word] = noun
                self.labels[word] = self.relations[word] = "ref"
                unlinked.discard(clause)
        for clause in sorted(unlinked):
            family, noun = self.family[clause], self.heads[clause]
            filled = [each for each in ("nsubj", "obj", "xcomp", "ccomp", "cop") if each in family]
            context = f"gap {self.labels[clause]} {filled}", self.tags[family.get("obl", 0)]
            self._propose(clause, noun, NO_EDGE, *context, self.lemmas[noun])

    def _clause_of_pronoun(self, word: int) -> int:
        """Find the relative clause that a word opens, or else give 0."""
        is_pronoun = "Rel" in self.feats[word].partition("PronType=")[2].partition("|")[0]
        if is_pronoun and "acl" not in self.family[word] and self.relations[word] != "goeswith":
            for _ in range(_DEEPEST_PRONOUN):
                word = self.heads[word]
                if self.relations[word] == "acl" or "relcl" in self.labels[word]:
                    return word
        return 0

    def _subject(self, verb: int, relation: str, is_controlled: bool) -> str:
        auxiliary = self.labels[self.family[verb].get("aux", 0)]
        is_passive = auxiliary == "aux:pass" or "Voice=Pass" in self.feats[verb]
        return relation + (":pass" if is_passive else "") + (":xsubj" if is_controlled else "")

    def _control(self, verb: int) -> None:
        """An open complement's subject is its head's object, or failing that its subject."""
        head, family = self.heads[verb], self.family[verb]
        for relation in ("obj", "iobj", *_SUBJECTS):
            if (word := self.family[head].get(relation)) and family.keys().isdisjoint(_SUBJECTS):
                subject = relation if relation in _SUBJECTS else "nsubj"
                label = self._subject(verb, subject, is_controlled=True)
                if self._propose(verb, word, label, f"control {relation}", self.lemmas[head]):
                    family[subject] = word

    def _share_dependents(self, conjunct: int) -> None:
        """Only a subject is proposed. Any other dependent is shared if a treebank shows it."""
        head, family = self.heads[conjunct], self.family[conjunct]
        own = () if family.keys().isdisjoint((*_SUBJECTS, "expl")) else _SUBJECTS
        for relation in sorted(self.family[head].keys() - {*family, *own, *_NEVER_SHARED}):
            word = self.family[head][relation]
            old = self._edges(self.antecedents.get(word, word)).get(head, relation)
            new = self._subject(conjunct, relation, "xsubj" in old) if "subj" in old else NO_EDGE
            side = "before" if word < head else "after" if word > conjunct else "between"
            context = f"dependent {old} {side}", self.tags[conjunct], self.feats[conjunct]
            if self._propose(conjunct, word, new, *context):
                family[relation] = word

    def _share_heads(self, conjunct: int) -> None:
        for head, label in self._edges(self.heads[conjunct]).items():
            relation = label.partition(":")[0]
            if head and relation not in ("conj", "ref", "goeswith"):
                marked = self._marked(relation, conjunct)
                label = label if marked == relation or "relcl" in label else marked
                self._propose(head, conjunct, label, f"head {relation}", label)
