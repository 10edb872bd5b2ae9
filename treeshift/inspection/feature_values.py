"""The values of features in words. Models keep only numbers, so these come from the sentence."""

from treeshift.batches.batch import COLUMN_NAMES
from treeshift.features.attributes import TAG, Attribute, View
from treeshift.features.language import Node
from treeshift.features.lexicon import UNKNOWN
from treeshift.features.program import assign_slots
from treeshift.inspection.walk import Walk
from treeshift.parsing import stepping
from treeshift.trees.word import BLANK, Word

_NAMES = {column: name for name, column in COLUMN_NAMES.items()} | {TAG: "tag"}
_MISSING = "-"


def describe_features(walk: Walk, state: int, question: int) -> dict[str, str]:
    templates = walk.design.features.templates(question)
    walk.do(stepping.KEYS, state, question)
    values = {node: int(walk.work.slots[slot]) for node, slot in assign_slots(templates).items()}
    return {
        template.text: " + ".join(_describe(atom, values, walk) for atom in template.atoms)
        for template in templates
    }


def _describe(node: Node, values: dict[Node, int], walk: Walk) -> str:
    value = values[node]
    if node.operation == "either":
        first, second = node.operands
        return _describe(first if values[first] else second, values, walk)
    if node.operation == "field" and node.is_label:
        return walk.labels[value].replace("\t", "^") or _MISSING
    if not isinstance(node.detail, tuple):
        return str(value)
    position = values[node.operands[0]]
    if not position:
        return _MISSING
    word = walk.sentence.words[position - 1]
    text = "/".join(_attribute(word, attribute, value) for attribute in node.detail)
    is_counted = node.detail[0].view in (View.COUNT, View.ODD)
    return f"{text} (unknown)" if value == UNKNOWN and not is_counted else text


def _attribute(word: Word, attribute: Attribute, value: int) -> str:
    text: str = getattr(word, _NAMES[attribute.column])
    text = text[: attribute.cut] if attribute.cut > 0 else text[attribute.cut :]
    match attribute.view:
        case View.EXACT:
            return text
        case View.LOWER:
            return text.lower()
        case View.LENGTH:
            return str(len(text))
        case View.FEATURE:
            pairs = (feature.partition("=") for feature in text.split("|"))
            return next((found for name, _, found in pairs if name == attribute.argument), BLANK)
        case View.HAS:
            return "no" if set(text).isdisjoint(attribute.argument) else "yes"
        case View.COUNT | View.ODD:
            return str(value)
    return f"as in {text!r}"
