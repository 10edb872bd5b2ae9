"""Variations on a treebank's sentences, with what people write often and treebanks hold seldom."""

import random
import re
from collections.abc import Callable, Sequence

from treeshift.stages.tokenizer.gold_text import Token

Tokens = list[Token]
Paragraph = list[Tokens]

_PAIRS = [pair.split() for pair in ('" "', '" "', '" "', "' '", "( )", "[ ]", "** **", "` `")]
_FEWEST = 200
"""A tiny treebank is varied many times over, since it lacks most kinds of mark."""

_SIZES = (1, 2, 2, 3, 4, 6, 10)
_NEAR = 12
"""The sentences of a paragraph are drawn from so many in a row, which share a style."""

_DOTTED, _DOTTED_SHARE = re.compile(r"\w\.$"), 0.1
_CASES: dict[Callable[[str], str], float] = {str: 8, str.lower: 1.5, str.upper: 0.2}

# Tokens are parted by a space, or by `|` where they touch. Each 0 is any digit.
_CITATIONS = "[|0|]", "[|10|]", "[|0|]|[|20|]", "[|0|,|10|]", "[|0|-|0|]", "[|a|]", "[|note 0|]"
_FOOTNOTES = "0", "0", "0", "10", "10", "20", "00", *"¹²³⁴⁵⁶⁷⁸⁹", "*", "†"
_ITEMS = "0|)", "(|0|)", "(|a|)", "b|)", "(|ii|)", "0.0", "0.0.0", "-", "*"
_NUMBERS = "0", "00", "000", "1900", "'00"
_PATH_STARTS = "C:\\", "D:\\", "\\\\", "/", "/", "~/", "./", "www.a.org/"
_ORDINALS = "0.", "0.", "0.", "10.", "20.", "00.", "II.", "IV.", "VIII.", "XIX.", "XX.", "XXI."
_ABBREVIATED = "ca.", "vol.", "Ch.", "Fig."
_PAUSES = "--", "--", "...", ",", ";"


