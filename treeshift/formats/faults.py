"""What the readers do about a broken sentence."""

from collections.abc import Callable

from treeshift import limits
from treeshift.errors import InputError

CONVERT = "save its text alone, or convert a treebank to CoNLL-U or Penn brackets"
DECLARE = (
    "name its columns in a first line such as `# global.columns = ID FORM LEMMA XPOS NE`, "
    "with tabs between the values, and it is read as CoNLL-U Plus"
)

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
