"""What kernels know of Unicode: each character's class and lower case, looked up as needed."""

import functools
import re
import unicodedata

import numpy as np

from treeshift.batches.joining import as_array
from treeshift.native import Bytes, Ints, inline_kernel, signed

OTHER, UPPER, LOWER, CASELESS, DIGIT, SPACE, JOINER = range(7)
"""A JOINER belongs to the character before it: an accent, or part of an emoji."""

_LONG_RUN = re.compile(r"([^\0-\x7f]{500})")
_CLASS_SHIFT = 21
_CLASSES = {"Lu": UPPER, "Lt": UPPER, "Ll": LOWER, "Lo": CASELESS, "Lm": CASELESS, "Nd": DIGIT}

CHARACTERS: Ints = np.zeros(2**_CLASS_SHIFT, np.int32)
"""By code point. Only the pages of characters that were met take up memory."""


def _describe(characters: str) -> None:
    for character in set(characters):
        category = unicodedata.category(character)
        kind = _CLASSES.get(category, OTHER)
        if character.isspace():
            kind = SPACE
        elif category[0] == "M" or character in "\u200c\u200d" or _is_emoji_part(character):
            kind = JOINER
        CHARACTERS[ord(character)] = kind << _CLASS_SHIFT | ord(character.lower()[0])


def _is_emoji_part(character: str) -> bool:
    return "\U0001f3fb" <= character <= "\U0001f3ff" or "\U000e0020" <= character <= "\U000e007f"


_describe("".join(map(chr, range(128))))


def study(data: bytes) -> bool:
    """Add the characters of UTF-8 text to `CHARACTERS`, and say whether the text is in NFC."""
    if data.isascii():
        return True
    array = as_array(data)
    wanted = array >= 0x80
    wanted[:-1] |= wanted[1:]  # An accent may compose with the plain letter before it.
    characters = array[wanted].tobytes().decode()
    _describe(characters)
    return unicodedata.is_normalized("NFC", characters)


@functools.cache
def script_of(character: str) -> str:
    """Name a letter's script by the first word of its name in Unicode, such as `HIRAGANA`."""
    return unicodedata.name(character, "?").replace("-", " ").split()[0]


def composed(text: str) -> str:
    """NFC. Sorting accents takes quadratic time, so a run too long to be a word is cut up."""
    return "".join([unicodedata.normalize("NFC", part) for part in _LONG_RUN.split(text)])


@inline_kernel
def read_character(data: Bytes, place: int) -> tuple[int, int]:
    """The code point at `place` in valid UTF-8, and the place of the next."""
    lead = signed(data[np.uint64(place)])
    if lead < 0x80:
        return lead, place + 1
    size = 2 + (lead >= 0xE0) + (lead >= 0xF0)
    code = lead & (0x7F >> size)
    for offset in range(1, size):
        code = code << 6 | signed(data[place + offset]) & 0x3F
    return code, place + size


@inline_kernel
def skip_characters(data: Bytes, place: int, count: int, limit: int) -> int:
    """The place `count` characters on, or back if it is negative, going no further than `limit`."""
    step = 1 if count > 0 else -1
    for _ in range(abs(count)):
        if place == limit:
            break
        place += step
        while place != limit and data[place] & 0xC0 == 0x80:
            place += step
    return place


@inline_kernel
def class_of(characters: Ints, code: int) -> int:
    return int(characters[np.uint64(code)]) >> _CLASS_SHIFT


@inline_kernel
def lower_case(characters: Ints, code: int) -> int:
    return int(characters[np.uint64(code)]) & (2**_CLASS_SHIFT - 1)
