"""How well a model finds the sentences and words of dev text.

python -m benchmarks.sentences [MODEL]
"""

import itertools
import json
import sys

import treeshift
from benchmarks.measure import treebank
from treeshift.stages.tokenizer.gold_text import running_text


def craft_f1(parser):
    """A sentence is right if both its ends are. They are counted without white space."""
    right = total = 0
    for line in treebank("craft-sentences-dev.jsonl").read_text("utf-8").splitlines():
        article = json.loads(line)
        sentences = parser.parse(article["text"], until="words")
        ends = itertools.accumulate(len("".join(each.text.split())) for each in sentences)
        gold, found = (set(itertools.pairwise([0, *each])) for each in (article["ends"], ends))
        right += len(gold & found)
        total += len(gold) + len(found)
    return 200 * right / total


if __name__ == "__main__":
    parser = treeshift.load(*sys.argv[1:])
    print(f"CRAFT's articles: sentences {craft_f1(parser):.1f}")
    gold = list(treeshift.read(treebank("en_ewt-dev.conllu")))
    text = running_text(gold)
    for name, given in (("in paragraphs", text), ("as one paragraph", text.replace("\n\n", " "))):
        scores = treeshift.evaluate(gold, parser.parse(given))
        print(f"EWT {name}: sentences {scores.sentences:.1f}, words {scores.words:.1f}")