def variations(sentences: Sequence[Tokens], share: float, chance: random.Random) -> list[Paragraph]:
    """Paragraphs with a random `share` of the sentences, in another case or otherwise changed.

    Sentences with an ordinal or an abbreviation inside are drawn more often, with other ordinals.
    """
    dotted = [each for each in sentences if any(_DOTTED.search(t.form) for t in each[1:-1])]
    varied, wanted = [], max(round(share * len(sentences)), _FEWEST)
    while wanted > 0:
        start = chance.randrange(len(sentences))
        near = sentences[max(start - _NEAR // 2, 0) : start + _NEAR // 2]
        (recased,) = chance.choices(list(_CASES), list(_CASES.values()))
        paragraph = []
        for tokens in chance.choices(near, k=chance.choice(_SIZES)):
            if dotted and chance.random() < _DOTTED_SHARE:
                tokens = [_renumbered(token, chance) for token in chance.choice(dotted)]
            if recased is str:
                for change in chance.choices(list(_CHANGES), list(_CHANGES.values()), k=2):
                    tokens = change(tokens, chance)
            else:  # It is not changed too, or `12. owls` would be both an ordinal and an end.
                tokens = [token.respelt(recased) for token in tokens]
            paragraph.append(tokens)
        varied.append(paragraph)
        wanted -= len(paragraph)
    return varied


def _renumbered(token: Token, chance: random.Random) -> Token:
    if not re.fullmatch(r"(?:\d\d?|[IVX]{2,})\.", token.form):
        return token
    return _drawn(_ORDINALS, chance)[0]._replace(has_space=token.has_space)


def _drawn(patterns: Sequence[str], chance: random.Random) -> Tokens:
    text = re.sub("0", lambda _: chance.choice("0123456789"), chance.choice(patterns)) + " "
    return [Token.single(form, gap == " ") for form, gap in re.findall(r"([^| ]+)([| ])", text)]


def _glued(tokens: Tokens, marks: Tokens) -> Tokens:
    """With marks that follow the last token directly, and take its space."""
    last_token = tokens[-1]._replace(has_space=False)
    last_mark = marks[-1]._replace(has_space=tokens[-1].has_space)
    return [*tokens[:-1], last_token, *marks[:-1], last_mark]


def _gaps(tokens: Tokens) -> list[int]:
    """The places of the spaces between two words."""
    return [
        place
        for place in range(1, len(tokens))
        if tokens[place - 1].has_space and (tokens[place - 1].form + tokens[place].form).isalnum()
    ]


def _inside(change: Callable[[Tokens, Tokens, random.Random], Tokens]) -> Callable[..., Tokens]:
    """A change to a sentence, from one that is given the tokens before and after a random gap."""

    def changed(tokens: Tokens, chance: random.Random) -> Tokens:
        if not (gaps := _gaps(tokens)):
            return tokens
        gap = chance.choice(gaps)
        return change(tokens[:gap], tokens[gap:], chance)

    return changed


def _enclosed(tokens: Tokens, chance: random.Random, pair: Sequence[str] = ()) -> Tokens:
    opening, closing = (Token.single(mark, False) for mark in pair or chance.choice(_PAIRS))
    return _glued([opening, *tokens], [closing])


def _partly_enclosed(before: Tokens, after: Tokens, chance: random.Random) -> Tokens:
    size = chance.randint(1, 3)
    return before + _enclosed(after[:size], chance) + after[size:]


def _interrupted(before: Tokens, after: Tokens, chance: random.Random) -> Tokens:
    if chance.random() < 0.15:
        return before + _drawn([". . .", "..."], chance) + after
    *before, mark = _glued(before, _drawn(_PAUSES, chance))
    return [*before, mark._replace(has_space=len(mark.form) == 1), *after]


def _with_insertion(before: Tokens, after: Tokens, chance: random.Random) -> Tokens:
    """Put in a citation, an abbreviation, a number, or an aside of its own words."""
    aside = before[: chance.randint(1, 6)]
    aside = _glued(aside, _drawn(".?!", chance)) if chance.random() < 0.4 else aside
    aside[-1] = aside[-1]._replace(has_space=True)
    marks = _drawn([*_CITATIONS, *_ABBREVIATED, "(|0|)", "(|a|)", "'00", "'00"], chance)
    return before + chance.choice([marks, _enclosed(aside, chance, "()")]) + after


def _with_path(before: Tokens, after: Tokens, chance: random.Random) -> Tokens:
    start, case = chance.choice(_PATH_STARTS), chance.choice([str.lower, str.title])
    folders = chance.choices([case(before[-1].form), case(after[0].form)], k=chance.randint(2, 3))
    path = start + start[-1].join(folders) + chance.choice(["", "", ".txt"])
    return [*before, Token.single(path, True), *after]


def _reported(before: Tokens, after: Tokens, chance: random.Random) -> Tokens:
    """As in `"Why?" she asked`."""
    if after[0].form[0].isupper():
        return before + after
    return _enclosed(_glued(before, _drawn("??!!.", chance)), chance, '""') + after


def _with_title(before: Tokens, after: Tokens, chance: random.Random) -> Tokens:
    """As in `We saw Help! at the cinema`. In careless writing, a sentence would end there."""
    if after[0].form[0].isupper() or not before[0].form.istitle() or after[-1].form != ".":
        return before + after
    return _glued([*before[:-1], before[-1].respelt(str.capitalize)], _drawn("!!?", chance)) + after


def _ending_in_number(tokens: Tokens, chance: random.Random) -> Tokens:
    if len(tokens) < 4 or tokens[-1].form.isalnum() or len(tokens) - 2 not in _gaps(tokens):
        return tokens
    (number,) = _drawn(_NUMBERS, chance)
    return [*tokens[:-2], number._replace(has_space=tokens[-2].has_space), tokens[-1]]


def _cited(tokens: Tokens, chance: random.Random) -> Tokens:
    if len(tokens) < 2 or tokens[-1].form.isalnum():
        return tokens
    is_clear = tokens[-1].has_space and not tokens[-2].form[-1].isdigit()  # Unlike `in 1932.7`.
    marks = _CITATIONS + _FOOTNOTES if is_clear else _CITATIONS
    return _glued(tokens, _drawn(marks, chance))


_CHANGES: dict[Callable[[Tokens, random.Random], Tokens], float] = {
    lambda tokens, _: tokens: 9,
    lambda tokens, chance: _drawn(_ITEMS, chance) + tokens: 0.4,
    _enclosed: 1.5,
    _inside(_partly_enclosed): 1.5,
    _inside(_interrupted): 1,
    _inside(_with_insertion): 1,
    _inside(_with_path): 0.5,
    _inside(_reported): 0.5,
    _inside(_with_title): 0.15,
    _ending_in_number: 1,
    _cited: 0.8,
}
"""Each with its weight."""
