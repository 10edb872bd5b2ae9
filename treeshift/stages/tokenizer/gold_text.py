"""The running text of a treebank: from `SpaceAfter` or `# text`, or else guessed from its words."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from treeshift.progress import log
from treeshift.trees import Sentence
from treeshift.trees.spans import all_tokens

PRINTED = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
PRINTED |= {"``": '"', "''": '"'}
_CLOSES = re.compile(r"[.,;:!?%)\]}’”»…।॥،؛؟۔]+|n['’]t|['’](?:s|m|d|re|ve|ll)?", re.IGNORECASE)
_OPENS = re.compile(r"[(\[{‘“«$£€¿¡]")
_FUSED = {("gon", "na"), ("wan", "na"), ("got", "ta")}


class Token(NamedTuple):
    """What stands between two token boundaries in the text, and the words that it holds."""

    form: str
    words: tuple[str, ...]
    has_space: bool

    @classmethod
    def single(cls, form: str, has_space: bool) -> "Token":
        return cls(form, (form,), has_space)

    def respelt(self, respell: Callable[[str], str]) -> "Token":
        return Token(respell(self.form), tuple(map(respell, self.words)), self.has_space)


def tokens_of(sentences: Sequence[Sentence]) -> list[list[Token]]:
    spaces = list(map(_known_spaces, sentences))
    if all(each is None or all(each) for each in spaces):  # Then its texts are already split.
        # Text may come in that shape too, so every other one stays as it is.
        spaces[::2] = [None] * len(spaces[::2])
    found, guessed = [], 0
    for sentence, has_spaces in zip(sentences, spaces, strict=True):
        words = [_printed(word.form) for word in sentence.words]
        tokens = list(all_tokens(sentence.words, sentence.other_lines))
        forms = [_printed(token.form) for token in tokens]
        if has_spaces is None:
            has_spaces = _guessed(forms, [sentence.words[token.first].tag for token in tokens])
            guessed += sentence.tree is None and not all(has_spaces)
        parts = (tuple(words[token.first : token.end]) for token in tokens)
        found.append(list(map(Token, forms, parts, has_spaces)))
    if guessed:
        problem = "%s sentences show their spacing neither in SpaceAfter nor in `# text`"
        log.warning(f"{problem}, so it is guessed for the tokenizer", f"{guessed:,}")
    return found


def token_tags(treebank: Sequence[Sentence], sentences: Sequence[Sequence[Token]]) -> list[str]:
    """The tag of the first word of each token."""
    return [
        sentence.words[word].tag
        for sentence, tokens in zip(treebank, sentences, strict=True)
        for word in itertools.accumulate((len(token.words) for token in tokens[:-1]), initial=0)
    ]


def _known_spaces(sentence: Sentence) -> list[bool] | None:
    """Whether a space follows each token, where the sentence tells."""
    tokens = list(all_tokens(sentence.words, sentence.other_lines))
    spaces = ["SpaceAfter=No" not in token.misc.split("|") for token in tokens]
    if not all(spaces):
        return spaces
    rest = sentence.metadata.get("text") or ""
    for index, token in enumerate(tokens):
        if not (rest := rest.lstrip()).startswith(token.form):
            return None
        rest = rest[len(token.form) :]
        spaces[index] = not rest[:1].strip()
    return spaces


def _guessed(forms: Sequence[str], tags: Sequence[str]) -> list[bool]:
    """Put spaces where a typist would."""
    opens, closes, quotes = [], [], 0
    for form, tag in zip(forms, tags, strict=True):
        quotes += form == '"'
        is_quote = form == '"' or tag in ("``", "''")
        is_opening = is_quote and (tag == "``" or (tag != "''" and quotes % 2 == 1))
        is_inner = tag == "HYPH" or form == "/"
        opens.append(is_inner or is_opening or bool(_OPENS.fullmatch(form)) or _is_wide(form[-1]))
        is_closing = is_quote or bool(_CLOSES.fullmatch(form))
        closes.append(is_inner or (is_closing and not is_opening) or _is_wide(form[0]))
    pairs = enumerate(itertools.pairwise(map(str.lower, forms)))
    return [not (opens[i] or closes[i + 1] or pair in _FUSED) for i, pair in pairs] + [True]


def _is_wide(character: str) -> bool:
    """Chinese and Japanese are written without spaces. Korean is wide too, but has them."""
    is_hangul = "\uac00" <= character <= "\ud7af"
    return unicodedata.east_asian_width(character) in ("W", "F") and not is_hangul


def _printed(form: str) -> str:
    """Composed, and without the escapes of Penn treebanks."""
    return unicodedata.normalize("NFC", PRINTED.get(form, form))


def begins_paragraph(sentence: Sentence) -> bool:
    return any(key.startswith(("newpar", "newdoc")) for key in sentence.metadata)


def running_text(sentences: Iterable[Sentence]) -> str:
    """The text of a treebank, with the paragraphs and the spaces that it marks."""
    parts = [""]
    for sentence in sentences:
        if begins_paragraph(sentence):
            parts[-1] = "\n\n"
        parts += [sentence.text, "" if "SpaceAfter=No" in sentence.words[-1].misc else " "]
    return "".join(parts)
