"""The lemmatiser. It looks up the words that it knows, and labels each other word with an edit."""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from treeshift.batches.batch import FORM, LEMMA, UPOS, Batch, Mask, WorkingColumns
from treeshift.batches.joining import Strings
from treeshift.features.attributes import Attribute, View, hash_text, measure
from treeshift.learning.trainer import PredictorSpec
from treeshift.native import Ints, Longs
from treeshift.native.dictionary import ABSENT
from treeshift.progress import log
from treeshift.stages import letter_edits
from treeshift.stages.contract import ModelSpec, Stage, Training
from treeshift.stages.document import Document
from treeshift.stages.edits import ACRONYM, LOWERED, NAME, UNCHANGED, Edit
from treeshift.stages.labeller import LabelConstraints, Labeller
from treeshift.stages.tagger import Tagger, lacking
from treeshift.stages.word_table import EMPTY, WordTable, hashes_of
from treeshift.stored import Arrays, nested, require_cells, stored_strings, stored_words, within
from treeshift.trees import BLANK

Entry = tuple[str, str, str]
"""A form, its tag and its lemma."""

LEMMA_COLUMNS = WorkingColumns("usual_case")

_MARK_TAGS = np.array([hash_text(tag) for tag in ("PUNCT", "SYM", BLANK)])
_CASE_NAMES = Strings("_012345")
_LONE_SHARE, _FEWEST_LONE = 0.05, 500
"""Where more words than this have an edit that no other has, edits of letters serve better."""

_FEWEST_RIVALS, _RIVAL_SHARE = 4, 0.04
"""A form and tag with another lemma this often, such as `'s` for `has`, is left to its context."""


