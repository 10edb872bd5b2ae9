"""Dropping the word pieces that a language cannot need. They are most of a multilingual encoder."""

import json
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from treeshift.batches.characters import script_of
from treeshift.neural.pieces import Vocabulary

_LEAST_SHARE = 0.03
"""Of a treebank's letters. A rarer script is that of a few foreign names."""


def pruned(vocabulary: Vocabulary, words: Collection[str]) -> tuple[Vocabulary, list[int]] | None:
    """Keep the pieces in the scripts of some words, and list their old numbers.

    Pieces of one letter stay too, so that a word in any other script can still be spelt.
    """
    definition = json.loads(vocabulary.definition)
    model, added = definition["model"], definition["added_tokens"]
    if model["type"] == "Unigram":
        texts = [text for text, _ in model["vocab"]]
    elif model["type"] == "WordPiece":
        texts = sorted(model["vocab"], key=model["vocab"].get)
    else:  # Pieces that are merged from bytes have no script.
        return None
    counts = Counter(map(script_of, filter(str.isalpha, "".join(words))))
    scripts = {script for script, count in counts.items() if count >= _LEAST_SHARE * counts.total()}
    wanted = {piece for word in words for piece in vocabulary.spell(word)[0]}
    wanted |= {vocabulary.unknown, *(token["id"] for token in added)}
    for piece, text in enumerate(texts):
        letters = list(filter(str.isalpha, text))
        if len(letters) <= 1 or scripts.issuperset(map(script_of, letters)):
            wanted.add(piece)
    numbers = {old: new for new, old in enumerate(sorted(wanted))}
    kept = [old for old in numbers if old < len(texts)]
    if model["type"] == "Unigram":
        model |= {"vocab": [model["vocab"][old] for old in kept]}
        model["unk_id"] = numbers.get(model["unk_id"])
    else:
        model["vocab"] = {texts[old]: numbers[old] for old in kept}
    for token in added:
        token["id"] = numbers[token["id"]]
    smaller = replace(
        vocabulary,
        definition=json.dumps(definition | {"post_processor": None}, ensure_ascii=False),
        opening=[numbers[piece] for piece in vocabulary.opening],
        closing=[numbers[piece] for piece in vocabulary.closing],
        unknown=numbers[vocabulary.unknown],
    )
    return smaller, list(numbers)
