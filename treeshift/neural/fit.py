"""Fine-tuning one encoder along with all the predictors that read it."""

import dataclasses
import hashlib
import itertools
import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import torch

from treeshift.batches.batch import Batch
from treeshift.decoding.predictor import Predictor
from treeshift.learning.trainer import Trainer
from treeshift.learning.training_set import due_in
from treeshift.native.types import Longs
from treeshift.neural.checkpoint import Checkpoint, Tensors
from treeshift.neural.devices import mixed_precision, usable_device
from treeshift.neural.frozen import FrozenEncoder
from treeshift.neural.graph import Graph
from treeshift.neural.heads import Head
from treeshift.neural.pretrained import PretrainedEncoder
from treeshift.neural.settings import EncoderSettings
from treeshift.progress import log, track
from treeshift.stored import nested, within

DevScorer = Callable[[list[Predictor]], tuple[float, str]]
"""Scores the predictors, with the encoder as it stands: a number to maximise, and words to log."""

SECONDS_BETWEEN_CHECKPOINTS = 120
_WARM_UP_STEPS = 200
_FEWEST_BATCHES, _SMALLEST_BATCH = 200, 128
"""A small treebank gets smaller batches, and so more updates for the same work."""

_MOST_EXTRA_EPOCHS = 3
"""As a factor, for `least_updates`."""


@dataclass
class _Progress:
    step: int = 0
    best_score: float = -math.inf


