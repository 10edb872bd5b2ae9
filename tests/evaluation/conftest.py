"""Small treebanks, written to files so that errors have lines."""

from itertools import count

import pytest


@pytest.fixture
def saved(tmp_path):
    numbers = count(1)

    def save(text, suffix=".mrg"):
        path = tmp_path / f"file{next(numbers)}{suffix}"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return save


@pytest.fixture
def conllu(saved):
    """Each argument is a sentence of words written `form/UPOS/head/label`."""

    def line(number, word):
        form, upos, head, label = word.split("/")
        return f"{number}\t{form}\t_\t{upos}\t_\t_\t{head}\t{label}\t_\t_\n"

    def save(*sentences):
        blocks = ("".join(line(*word) for word in enumerate(s.split(), 1)) for s in sentences)
        return saved("".join(block + "\n" for block in blocks), ".conllu")

    return save
