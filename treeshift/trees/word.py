"""A syntactic word."""

from dataclasses import dataclass, field

BLANK = "_"


@dataclass(slots=True)
class Word:
    """The columns of a CoNLL line, as text. `_` is a column with no value.

    `head` counts words from 1, with 0 for the root. `offsets` is the word's place in the
    running text that it was split from, in characters, with the end excluded.
    """

    form: str
    lemma: str = BLANK
    upos: str = BLANK
    xpos: str = BLANK
    feats: str = BLANK
    head: int | None = None
    deprel: str = BLANK
    deps: str = BLANK
    misc: str = BLANK
    offsets: tuple[int, int] | None = field(default=None, compare=False)

    @property
    def tag(self) -> str:
        """The treebank's own tag if there is one, or else the universal tag."""
        return self.upos if self.xpos == BLANK else self.xpos
