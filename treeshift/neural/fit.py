"""Teaching all the predictors that read one encoder at once: batches, epochs and checkpoints."""

import copy
import hashlib
import itertools
import math
import sys
import time
from collections.abc import Callable, Sequence

import numpy as np

from treeshift.batches.batch import Batch
from treeshift.decoding.predictor import LOGIT_SPREAD, Predictor
from treeshift.formats.source import NameOrPath
from treeshift.learning.trainer import Trainer
from treeshift.learning.training_set import due_in
from treeshift.native import Longs
from treeshift.neural.checkpoint import Checkpoint, Progress
from treeshift.neural.contract import Learner, Network, Reader
from treeshift.neural.layout import Layout, layouts_of
from treeshift.neural.settings import EncoderSettings
from treeshift.progress import log, track

DevScorer = Callable[[Reader, list[Predictor]], tuple[float, str]]
"""Scores an encoder and its predictors: a number to maximise, and words to log."""

SECONDS_BETWEEN_CHECKPOINTS = 120
_WARM_UP_STEPS, _TIMED_STEPS = 200, 20
_FEWEST_BATCHES, _SMALLEST_BATCH = 200, 128
"""A small treebank gets smaller batches, and so more updates for the same work."""

_MOST_EXTRA_EPOCHS = 3
"""As a factor, for `least_updates`."""


class JointTrainer:
    """Made before any stage is trained, so that a missing encoder or device shows at once."""

    def __init__(
        self, learner: Learner, settings: EncoderSettings, checkpoint: NameOrPath | None, seed: int
    ) -> None:
        self._learner, self._settings = learner, settings
        self._folder, self._seed = checkpoint, seed

    def train(
        self, batch: Batch, trainers: Sequence[Trainer], passes: Longs, score_dev: DevScorer | None
    ) -> tuple[Network, list[Predictor]]:
        """Each trainer has all the gold sentences of `batch`, though only some may teach it.

        `passes` says how often each sentence is learnt from, since treebanks differ in size.
        """
        self._batch, self._trainers = batch.composed, trainers
        self._row_of = np.zeros(len(batch.cells) + 1, np.int64)
        self._layouts = [layout for trainer in trainers for layout in layouts_of(trainer)]
        lengths = self._learner.begin(self._batch, self._layouts)
        is_used = np.zeros(len(passes), bool)
        for trainer in trainers:
            is_used[: len(trainer.is_derivable)] |= trainer.is_derivable
        self._run(self._schedule(passes * is_used, lengths), score_dev)
        return self._learner.network(), self._predictors()

    def _predictors(self) -> list[Predictor]:
        """Make each trainer's predictor as it now stands."""
        scorers, predictors = map(Layout.compiled, self._layouts, self._learner.scorers()), []
        for trainer in self._trainers:
            own = [next(scorers) for _ in trainer.architecture.questions]
            beam = trainer.spec.settings.beam
            predictors.append(Predictor(trainer.architecture, own, beam, True, LOGIT_SPREAD))
        return predictors

    def _schedule(self, passes: Longs, lengths: Longs) -> list[list[Longs]]:
        """The batches of each epoch. A batch's sentences are of like length, to spare padding."""
        epochs = int(passes.max())
        total = max(int(lengths @ passes) // epochs, 1)
        size = min(self._settings.batch_pieces, max(total // _FEWEST_BATCHES, _SMALLEST_BATCH))
        wanted = math.ceil(self._settings.least_updates / math.ceil(total / size))
        random, schedule = np.random.default_rng(self._seed), []
        phases = random.integers(epochs, size=len(passes))
        for epoch in range(min(max(epochs, wanted), _MOST_EXTRA_EPOCHS * epochs)):
            used = np.flatnonzero(due_in(epoch, epochs, passes, phases))
            order = used[np.argsort(lengths[used] + 2 * random.random(len(used)))]
            batch_of = np.cumsum(lengths[order]) // size
            batches = np.split(order, np.flatnonzero(np.diff(batch_of)) + 1)
            schedule.append([batches[index] for index in random.permutation(len(batches))])
        share = (self._settings.most_updates or sys.maxsize) / sum(map(len, schedule))
        return [batches[: math.ceil(min(share, 1) * len(batches))] for batches in schedule]

    def _run(self, schedule: list[list[Longs]], score_dev: DevScorer | None) -> None:
        """Leave the network as it was after its best epoch."""
        checkpoint = self._folder and Checkpoint(self._folder, self._identity(len(schedule)))
        progress = checkpoint.resume(self._learner) if checkpoint else Progress()
        ends = list(itertools.accumulate(map(len, schedule)))
        reported = time.monotonic()
        times, losses = [reported], []
        for epoch, (batches, end) in enumerate(zip(schedule, ends, strict=True), 1):
            name = f"epoch {epoch}/{len(schedule)}"
            for sentences in track(batches[len(batches) - max(end - progress.step, 0) :], name):
                losses.append(self._step(sentences, progress.step, ends[-1]))
                progress.step += 1
                times.append(time.monotonic())
                if len(times) == _TIMED_STEPS:  # The median passes over time spent compiling.
                    left = float(np.median(np.diff(times))) * (ends[-1] - progress.step)
                    log.info("expect about %d minutes of training", math.ceil(left / 60))
                is_due = time.monotonic() - reported >= SECONDS_BETWEEN_CHECKPOINTS
                if progress.step < end and not is_due:
                    continue
                report = f"update {progress.step:,} of {ends[-1]:,}, loss {np.mean(losses):.3f}"
                if progress.step == end and score_dev:
                    score, words = score_dev(self._learner, self._predictors())
                    report += f", dev {words}"
                    if score >= progress.best_score:
                        progress.best_score = score
                        progress.best = copy.deepcopy(self._learner.weights())
                if checkpoint:
                    checkpoint.save(self._learner, progress)
                reported, losses = time.monotonic(), []
                left = (reported - times[0]) / (len(times) - 1) * (ends[-1] - progress.step)
                log.info("%s: %s; %.0f minutes to go", name, report, left / 60)
        if progress.best:
            self._learner.load(progress.best, {})

    def _step(self, sentences: Longs, step: int, steps: int) -> float:
        # Chance depends on the step alone, so a resumed run goes on just as it would have.
        seed = self._seed << 31 | step
        words = self._batch.words_of(sentences)
        self._row_of[words + 1] = np.arange(len(words)) + 1
        verdicts = [found for each in self._trainers for found in each.explore(sentences, seed)]
        for layout, found in zip(self._layouts, verdicts, strict=True):
            # A vector's key becomes its word's row among these sentences.
            found.keys[:, layout.is_slot] = self._row_of[found.keys[:, layout.is_slot]]
        share = min((step + 1) / min(_WARM_UP_STEPS, steps // 10 + 1), 1) * (1 - step / steps)
        return self._learner.step(self._batch.take(sentences), verdicts, share, seed)

    def _identity(self, epochs: int) -> str:
        facts = [self._settings, self._seed, epochs, *(each.identity() for each in self._trainers)]
        return hashlib.sha256(repr(facts).encode()).hexdigest()
