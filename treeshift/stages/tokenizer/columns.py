"""The tokenizer's working columns, by the names that its feature templates use."""

from treeshift.batches.batch import WorkingColumns

JOINT_COLUMNS = WorkingColumns(
    "text_before text_after to_space atom_before atom_after next_atom "
    "known_before known_after known_across scripts"
)
TEXT_BEFORE, TEXT_AFTER, TO_SPACE, ATOM_BEFORE, ATOM_AFTER, NEXT_ATOM = JOINT_COLUMNS.numbers[:6]
KNOWN_BEFORE, KNOWN_AFTER, KNOWN_ACROSS, SCRIPTS = JOINT_COLUMNS.numbers[6:]

TOKEN_COLUMNS = WorkingColumns("space_after opens closes paragraph stop closer stretch style")
SPACE_AFTER, OPENS, CLOSES, PARAGRAPH, STOP, CLOSER, STRETCH, STYLE = TOKEN_COLUMNS.numbers

# Released models and recipes know some of them by the names of CoNLL-U's columns.
JOINT_COLUMNS.update(lemma=TEXT_AFTER, upos=ATOM_BEFORE, xpos=ATOM_AFTER, feats=NEXT_ATOM)
TOKEN_COLUMNS.update(lemma=SPACE_AFTER, upos=OPENS, feats=CLOSES)
