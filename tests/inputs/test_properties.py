"""The fuzz targets, on seeded random changes to their seeds."""

import random

import pytest

from fuzz import http, models, patterns, readers, settings

pytestmark = pytest.mark.filterwarnings("ignore::treeshift.TreeshiftWarning")

PIECES = [
    piece.encode()
    for piece in (
        *"\t\n\r _#-.0129()/\\=+,:[]\"'*|e",
        "\n\n",
        "9" * 400,
        "\u0301",
        "\u2028",
        "\ufeff",
    )
]


def changed(data, chance):
    """The first two bytes are kept, since they choose what is tested."""
    data = bytearray(data)
    for _ in range(chance.choice((1, 1, 2, 4))):
        start, other = (chance.randint(2, max(len(data), 2)) for _ in range(2))
        piece = chance.choice((b"", data[other : other + 9], *chance.sample(PIECES, 3)))
        data[start : start + chance.choice((0, 1, 1, 5))] = piece
    return bytes(data)


@pytest.mark.parametrize(
    ("target", "rounds"), [(readers, 6), (settings, 30), (patterns, 300), (http, 20)]
)
def test_changed_files_are_used_rightly_or_refused(target, rounds):
    chance = random.Random(0)
    for seed in target.seeds():
        target.check(seed)
        for _ in range(rounds):
            target.check(changed(seed, chance))


@pytest.mark.parametrize("model", range(len(models.RECIPES)))
def test_a_changed_model_is_refused_or_parses_safely(model):
    chance = random.Random(model)
    for size in (0, *[48] * 8):
        models.check(bytes([0, model]) + chance.randbytes(size))
