"""A request that has arrived whole, and the parse that a protocol makes of it."""

import io
import re
from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from python_multipart import parse_form
from starlette.responses import Response

import treeshift
from treeshift import InputError, Parser, Sentence

FORM = "application/x-www-form-urlencoded"
_LONGEST_SENTENCE = 10_000
# Not every codec of Python's: some take time as the square of the length.
_CHARSETS = re.compile(r"utf-?(8|16(-?[lb]e)?)|(us-)?ascii|latin-?1|iso-8859-\d\d?|windows-125\d")


class Call(NamedTuple):
    query: bytes
    content_type: str
    body: bytes

    def parameters(self, with_form: bool) -> dict[str, str]:
        """Those of the query and of any form. Starlette's own would garble what is not UTF-8."""
        kind = self.content_type.lower() if with_form else "neither"
        try:
            found = _fields(self.query)
            if kind.startswith("multipart/form-data"):
                found |= self._parts()
            elif kind.startswith(FORM) or not kind:
                found |= _fields(self.body)
        except ValueError as error:
            raise InputError(f"the parameters cannot be read: {error}") from None
        return found

    def _parts(self) -> dict[str, str]:
        fields: list[Any] = []
        files: list[Any] = []
        headers = {"Content-Type": self.content_type.encode()}
        parse_form(headers, io.BytesIO(self.body), fields.append, files.append)
        found = {each.field_name: each.value or b"" for each in fields}
        found |= {each.field_name: each.file_object.getvalue() for each in files}
        return {name.decode(): value.decode() for name, value in found.items()}

    def decoded(self, body: bytes) -> str:
        named = re.search(r'charset="?([^\s;"]+)', self.content_type.lower())
        charset = named[1] if named else "utf-8"
        if not _CHARSETS.fullmatch(charset):
            raise unsupported("the charset", charset, ["utf-8", "utf-16", "iso-8859-1"])
        try:
            return body.decode(charset)
        except (ValueError, LookupError) as error:
            raise InputError(f"the text cannot be read: {error}") from None


@dataclass
class Job:
    """A text or some sentences to parse. Jobs with one parser and the same options can share."""

    parser: Parser
    options: dict[str, Any]
    given: str | list[Sentence]
    reply: Callable[[list[Sentence]], Response]

    def __post_init__(self) -> None:
        """Memory grows with the longest sentence, which only the tokenizer keeps short."""
        parts, unit = list[Sized](), "words"
        if not isinstance(self.given, str):
            parts += self.given
        elif self.options["format"] == "lines":
            parts, unit = [*self.given.split("\n")], "characters"
        if any(len(part) > _LONGEST_SENTENCE for part in parts):
            raise InputError(f"a sentence is over the limit of {_LONGEST_SENTENCE:,} {unit}")


def conllu(sentences: Iterable[Sentence]) -> str:
    written = io.StringIO()
    treeshift.write(sentences, written, "conllu")
    return written.getvalue()


def unsupported(what: str, name: str, choices: Iterable[str]) -> InputError:
    return InputError(f"{what} {name!r:.80} is not supported. Choose from: {', '.join(choices)}")


def _fields(typed: bytes) -> dict[str, str]:
    return dict(parse_qsl(typed.decode(), keep_blank_values=True, errors="strict"))
