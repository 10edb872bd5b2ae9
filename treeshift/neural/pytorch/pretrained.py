"""A pretrained encoder in PyTorch, from the Hugging Face hub or from a folder."""

import contextlib
import itertools
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
import transformers

from treeshift.batches.batch import FORM, Batch
from treeshift.errors import InputError, UsageError
from treeshift.learning.training_set import SENTENCES_AT_ONCE
from treeshift.native import FloatRows, Longs
from treeshift.neural.pieces import CASINGS, LONGEST_WINDOW, Vocabulary, pruned
from treeshift.neural.pytorch.export import export
from treeshift.neural.pytorch.twin import Twin
from treeshift.neural.settings import EncoderSettings
from treeshift.neural.transformer import Transformer, word_vectors
from treeshift.progress import log

_LAYER_NUMBER = re.compile(r"\blayers?\.(\d+)\.")
_RESERVED_POSITIONS = 2
"""RoBERTa counts positions from after its padding index."""


class PretrainedEncoder(Twin):
    is_pretrained = True

    def __init__(self, settings: EncoderSettings) -> None:
        super().__init__()
        log.info("loading the encoder %s", settings.name)
        self.transformer, tokenizer = _fetch(settings)
        self.width = int(self.transformer.config.hidden_size)
        positions = getattr(self.transformer.config, "max_position_embeddings", LONGEST_WINDOW)
        self.vocabulary = _vocabulary(tokenizer, positions - _RESERVED_POSITIONS)
        for module in self.transformer.modules():
            if isinstance(module, torch.nn.Dropout) and not settings.dropout:
                module.p = 0.0
        table = self.transformer.get_input_embeddings()
        self.casings = torch.nn.Embedding(CASINGS, table.weight.shape[1])
        torch.nn.init.zeros_(self.casings.weight)
        # A treebank has few of the pieces, and the rest would be left behind if those moved.
        table.requires_grad_(False)
        for name, weights in self.transformer.named_parameters():
            layer = _LAYER_NUMBER.search(name)
            depth = int(layer[1]) if layer else 0 if name.startswith("embeddings") else np.inf
            if depth < settings.frozen_layers or name.startswith("pooler"):
                weights.requires_grad_(False)
        # To teach the casings, gradients would have to pass through the frozen layers.
        ignores_case = self.vocabulary.spell("A")[0] == self.vocabulary.spell("a")[0]
        self.casings.requires_grad_(ignores_case or not settings.frozen_layers)

    def prepare(self, batch: Batch) -> Longs:
        """Drop the pieces that the words' language cannot need."""
        words = {form for part in batch.parts(SENTENCES_AT_ONCE) for form in part.strings(FORM)}
        if smaller := pruned(self.vocabulary, words):
            self.vocabulary, kept = smaller
            table = self.transformer.get_input_embeddings()
            table.weight = torch.nn.Parameter(table.weight[kept], requires_grad=False)
            table.padding_idx = None
        parts = (part.sentence_forms() for part in batch.parts(SENTENCES_AT_ONCE))
        return self.vocabulary.lengths(itertools.chain.from_iterable(parts))

    def forward(
        self, pieces: torch.Tensor, casings: torch.Tensor, mask: Any = None
    ) -> torch.Tensor:
        inputs = self.transformer.get_input_embeddings()(pieces) + self.casings(casings)
        return self.transformer(inputs_embeds=inputs, attention_mask=mask).last_hidden_state

    def word_vectors(self, batch: Batch) -> torch.Tensor:
        windows = self.vocabulary.windows(batch.sentence_forms())
        lengths = np.diff(windows.bounds)
        is_piece = np.arange(lengths.max()) < lengths[:, None]
        padded = np.zeros((2, *is_piece.shape), np.int64)
        padded[:, is_piece] = windows.pieces, windows.casings
        vectors = self(*self._tensor(padded), self._tensor(is_piece)).flatten(0, 1)
        places = self._tensor(np.flatnonzero(is_piece)[np.stack([windows.first, windows.last])])
        return torch.nn.functional.embedding(places, vectors).mean(0)

    def encode(self, batch: Batch) -> FloatRows:
        return word_vectors(self.vocabulary.windows(batch.sentence_forms()), self.run)

    def run(self, pieces: Longs, casings: Longs) -> np.typing.NDArray[np.float32]:
        """Give each piece a vector, as its `Graph` will once it is quantised."""
        with torch.no_grad():
            return self(self._tensor(pieces), self._tensor(casings)).float().cpu().numpy()

    def tuned_weights(self) -> list[torch.nn.Parameter]:
        return [each for each in self.transformer.parameters() if each.requires_grad]

    def finished(self) -> Transformer:
        log.info("quantising the encoder")
        return Transformer(self.vocabulary, export(self))

    def _tensor(self, array: np.typing.NDArray[Any]) -> torch.Tensor:
        return torch.as_tensor(array, device=self.casings.weight.device)


def _fetch(settings: EncoderSettings) -> tuple[Any, Any]:
    """No code of the repository is run, and weights in PyTorch's own format are read as data."""
    name, safe = settings.name, {"trust_remote_code": False}
    try:
        with _quiet():
            config = transformers.AutoConfig.from_pretrained(name, **safe)
            if config.is_encoder_decoder:
                raise UsageError("this model has a decoder; give an encoder like BERT", name)
            if 0 < settings.layers < config.num_hidden_layers:
                config.num_hidden_layers = settings.layers
            tokenizer = transformers.AutoTokenizer.from_pretrained(name, **safe)
            transformer = transformers.AutoModel.from_pretrained(
                name, config=config, attn_implementation="eager", weights_only=True, **safe
            )
        return transformer.float(), tokenizer
    except (UsageError, MemoryError):
        raise
    except Exception as error:  # The hub, its HTTP client and each loader have their own.
        reason = str(error).strip().partition("\n")[0]
        advice = "Check the name and the network, or download it and give --encoder FOLDER"
        if os.path.isdir(name):
            advice = "It must be what `save_pretrained` writes, with no code of its own"
        problem = f"cannot load this encoder: {reason.rstrip('.')}. {advice}"
        raise InputError(problem, name) from error


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """It would list the weights that we leave out on purpose, and draw bars into a log file."""
    logging: Any = transformers.utils.logging
    level, had_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    if not os.isatty(2):
        logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(level)
        if had_bars:
            logging.enable_progress_bar()


def _vocabulary(tokenizer: Any, positions: int) -> Vocabulary:
    if not hasattr(tokenizer, "backend_tokenizer"):
        raise UsageError("the `tokenizers` library cannot run this encoder's tokenizer")
    tokenizer.backend_tokenizer.no_padding()
    sample = tokenizer.backend_tokenizer.encode("a")
    is_special = [word is None for word in sample.word_ids]
    start, closing = is_special.index(False), is_special[::-1].index(False)
    return Vocabulary(
        definition=tokenizer.backend_tokenizer.to_str(),
        opening=sample.ids[:start],
        closing=sample.ids[len(sample.ids) - closing :],
        unknown=tokenizer.unk_token_id or 0,
        window=min(positions - start - closing, LONGEST_WINDOW),
    )
