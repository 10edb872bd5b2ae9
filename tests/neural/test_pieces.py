"""Which word pieces a model keeps, and which of them stand for a word."""

import json
from dataclasses import replace

import pytest
from tokenizers import Tokenizer, models, pre_tokenizers

from treeshift.neural.pieces import Vocabulary, pruned

LETTERS = list("owlsсовы鳥.")


def sentence_pieces():
    pieces = ["<unk>", "<s>", "▁сов", "▁", "▁owl", "▁low", *LETTERS]
    tokenizer = Tokenizer(models.Unigram([(piece, -1.0) for piece in pieces], 0))
    tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
    tokenizer.add_special_tokens(["<unk>", "<s>"])
    return Vocabulary(tokenizer.to_str(), [1], [], 0, 20)


def word_pieces():
    pieces = ["сов", "[UNK]", "[CLS]", "owl", "low", *LETTERS, *(f"##{each}" for each in LETTERS)]
    tokenizer = Tokenizer(models.WordPiece({piece: n for n, piece in enumerate(pieces)}))
    tokenizer.pre_tokenizer = pre_tokenizers.Whitespace()
    tokenizer.add_special_tokens(["[UNK]", "[CLS]"])
    return Vocabulary(tokenizer.to_str(), [2], [], 1, 20)


@pytest.mark.parametrize("make", [sentence_pieces, word_pieces])
def test_pruning_changes_no_word_of_the_script_and_can_still_spell_others(make):
    whole = make()
    smaller, kept = pruned(whole, {"owls"})
    assert len(kept) == len(json.loads(whole.definition)["model"]["vocab"]) - 1
    for word in ("owls", "lows", "slow.", "?"):
        assert [kept[piece] for piece in smaller.spell(word)[0]] == whole.spell(word)[0]
    assert [kept[piece] for piece in smaller.opening] == whole.opening
    foreign = smaller.spell("совы")[0]
    assert len(foreign) == 4
    assert smaller.unknown not in foreign


def test_a_bare_space_is_left_out_except_in_older_models():
    vocabulary = sentence_pieces()
    space, bird = replace(vocabulary, drops_spaces=False).spell("鳥")[0]
    assert space == 3
    assert vocabulary.spell("鳥")[0] == [bird]
    assert vocabulary.spell("owl")[0] == [4]