class JointTrainer:
    """Made before any stage is trained, so that a missing encoder or device shows at once."""

    def __init__(
        self,
        settings: EncoderSettings,
        saved_encoder: object,
        device: str | None,
        checkpoint: str | os.PathLike[str] | None,
        seed: int,
        jobs: int,
    ) -> None:
        self._settings, self._folder, self._seed = settings, checkpoint, seed
        self._device = usable_device(device)
        if jobs > 1:
            torch.set_num_threads(jobs)
        self.encoder: FrozenEncoder | PretrainedEncoder
        if saved_encoder:
            self.encoder = FrozenEncoder(saved_encoder, self._device)
        else:
            log.info("loading the encoder %s", settings.name)
            torch.manual_seed(seed)
            self.encoder = PretrainedEncoder(settings)

    def train(
        self, batch: Batch, trainers: Sequence[Trainer], passes: Longs, score_dev: DevScorer | None
    ) -> tuple[Graph, list[Predictor]]:
        """Each trainer has all the gold sentences of `batch`, though only some may teach it.

        `passes` says how often each sentence is learnt from, since treebanks differ in size.
        """
        torch.manual_seed(self._seed)
        self._heads = [Head(trainer, self.encoder.width) for trainer in trainers]
        self._network = torch.nn.ModuleList([self.encoder, *self._heads]).to(self._device)
        self._weights = {name: w for name, w in self._network.named_parameters() if w.requires_grad}
        self._optimiser = self._new_optimiser()
        self._forms, self._starts = batch.sentence_forms(), batch.starts
        self._row_of = np.zeros(len(batch.cells) + 1, np.int64)
        is_used = np.zeros(len(passes), bool)
        for trainer in trainers:
            is_used[: len(trainer.is_derivable)] |= trainer.is_derivable
        self._run(self._schedule(passes * is_used), score_dev)
        return self.encoder.graph(), self._predictors()

    def _predictors(self) -> list[Predictor]:
        self._network.eval()
        return [head.predictor() for head in self._heads]

    def _new_optimiser(self) -> torch.optim.Optimizer:
        tuned = self.encoder.tuned_weights()
        known = set(map(id, tuned))
        new = [each for each in self._weights.values() if id(each) not in known]
        groups = [{"params": tuned}, {"params": new}]
        is_fused = self._device.type in ("cpu", "cuda")
        return torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=is_fused or None)

    def _schedule(self, passes: Longs) -> list[list[Longs]]:
        """The batches of each epoch. A batch's sentences are of like length, to spare padding."""
        lengths = self.encoder.vocabulary.lengths(self._forms)
        epochs = int(passes.max())
        total = max(int(lengths @ passes) // epochs, 1)
        size = min(self._settings.batch_pieces, max(total // _FEWEST_BATCHES, _SMALLEST_BATCH))
        wanted = math.ceil(self._settings.least_updates / math.ceil(total / size))
        random, schedule = np.random.default_rng(self._seed), []
        phases = random.integers(epochs, size=len(passes))
        for epoch in range(min(max(epochs, wanted), _MOST_EXTRA_EPOCHS * epochs)):
            used = np.flatnonzero(due_in(epoch, epochs, passes, phases))
            order = used[np.argsort(lengths[used] + 2 * random.random(len(used)))]
            batches = np.split(
                order, np.flatnonzero(np.diff(np.cumsum(lengths[order]) // size)) + 1
            )
            schedule.append([batches[index] for index in random.permutation(len(batches))])
        return schedule

    def _run(self, schedule: list[list[Longs]], score_dev: DevScorer | None) -> None:
        """Leave the network as it was after its best epoch."""
        checkpoint = self._folder and Checkpoint(self._folder, self._identity(len(schedule)))
        progress, best = self._resume(checkpoint) if checkpoint else (_Progress(), {})
        ends = list(itertools.accumulate(map(len, schedule)))
        began, first_step, losses = time.monotonic(), progress.step, []
        reported = began
        for epoch, (batches, end) in enumerate(zip(schedule, ends, strict=True), 1):
            name = f"epoch {epoch}/{len(schedule)}"
            for sentences in track(batches[len(batches) - max(end - progress.step, 0) :], name):
                losses.append(self._step(sentences, progress.step, ends[-1]))
                progress.step += 1
                if (
                    progress.step < end
                    and time.monotonic() - reported < SECONDS_BETWEEN_CHECKPOINTS
                ):
                    continue
                report = f"update {progress.step:,} of {ends[-1]:,}, loss {np.mean(losses):.3f}"
                if progress.step == end and score_dev:
                    score, words = score_dev(self._predictors())
                    report += f", dev {words}"
                    if score >= progress.best_score:
                        progress.best_score = score
                        best = {
                            key: each.detach().cpu().clone() for key, each in self._weights.items()
                        }
                if checkpoint:
                    checkpoint.save(dataclasses.asdict(progress), self._state(best))
                reported, losses = time.monotonic(), []
                left = (
                    (reported - began) / (progress.step - first_step) * (ends[-1] - progress.step)
                )
                log.info("%s: %s; %.0f minutes to go", name, report, left / 60)
        self._network.load_state_dict(best, strict=False)

    def _step(self, sentences: Longs, step: int, steps: int) -> float:
        # Chance depends on the step alone, so a resumed run goes on just as it would have.
        seed = self._seed << 31 | step
        torch.manual_seed(seed)
        self._network.train()
        windows = self.encoder.vocabulary.windows(self._forms[each] for each in sentences)
        words = np.concatenate([np.arange(*self._starts[each : each + 2]) for each in sentences])
        self._row_of[words + 1] = np.arange(len(words)) + 1
        with mixed_precision(self._device):
            vectors = self.encoder.word_vectors(windows)
            losses = [head.loss(vectors, sentences, self._row_of, seed) for head in self._heads]
        loss = torch.stack(losses).sum() / len(words)
        if loss.requires_grad:  # Not where every decision had one legal choice.
            torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(list(self._weights.values()), 5.0)
        share = min((step + 1) / min(_WARM_UP_STEPS, steps // 10 + 1), 1) * (1 - step / steps)
        rates = self._settings.learning_rate, self._settings.scorer_learning_rate
        for group, rate in zip(self._optimiser.param_groups, rates, strict=True):
            group["lr"] = rate * share
        self._optimiser.step()
        self._optimiser.zero_grad()
        return float(loss.detach())

    def _identity(self, epochs: int) -> str:
        facts = [self._settings, self._seed, epochs, *(h.trainer.identity() for h in self._heads)]
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def _state(self, best: Tensors) -> Tensors:
        state = nested("weights", {name: each.detach() for name, each in self._weights.items()})
        for number, moments in self._optimiser.state_dict()["state"].items():
            state |= nested(f"optimiser/{number}", moments)
        return state | nested("best", best)

    def _resume(self, checkpoint: Checkpoint) -> tuple[_Progress, Tensors]:
        if (stored := checkpoint.load()) is None:
            return _Progress(), {}
        progress, tensors = _Progress(**stored[0]), stored[1]
        self._network.load_state_dict(within("weights", tensors), strict=False)
        moments = {n: within(f"optimiser/{n}", tensors) for n in range(len(self._weights))}
        state = {number: each for number, each in moments.items() if each}
        self._optimiser.load_state_dict(self._optimiser.state_dict() | {"state": state})
        log.info("resuming after update %s", f"{progress.step:,}")
        return progress, within("best", tensors)
