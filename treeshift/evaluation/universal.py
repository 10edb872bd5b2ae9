"""The inventories of Universal Dependencies that the CoNLL 2018 metrics rest on."""

from functools import lru_cache


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


FUNCTION_RELATIONS = _names("aux case cc clf cop det mark")
CONTENT_RELATIONS = _names(
    "acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed "
    "flat goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative "
    "xcomp"
)
_FEATURES = _names(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice"
)


@lru_cache(maxsize=4096)
def universal_features(feats: str) -> tuple[str, ...]:
    """The universal features of a FEATS column, in a fixed order."""
    return tuple(sorted(pair for pair in feats.split("|") if pair.partition("=")[0] in _FEATURES))
