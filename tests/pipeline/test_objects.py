import random

import pytest

from treeshift.batches.batch import Batch
from treeshift.formats import conll
from treeshift.formats.blocks import Block
from treeshift.stages.document import Document, ParseOptions

BLANKS = "\t_" * 8


def random_sentence(chance):
    lines = ["# a = é", "#"][: chance.randrange(3)]
    length = chance.choice([1, 2, 12, 120])
    for number in range(1, length + 1):
        if number % 2 and number < length and chance.random() < 0.2:
            lines.append(f"{number}-{number + 1}\tab{BLANKS}")
        lines.append(f"{number}\tw{number}\tl\tU\tX\tF=1\t_\t_\t0:x\tM")
        if chance.random() < 0.3:
            lines.append(chance.choice([f"{number}.1\tempty{BLANKS}", "#"]))
    return "\n".join(lines) + "\n\n"


@pytest.mark.parametrize("seed", range(20))
def test_objects_made_by_column_are_those_that_the_reader_makes(seed):
    chance = random.Random(seed)
    text = "".join(random_sentence(chance) for _ in range(seed % 5))
    document = Document(
        ParseOptions(), block=Block(data=b"", format="conllu", source="file", line=7)
    )
    document.set_words(Batch.scan(text.encode()))
    made = document.sentences()
    read = list(conll.read(text, "file", 7, False, None, None))
    assert made == read
    assert [each.line for each in made] == [each.line for each in read]
