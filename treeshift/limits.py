"""Bounds far above real use, so that a runaway input is refused quickly."""

LINE_BYTES = 16 * 2**20
"""The longest line of a treebank file. Running text has no such limit."""

SENTENCE_WORDS = 100_000
NESTING = 500_000
BEAM = 1024
BEAM_WORDS = 4_000_000
"""The width of the beam times the length of a sentence, which memory grows with."""

MODEL_BYTES = 4 * 2**30
"""The size of a model once unpacked, with the tables that are built from it."""

RECORD_BYTES = 32 * 2**20
"""The text of a model: its labels, feature templates and settings."""

LABEL_CHARACTERS = 10_000
MOVES = 500_000
"""The labelled moves of one stage of a model."""

PATTERN_CHARACTERS = 10_000
PATTERN_NODES = 200
PATTERN_NESTING = 40
REGEX_SIZE = 500_000
"""The characters of a pattern's regexes, with each repeat written out."""

REGEX_SECONDS = 2
"""The time that a regex may take over one label."""

SEARCH_STEPS = 1_000_000
"""The attempts to bind a pattern's names in one sentence, which memory grows with."""