@dataclass(frozen=True)
class Lemmatiser(Stage):
    """`known` leads from a form and its tag to an edit: one of the labeller's, or then of `listed`.

    `vocabulary` has the usual case of each word of some unlabelled text. Where there are
    `letters`, they take the labeller's place. `given` has the user's own lemmas, by form.
    """

    name = "lemmatiser"
    needs = ("words",)
    provides = ("lemma",)
    tables = ("lemmas",)

    labeller: Labeller
    listed: list[str]
    known: WordTable
    vocabulary: WordTable
    letters: Labeller | None = None
    given: dict[str, str] = field(default_factory=dict)

    @classmethod
    def specs(cls, model: ModelSpec) -> list[PredictorSpec]:
        """One for edits of whole words, and one for edits of letters."""
        words = model.labeller("lemmatiser", "lemmas", working_columns=LEMMA_COLUMNS)
        return [words, model.labeller("lemmatiser", "lemmas", "letters")]

    @classmethod
    def learn(cls, training: Training) -> Self | None:
        if training.gold().is_blank(LEMMA).all():
            return None
        for_words, for_letters = cls.specs(training.spec)
        tagged, language, jobs = training.words(), training.language, training.jobs
        # Folds are for a parser that has yet to learn from its lemmas.
        folds = 1 if training.taught else training.spec.recipe.tables["tagger"].folds
        log.info("training the lemmatiser")
        gold, between = training.gold().composed, functools.cache(Edit.between)
        forms, lemmas = gold.strings(FORM), gold.strings(LEMMA)
        edits = list(map(between, forms, lemmas))
        has_lemma = ~gold.is_blank(LEMMA) | gold.is_blank(FORM)
        takers: defaultdict[Edit, set[str]] = defaultdict(set)
        for form, edit in zip(forms, edits, strict=True):
            takers[edit].add(form)
        label_of = {edit: str(edit.narrowed(each)) for edit, each in takers.items()}
        labels = [label_of[edit] if has else "" for edit, has in zip(edits, has_lemma, strict=True)]
        groups = [f"{edit.case} {min(edit.cut_start, 1)} {min(edit.cut_end, 6)}" for edit in edits]
        vocabulary = WordTable.of(language.counts.usual_cases())
        seen_as = _with_cases(tagged.composed, vocabulary)
        counts, letters = Counter(filter(None, labels)), None
        if list(counts.values()).count(1) > max(_LONE_SHARE * has_lemma.sum(), _FEWEST_LONE):
            letters = letter_edits.learn(for_letters, gold, tagged.composed, has_lemma)
            common = dict(counts.most_common(_FEWEST_LONE))  # Thousands would take minutes.
            labels = [label if label in common else "" for label in labels]
        labeller, chosen = Labeller.jackknife(for_words, seen_as, labels, groups, folds, jobs)
        lemmatiser = cls(labeller, [], EMPTY, vocabulary, letters)
        lemmatiser = lemmatiser._with_entries(language.inflections).knowing(gold, label_of)
        training.hand_on(lemmatiser._edited(tagged, chosen, np.ones(len(chosen), bool)))
        return lemmatiser

    def resume(self, training: Training) -> Self:
        gold, tagger = training.gold(), training.spec.saved(Tagger)
        if gold.is_blank(LEMMA).all():
            return self
        if tagger and not tagger.fits(gold):  # It will be asked with the tagger's tags.
            gold = training.words()
        return self.knowing(gold)

    def knowing(self, gold: Batch, label_of: dict[Edit, str] | None = None) -> Self:
        """Add the commonest lemma of each form and tag in a treebank."""
        words = ~gold.is_blank(LEMMA) | gold.is_blank(FORM)
        seen = Counter(gold.composed.rows(FORM, self._tag_column, LEMMA, words=words))
        entries = [entry for entry, _ in reversed(seen.most_common())]
        if label_of and not self.letters:  # The labeller has learnt from the same words.
            doubtful = _with_rivals(seen)
            entries = [entry for entry in entries if entry[:2] not in doubtful]
        return self._with_entries(entries, label_of)

    def _with_entries(self, entries: list[Any], label_of: dict[Edit, str] | None = None) -> Self:
        """A later entry overrides an earlier one. `label_of` names the labeller's own edits."""
        edits = {(form, tag): Edit.between(form, lemma) for form, tag, lemma in entries}
        labels = [(label_of or {}).get(edit) or str(edit) for edit in edits.values()]
        listed = self.listed + sorted(set(labels) - {*self.labeller.labels, *self.listed})
        numbers = {label: number for number, label in enumerate(self.labeller.labels + listed)}
        keys = _keys(*(hashes_of([key[side] for key in edits]) for side in (0, 1)))
        known = self.known.updated(keys, np.array([numbers[label] for label in labels], np.int32))
        return replace(self, listed=listed, known=known)

    @functools.cached_property
    def _edits(self) -> list[Edit]:
        return [UNCHANGED, *map(Edit.parse, self.labeller.labels[1:] + self.listed)]

    @functools.cached_property
    def _kinds(self) -> Mask:
        """For each edit, whether it only lowers, does anything, and changes letters."""
        return np.array([(e == LOWERED, e != UNCHANGED, e.changes_letters) for e in self._edits]).T

    @functools.cached_property
    def _lowers(self) -> Mask:
        """For each edit, and last for `ABSENT`."""
        return np.array([edit.case == "lower" for edit in self._edits] + [False])

    @functools.cached_property
    def _by_ending(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for number, edit in enumerate(self._edits[1 : len(self.labeller.labels)], 1):
            found[edit.ending].append(number)
        return dict(found)

    @property
    def _tag_column(self) -> int:
        return self.labeller.predictor.architecture.features.lexicon.tag_column

    @functools.cached_property
    def _reach(self) -> float:
        features = self.labeller.predictor.architecture.features
        return max(template.reach for template in features.for_moves + features.for_labels)

    def annotate(self, document: Document) -> None:
        batch, lacks = document.batch, lacking(document.given, LEMMA, document.predicted)
        if lacks.any():
            is_mark = lacks & _are_marks(batch)
            composed = _with_cases(batch.composed, self.vocabulary)
            chosen, is_new = self._choose(composed, lacks & ~is_mark)
            batch = self._edited(batch, chosen, lacks)
            if self.letters and (is_new := is_new & letter_edits.are_short(composed)).any():
                lemmas = "\n".join([*letter_edits.lemmas(self.letters, composed, is_new), ""])
                batch = batch.with_lines(LEMMA, lemmas, is_new)
            if self.given:
                batch, is_given = self._with_given(batch, lacks)
                is_mark &= ~is_given
            document.batch = batch.with_cells_of(batch, LEMMA, FORM, is_mark)
            document.is_own_lemma = is_mark

    def _with_given(self, batch: Batch, lacks: Mask) -> tuple[Batch, Mask]:
        """Put in the user's lemmas, and say where. One for a form in lower case suits any case."""
        forms = batch.composed.strings(FORM)
        lemmas = [self.given.get(form) or self.given.get(form.lower(), "") for form in forms]
        is_given = lacks & np.array(list(map(bool, lemmas)))
        lines = "\n".join([*itertools.compress(lemmas, is_given), ""])
        return batch.with_lines(LEMMA, lines, is_given), is_given

    def _choose(self, batch: Batch, wanted: Mask) -> tuple[Ints, Mask]:
        """The edit of each word, and the wanted words whose edit is only a guess."""
        tags = measure(batch, Attribute(self._tag_column))
        forms = (measure(batch, Attribute(FORM, view)) for view in (View.EXACT, View.LOWER))
        exact, lower = (self.known.look_up(_keys(hashes, tags)) for hashes in forms)
        guessed = self._guess(batch, wanted & (exact == ABSENT))
        # With a capital, the form's usual edit is borrowed only if both would lower it.
        is_lowered = self._lowers
        known = np.where((exact == ABSENT) & is_lowered[lower] & is_lowered[guessed], lower, exact)
        is_new, chosen = wanted & (known == ABSENT), np.where(known == ABSENT, guessed, known)
        if not self.letters:
            chosen = self._corrected(batch, chosen, is_new & self._kinds[2][guessed])
        return chosen, is_new

    def _guess(self, batch: Batch, wanted: Mask, allowed: LabelConstraints | None = None) -> Ints:
        """Most words are known, so only the `wanted` ones are labelled, beside their neighbours."""
        guessed = np.zeros(len(wanted), np.int32)
        if wanted.any():
            is_near = _near(batch, wanted, self._reach)
            own = allowed and (allowed[0], allowed[1][is_near])
            unasked = None if math.isinf(self._reach) else ~wanted[is_near]
            guessed[is_near] = self.labeller.label(batch.select_words(is_near), own, unasked)
        return guessed

    def _corrected(self, batch: Batch, chosen: Ints, doubtful: Mask) -> Ints:
        """Choose again where an edit does not fit, or makes no word though another would."""
        if not doubtful.any():
            return chosen
        places, forms = np.flatnonzero(doubtful), batch.strings(FORM, doubtful)
        edits = [self._edits[number] for number in chosen[places].tolist()]
        is_right = fits = np.array(list(map(Edit.fits, edits, forms)), bool)
        if len(self.vocabulary.hashes):  # Without one, no other edit could do better.
            is_right = fits & self._are_words(list(map(Edit.apply, edits, forms)))
        wrong = np.flatnonzero(~is_right).tolist()
        options = [
            (row, number, lemma)
            for row, at in enumerate(wrong, 1)
            for number, lemma in self._fitting(forms[at], edits[at].case if fits[at] else None)
        ]
        if not options:
            return chosen
        fitting, sensible = np.zeros((2, len(wrong) + 1, len(self.labeller.labels)), bool)
        rows, numbers, lemmas = map(list, zip(*options, strict=True))
        fitting[0], fitting[rows, numbers] = True, True
        sensible[rows, numbers] = self._are_words(lemmas) & self._kinds[2][numbers]
        permitted = np.where(sensible.any(axis=1, keepdims=True), sensible, fitting)
        row_of = np.zeros(len(chosen), np.int32)
        row_of[places[wrong]] = np.arange(1, len(wrong) + 1)
        row_of[places[wrong][fits[wrong] & ~sensible[1:].any(axis=1)]] = 0
        again = self._guess(batch, row_of > 0, (permitted, row_of))[row_of > 0]
        chosen[row_of > 0] = again * permitted[row_of[row_of > 0], again]
        return chosen

    def _fitting(self, form: str, case: str | None) -> Iterator[tuple[int, str]]:
        """The number of each edit that fits, and the lemma that it makes."""
        lower = form.lower()
        for start in range(max(len(form) - 30, 0), len(form) + 1):
            for number in self._by_ending.get(lower[start:], ()):
                edit = self._edits[number]
                if case in (None, edit.case) and edit.fits(form):
                    yield number, edit.apply(form)

    def _are_words(self, lemmas: Sequence[str]) -> Mask:
        """That `Tim` is a name does not make `tim` a word."""
        cases = self.vocabulary.look_up(hashes_of([each.lower() for each in lemmas]))
        is_lower = np.array([each.islower() for each in lemmas], bool)
        return (cases != ABSENT) & ~(is_lower & ((cases == NAME) | (cases == ACRONYM)))

    def _edited(self, batch: Batch, chosen: Ints, lacks: Mask) -> Batch:
        # Most words need no more than their case changed, which is done for all at once.
        lowered = lacks & self._kinds[0][chosen]
        edited = lacks & ~lowered & self._kinds[1][chosen]
        composed, edits = batch.composed, self._edits
        forms = zip(composed.strings(FORM, edited), chosen[edited].tolist(), strict=True)
        lemma_of = functools.cache(lambda form, edit: edits[edit].apply(form) + "\n")
        lemmas = "".join(itertools.starmap(lemma_of, forms))
        batch = batch.with_cells_of(batch, LEMMA, FORM, lacks).with_lines(LEMMA, lemmas, edited)
        return batch.with_lines(LEMMA, composed.column_text(FORM, lowered).lower(), lowered)

    def record(self) -> dict[str, Any]:
        letters = self.letters and self.letters.record()
        own = {"listed": self.listed, "letters": letters, "given": self.given}
        return self.labeller.record() | own

    def arrays(self) -> Arrays:
        tables = nested("known", self.known.arrays()) | nested("words", self.vocabulary.arrays())
        letters = nested("letters", self.letters.arrays() if self.letters else {})
        return {**self.labeller.arrays(), **tables, **letters}

    @classmethod
    def restore(cls, record: dict[str, Any], arrays: Arrays) -> Self:
        labeller = Labeller.restore(record, arrays, LEMMA_COLUMNS)
        listed = stored_strings(record, "listed")
        require_cells((label.replace("\t", " ") for label in listed), "an edit")
        known = WordTable.restore(within("known", arrays), len(labeller.labels) + len(listed))
        vocabulary, letters = WordTable.restore(within("words", arrays), ACRONYM + 1), None
        if record.get("letters"):
            letters = Labeller.restore(record["letters"], within("letters", arrays))
            require_cells(letters.labels[1:], "an edit")
        given = stored_words(record, "given")
        lemmatiser = cls(labeller, listed, known, vocabulary, letters, given)
        assert lemmatiser._edits  # A damaged one shows now.
        return lemmatiser


def _with_rivals(seen: Counter[Any]) -> set[tuple[str, str]]:
    """Find the forms and tags that often have two lemmas, which differ in more than case."""
    lemmas: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (form, tag, lemma), count in seen.items():
        lemmas[form, tag][lemma.lower()] += count
    doubtful = set()
    for key, counts in lemmas.items():
        rivals = counts.total() - max(counts.values())
        if rivals >= max(_FEWEST_RIVALS, _RIVAL_SHARE * counts.total()):
            doubtful.add(key)
    return doubtful


def _near(batch: Batch, wanted: Mask, reach: float) -> Mask:
    """The wanted words, and those within reach of one in its sentence."""
    if math.isinf(reach):
        return np.ones_like(wanted)
    is_near, positions = wanted.copy(), batch.positions
    for distance in range(1, int(reach) + 1):
        is_within = positions[distance:] > distance
        is_near[distance:] |= wanted[:-distance] & is_within
        is_near[:-distance] |= wanted[distance:] & is_within
    return is_near


def _with_cases(batch: Batch, vocabulary: WordTable) -> Batch:
    cases = vocabulary.look_up(measure(batch, Attribute(FORM, View.LOWER)))
    column = LEMMA_COLUMNS["usual_case"]
    return batch.widened(LEMMA_COLUMNS).with_column(column, _CASE_NAMES, cases - ABSENT)


def _keys(forms: Longs, tags: Longs) -> Longs:
    return forms * 31 + tags


def _are_marks(batch: Batch) -> Mask:
    """Punctuation and symbols, which are their own lemmas. A possessive `'` is neither."""
    tags = measure(batch, Attribute(UPOS))
    is_tagged_so = (tags == _MARK_TAGS[:, None]).any(axis=0)
    return is_tagged_so & (measure(batch, Attribute(FORM, View.LETTERS)) == 0)
