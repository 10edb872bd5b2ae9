"""Reading a pattern: the grammar that Tregex and Semgrex share."""

import math
import re
from collections.abc import Callable
from typing import Any, ClassVar, NoReturn

import regex

from treeshift import limits
from treeshift.errors import UsageError
from treeshift.formats.output import visible
from treeshift.searching.graphs import Predicate
from treeshift.searching.matcher import All, Clock, Either, Name, Not, Optional, Pattern, Related
from treeshift.searching.relations import ANYWHERE

_OR = r"\|(?=\s*[({])"
_CONTEXT = 60
_MOST_REMEMBERED = 2**15


class Reader:
    """Reads one pattern. A language adds its descriptions of nodes, and its relations."""

    language: ClassVar[str]
    relation_start: ClassVar[str]
    """A regex for the first character of any relation."""
    conjunction: ClassVar[str] = "(?!)"

    def __init__(self, text: str, clock: Clock) -> None:
        self.text, self.clock, self.place, self.start = text, clock, 0, 0
        self.names: list[str] = []
        """Those of nodes and edges. A variable, such as `%v` or `~r`, is not reported."""
        self.tests: dict[str, Pattern] = {}
        """By their text, so that one which comes twice is made once for a sentence."""
        self._depth = self._negations = self._parts = 0
        self._regex_size = 0.0

    def description(self) -> Pattern:
        raise NotImplementedError

    def relation(self) -> Pattern:
        raise NotImplementedError

    def read(self) -> Pattern:
        if len(self.text) > limits.PATTERN_CHARACTERS:
            self.start = limits.PATTERN_CHARACTERS
            self.fail(f"it is longer than the limit of {limits.PATTERN_CHARACTERS:,} characters")
        pattern = self.patterns()
        self.expect(r"\Z", "a relation, such as < or >, or the end of the pattern")
        return pattern

    def take(self, token: str) -> re.Match[str] | None:
        """Pass over white space, and over the regex `token` if it comes next."""
        self.start = len(self.text) - len(self.text[self.place :].lstrip())
        if found := re.compile(token, re.DOTALL).match(self.text, self.start):
            self.place = found.end()
        return found

    def expect(self, token: str, what: str) -> re.Match[str]:
        return self.take(token) or self.fail(f"expected {what}")

    def fail(self, problem: str) -> NoReturn:
        """Point at the token that was last tried."""
        text, at = re.sub(r"\s", " ", self.text), self.start
        before, after = visible(text[:at][-_CONTEXT:]), visible(text[at:][:_CONTEXT])
        raise UsageError(
            f"bad {self.language} pattern, at character {at + 1}: {problem}\n"
            f"  {before}{after}\n  {' ' * len(before)}^"
        )

    def patterns(self) -> Pattern:
        """`P : Q`, where each may be `(P) | (Q)`."""
        first, *others = self.series(lambda: either(self.series(self.chain, _OR)), ":")
        return every([first, *(Related(ANYWHERE, other) for other in others)])

    def chain(self) -> Pattern:
        node = self.node()
        return All(node, self.relations()) if self.take(self._before_relation) else node

    def node(self) -> Pattern:
        if self.take(r"\("):
            return self.nested(self.patterns, ")")
        self.count_part()
        return self.named(self.description())

    def named(self, pattern: Pattern) -> Pattern:
        if not self.take("=(?!=)"):
            return pattern
        name = self.expect(r"\w+", "a name")[0]
        if self._negations and name not in self.names:
            self.fail("a new name cannot stand under a negation, where no node would have it")
        if name not in self.names:
            self.names.append(name)
        return All(pattern, Name(name))

    def relations(self) -> Pattern:
        also = f"{self.conjunction}|{self._before_relation}"
        otherwise = rf"\|{self._before_relation}"
        return either(self.series(lambda: every(self.series(self._modified, also)), otherwise))

    def _modified(self) -> Pattern:
        if self.take("!"):
            return self.negated(self._modified)
        if self.take(r"\?"):
            return Optional(self.nested(self._modified))
        if opening := self.take(r"[\[(]"):
            return self.nested(self.relations, "]" if opening[0] == "[" else ")")
        return self.relation()

    @property
    def _before_relation(self) -> str:
        return rf"(?=[\s!?\[(]*{self.relation_start})"

    def series(self, read: Callable[[], Pattern], separator: str) -> list[Pattern]:
        parts = [read()]
        while self.take(separator):
            parts.append(read())
        return parts

    def negated(self, read: Callable[[], Pattern]) -> Pattern:
        self._negations += 1
        pattern = self.nested(read)
        self._negations -= 1
        return Not(pattern)

    def nested(self, read: Callable[[], Pattern], closing: str = "") -> Pattern:
        self._depth += 1
        if self._depth > limits.PATTERN_NESTING:
            self.fail(f"it is nested deeper than the limit of {limits.PATTERN_NESTING}")
        pattern = read()
        self.expect(re.escape(closing), f"a relation or {closing!r}")
        self._depth -= 1
        return pattern

    def count_part(self) -> None:
        self._parts += 1
        if self._parts > limits.PATTERN_NODES:
            self.fail(f"it has more nodes than the limit of {limits.PATTERN_NODES}")

    def quoted(self) -> str | None:
        found = self.take(r'"((?:\\.|[^"\\])+)"')
        return found and re.sub(r"\\(.)", r"\1", found[1])

    def expression(self, whole: bool) -> Predicate | None:
        """A `/regex/`, if one comes next, as a function that gives its match in a string."""
        if not self.take("(?=/)"):
            return None
        typed = self.expect(r"/((?:\\.|[^/\\])*)/", "another / to end this regex")[1]
        self._regex_size += _unrolled_size(typed)
        if self._regex_size > limits.REGEX_SIZE:
            self.fail("the regex repeats too much, or has the flag x")
        try:
            # Version 1 reads sets within sets, as Java does.
            compiled = regex.compile(typed, regex.VERSION1, cache_pattern=False)
        except Exception as error:  # Not all faults are reported as `regex.error`.
            self.fail(f"this regex cannot be read: {visible(str(error))}")
        find, clock = compiled.fullmatch if whole else compiled.search, self.clock

        def match(text: str) -> Any:
            try:
                return find(text, timeout=min(clock.check(), limits.REGEX_SECONDS))
            except (TimeoutError, MemoryError):
                clock.check()
                raise UsageError(f"the regex /{visible(typed)}/ takes too long here") from None

        return match


def _unrolled_size(typed: str) -> float:
    """A bound on the size of a regex once its repeats are written out, as compiling does."""
    if re.search(r"\(\?[\w-]*x", typed):  # Spaces and comments could hide a count.
        return math.inf
    counts = [float(count) + 1 for count in re.findall(r"\{(\d+)", typed)]
    return math.prod([len(typed), *counts, *[2.0] * typed.count(")+")])


def remembering(test: Predicate) -> Predicate:
    """The same test, made once for each label. This is twice as fast as `lru_cache`."""

    class Answers(dict[str, Any]):
        def __missing__(self, label: str) -> Any:
            if len(self) > _MOST_REMEMBERED:
                self.clear()
            return self.setdefault(label, test(label))

    return Answers().__getitem__


def every(parts: list[Pattern]) -> Pattern:
    return parts[0] if len(parts) == 1 else All(*parts)


def either(parts: list[Pattern]) -> Pattern:
    return parts[0] if len(parts) == 1 else Either(*parts)
