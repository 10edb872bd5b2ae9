"""What the page asks for: a text's trees as pictures, its CoNLL-U, and a pattern's matches."""

from starlette.responses import JSONResponse, Response

import treeshift
from treeshift import Sentence, UsageError, draw
from treeshift.serving.calls import Call, conllu
from treeshift.serving.models import Models

_MOST_CHARACTERS, _PATTERN_SECONDS = 10_000, 2


def show(models: Models, call: Call) -> Response:
    asked = call.parameters(with_form=True)
    model, text = models.find(asked.get("model", "")), asked.get("text", "")
    if len(text) > _MOST_CHARACTERS:
        raise UsageError(f"the page draws up to {_MOST_CHARACTERS:,} characters at a time")
    with treeshift.held_warnings() as warnings:
        (sentences,) = model.parser.pipe([text], **model.options_for(model.trees))
    spans: dict[int, list[tuple[int, int]]] = {id(each): [] for each in sentences}
    if pattern := asked.get("pattern", "").strip():
        for match in treeshift.search(pattern, sentences, timeout=_PATTERN_SECONDS):
            spans[id(match.sentence)].append((match.start, match.end))
    shown = [
        {
            "text": each.text,
            "words": [word.form for word in each.words],
            "matches": spans[id(each)],
            "dependencies": "dependencies" in model.trees and draw(Sentence(each.words), "svg"),
            "constituents": each.tree and draw(each, "svg"),
        }
        for each in sentences
    ]
    return JSONResponse({"sentences": shown, "conllu": conllu(sentences), "warnings": warnings})
