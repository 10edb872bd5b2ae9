"""The plain spelling of variant characters. Stages read that, and the output keeps the variant."""

import html
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from treeshift.stored import require, stored_value

EMOTICON = ":)"
"""What an emoji is read as. Treebanks have many more emoticons."""

_VARIANTS = {
    "'": "‘’‚‛′´ʼ",
    '"': "“”„‟″",
    "-": "‐‑‒–−•‣◦▪●",
    "--": "—―",
    "...": "…",
    "$": "".join(c for c in map(chr, range(0xA2, 0x20C1)) if unicodedata.category(c) == "Sc"),
    "": "\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2066\u2067\u2068\u2069"
    "\ufe0e\ufe0f\ufeff",
}
_ALWAYS = {variant: plain for plain, variants in _VARIANTS.items() for variant in variants}
_ALWAYS |= {c: unicodedata.normalize("NFKC", c) for c in "ﬀﬁﬂﬃﬄﬅﬆ"}
_IF_UNSEEN = {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}
_IF_UNSEEN |= {"«": '"', "»": '"', "‹": "'", "›": "'", "\u200c": "", "\u200d": ""}
"""These are the plain spelling in some languages."""

_FLAG = "\U0001f1e6-\U0001f1ff"
_EMOJI = "\u231a\u231b\u23e9-\u23f3\u2600-\u27bf\u2b05-\u2b55\U0001f000-\U0001faff"
_EMOJI_PART = "\ufe0e\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f"
_REST_OF_EMOJI = rf"(?<=[{_FLAG}])[{_FLAG}]|(?<=[{_EMOJI}])(?:[{_EMOJI_PART}]|\u200d[{_EMOJI}]?)*"

_FRACTIONS = "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
SYMBOL_BULLETS = "\uf076\uf0a7\uf0b7\uf0d8\uf0fc"
"""Word's bullets, from the fonts Symbol and Wingdings."""

_PASTED = {c: unicodedata.normalize("NFKC", c).replace("⁄", "/") for c in _FRACTIONS}
_PASTED |= dict.fromkeys(SYMBOL_BULLETS, "-") | {"`": "'", "<": '"'}
"""By their first character. No treebank has these, so they are the same for every model."""

_TAGS = "a|b|i|u|s|p|br|em|strong|span|sub|sup|small|mark|code|cite|font"
_REST_OF_PASTED = (
    r"(?<=&)#?\w{1,10};"
    r"|(?<=\w`)(?=\w)|(?<=`)(?=\w\w?\n)"
    rf"|(?<=<)/?(?:{_TAGS})(?: \w+=[^<>\n\t]{{1,200}}| ?/)?>"
)
"""An entity of HTML; a backtick typed for an apostrophe; a tag that is read as a quotation mark."""


@dataclass(frozen=True)
class Spelling:
    """A model keeps its own table, so that it always reads text as it did in training."""

    table: dict[str, str] = field(default_factory=dict)

    @classmethod
    def learn(cls, treebank_text: str) -> Self:
        seen = set(treebank_text)
        return cls(_ALWAYS | {c: plain for c, plain in _IF_UNSEEN.items() if c not in seen})

    def plain(self, text: str) -> str:
        return "".join([plain for _, plain in self.pieces(text)])

    def plain_word(self, word: str) -> str:
        """A word that stands alone, as the normaliser sees it: on a line of its own."""
        return self.plain(word + "\n")[:-1]

    def pieces(self, text: str) -> Iterator[tuple[str, str]]:
        """All of the text, in pieces, each with its plain spelling."""
        done, may_vary = 0, not text.isascii() or any(mark in text for mark in "&`<")
        variants = self._variant.finditer(text) if self.table and may_vary else ()
        for found in variants:
            start, end = found.span()
            plain = self._plain_of(found[0])
            # A word of nothing but invisible marks must still be a word.
            if plain or (text[start - 1 : start] + text[end : end + 1]).strip():
                yield (text[done:start],) * 2
                yield found[0], plain
                done = end
        yield (text[done:],) * 2

    def _plain_of(self, variant: str) -> str:
        if variant[0] != "&":
            return self.table.get(variant[0], _PASTED.get(variant[0], EMOTICON))
        character = html.unescape(variant)
        is_visible = len(character) == 1 and character.isprintable() and character != " "
        return self.plain(character) if is_visible else variant

    @cached_property
    def _variant(self) -> re.Pattern[str]:
        every = re.escape("".join([*self.table, *_PASTED]))
        invisible = re.escape("\u200b" + "".join(c for c, plain in self.table.items() if not plain))
        rest = rf"(?<=[{invisible}])[{invisible}]*|{_REST_OF_EMOJI}|{_REST_OF_PASTED}|(?<![&`<])"
        return re.compile(rf"[{every}{_EMOJI}&](?:{rest})")

    @classmethod
    def restore(cls, record: dict[str, Any]) -> Self:
        table = stored_value(record, "spelling", dict)
        for variant, plain in table.items():
            is_plain = isinstance(plain, str) and re.fullmatch(r"[!-~]{0,3}", plain)
            require(len(variant) == 1 and variant.strip() and is_plain, "a spelling is not valid")
        return cls(table)
