"""What an encoder must be in order to learn."""

from abc import ABC, abstractmethod
from typing import ClassVar

import torch

from treeshift.batches.batch import Batch
from treeshift.native import FloatRows, Longs
from treeshift.neural.contract import Network


class Twin(torch.nn.Module, ABC):
    """The form of a `Network` that learns. It is made from a recipe's `EncoderSettings`."""

    is_pretrained: ClassVar[bool]
    width: int
    """The length of a word's vector."""

    @abstractmethod
    def prepare(self, batch: Batch) -> Longs:
        """See all the words that it will learn from, and say how much work each sentence takes."""

    @abstractmethod
    def word_vectors(self, batch: Batch) -> torch.Tensor:
        """Give each word a vector, with gradients."""

    @abstractmethod
    def encode(self, batch: Batch) -> FloatRows:
        """Give each word a vector, as the finished network would before it is quantised."""

    @abstractmethod
    def tuned_weights(self) -> list[torch.nn.Parameter]:
        """List those that learn at the encoder's own rate. The others learn at the scorers'."""

    @abstractmethod
    def finished(self) -> Network: ...
