"""What the tests of each release share. Like them, it must not change to suit the product."""

from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"
DATA = Path(__file__).parents[1] / "examples" / "data"

TEXT = "Foxes hunt in winter."
FORMS = ["Foxes", "hunt", "in", "winter", "."]
GOLD = """# text = Foxes hunt in winter.
1\tFoxes\tfox\tNOUN\tNNS\tNumber=Plur\t2\tnsubj\t2:nsubj\t_
2\thunt\thunt\tVERB\tVBP\t_\t0\troot\t_\t_
3\tin\tin\tADP\tIN\t_\t4\tcase\t_\t_
4\twinter\twinter\tNOUN\tNN\t_\t2\tobl:tmod\t_\tSpaceAfter=No
5\t.\t.\tPUNCT\t.\t_\t2\tpunct\t_\t_

"""
TREE = "(TOP (S (NP (NNS Foxes)) (VP (VBP hunt) (PP (IN in) (NP (NN winter)))) (. .)))\n"
FILES = {
    "gold.conllu": GOLD,
    "wrong.conllu": GOLD.replace("2\tpunct", "4\tpunct").replace("obl:tmod", "obl"),
    "gold.mrg": TREE,
    "wrong.mrg": TREE.replace("(PP", "(NP"),
    "text.txt": TEXT,
    "rules.prm": "LABELED 0\n",
}


def forms(sentence):
    return [word.form for word in sentence.words]


def heads(sentence):
    return [word.head for word in sentence.words]


def members(thing, names):
    return [getattr(thing, name) for name in names.split()]
