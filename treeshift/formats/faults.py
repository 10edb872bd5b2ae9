"""What the readers do about a broken sentence."""

from collections.abc import Callable

from treeshift import limits
from treeshift.errors import InputError

OnError = Callable[[InputError], object] | None
"""Told of each broken sentence, which is then skipped. With None, the error is raised."""


def report(error: InputError, on_error: OnError) -> None:
    if on_error is None:
        raise error from None
    on_error(error)


def too_many_words() -> str:
    return f"this sentence is longer than the limit of {limits.SENTENCE_WORDS:,} words"


def quoted(text: str) -> str:
    """Enough of the user's text to find it by."""
    return repr(text if len(text) <= 40 else text[:40] + "…")
