"""Silver in the conventions of another treebank. A dash is tagged `,` in EWT, but `:` in MASC."""

from collections import Counter, defaultdict

_LEAST_SEEN = 10
_QUOTES = ("``", "''")
"""These are kept. MASC mostly has one tag for both, which tells a user less."""


def converted(silver, treebank, tagger):
    """`tagger` follows the silver's conventions, and shows what each becomes in `treebank`."""
    seen = defaultdict(Counter)
    for gold, tagged in zip(treebank, tagger.parse(treebank, retag=True), strict=True):
        for right, word in zip(gold.words, tagged.words, strict=True):
            seen[word.form.lower(), word.xpos][right.xpos] += 1
    usual = {
        key: max(tags, key=tags.get) for key, tags in seen.items() if tags.total() >= _LEAST_SEEN
    }
    for sentence in silver:
        for word in sentence.words:
            if word.xpos not in _QUOTES:
                word.xpos = usual.get((word.form.lower(), word.xpos), word.xpos)
        yield sentence
