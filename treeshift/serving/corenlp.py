"""CoreNLP's protocol."""

import ast
import json
import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain
from typing import Any
from urllib.parse import unquote_to_bytes

from starlette.responses import PlainTextResponse, Response

from treeshift import Sentence, UsageError, Word
from treeshift.serving.calls import FORM, Call, Job, conllu, unsupported
from treeshift.serving.models import Models

_MOST_CHARACTERS = 100_000
_TREES = {"depparse": "dependencies", "parse": "constituents"}
_SUPPORTED = {
    "annotators": ("tokenize", "ssplit", "mwt", "pos", "lemma", *_TREES),
    "outputFormat": ("json", "conllu"),
    "inputFormat": ("text",),
}


def annotate(models: Models, call: Call) -> Job:
    asked = _properties(call.parameters(with_form=False))
    for key, supported in _SUPPORTED.items():
        for name in re.findall(r"[\w.]+", asked.get(key, "").lower()):
            if name not in supported:
                raise unsupported(key, name, supported)
    name = asked.get("model") or asked.get("pipelineLanguage", "")
    model = models.find("" if name.lower() in ("en", "english") and name not in models else name)
    wanted = set(re.findall(r"\w+", asked.get("annotators", "").lower()))
    trees = {_TREES[each] for each in wanted & set(_TREES)}
    if "parse" in wanted or not wanted:  # CoreNLP's `parse` gives dependencies too.
        trees |= model.trees
    options = model.options_for(trees, tags=bool(wanted & {"pos", "lemma"}))
    options["enhanced"] = "dependencies" in trees and "enhanced" in model.stages
    switches = {key for key, value in asked.items() if value.lower() == "true"}
    if len(text := _text(call)) > _MOST_CHARACTERS:
        raise UsageError(f"the text is over the limit of {_MOST_CHARACTERS:,} characters")
    given: Any = re.sub(r"[\r\n]", " ", text) if "ssplit.isOneSentence" in switches else text
    by_line = bool(switches & {"ssplit.isOneSentence", "ssplit.eolonly"})
    if "tokenize.whitespace" in switches:
        given = _split_at_spaces(given, by_line)
    else:
        options["format"] = "lines" if by_line else "text"

    def reply(sentences: list[Sentence]) -> Response:
        if "conllu" in asked.get("outputFormat", "").lower():
            return PlainTextResponse(conllu(sentences))
        # One call of `dumps` for a long document would keep the event loop from running.
        each = map(json.dumps, _described(sentences, text, "tokenize.codepoint" in switches))
        return Response(f'{{"sentences": [{", ".join(each)}]}}', media_type="application/json")

    return Job(model.parser, options, given, reply)


def _properties(parameters: dict[str, str]) -> dict[str, str]:
    """They are JSON or, from most clients, a Python dict, which is read and never run."""
    typed = parameters.get("properties") or parameters.get("props") or "{}"
    for read in (json.loads, ast.literal_eval):
        try:
            return parameters | {key: str(value) for key, value in read(typed.strip()).items()}
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
            continue
    raise UsageError("`properties` must be a JSON object or a Python dict")


def _text(call: Call) -> str:
    """Clients call plain text a form too. What has white space in it was not URL-encoded."""
    if call.content_type.lower().startswith("multipart/"):
        raise UsageError("send the text itself as the body, as with `curl --data-binary @FILE`")
    is_form = not call.content_type or call.content_type.lower().startswith(FORM)
    if is_form and len(call.body.split(maxsplit=1)) == 1:
        return call.decoded(unquote_to_bytes(call.body.replace(b"+", b" ")))
    return call.decoded(call.body)


def _split_at_spaces(text: str, by_line: bool) -> list[Sentence]:
    """A sentence ends with its line, or else at a blank line or a word such as `.` or `?!`."""
    sentences: list[list[Word]] = [[]]
    for found in re.finditer(r"([\S\xa0]+)(\s*)", text):
        form, breaks = found[1], found[2].count("\n")
        sentences[-1].append(Word(form, offsets=found.span(1)))
        if breaks if by_line else breaks > 1 or not form.strip(".!?"):
            sentences.append([])
    return [Sentence(words) for words in sentences if words]


def _described(sentences: list[Sentence], text: str, codepoints: bool) -> Iterator[dict[str, Any]]:
    astral = [found.start() for found in re.finditer("[\U00010000-\U0010ffff]", text)]
    spans = [word.offsets or (0, 0) for sentence in sentences for word in sentence.words]
    edges = [0, *chain.from_iterable(spans), len(text)]
    places = (edges[at : at + 4] for at in range(0, len(edges), 2))
    for index, sentence in enumerate(sentences):
        tokens = []
        for word, (before, start, end, after) in zip(sentence.words, places, strict=False):
            token = {
                "index": word.id,
                "word": word.form.replace(" ", "\xa0"),  # Clients split rows at spaces.
                "originalText": text[start:end],
                "characterOffsetBegin": start + bisect_left(astral, start),
                "characterOffsetEnd": end + bisect_left(astral, end),
                "before": text[before:start],
                "after": text[end:after],
            }
            if word.tag != "_":
                lemma = word.form if word.lemma == "_" else word.lemma
                token |= {"pos": word.tag, "lemma": lemma.replace(" ", "\xa0")}
            if codepoints:
                token |= {"codepointOffsetBegin": start, "codepointOffsetEnd": end}
            tokens.append(token)
        yield {"index": index, **_trees(sentence), "tokens": tokens}


def _trees(sentence: Sentence) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if sentence.tree:
        found["parse"] = str(sentence.tree).replace("(TOP", "(ROOT", 1)
    words = sentence.words
    if roots := [_edge(None, word, "ROOT") for word in words if word.head == 0]:
        found["basicDependencies"] = roots + [_edge(w.parent, w, w.deprel) for w in words if w.head]
    if words[0].deps != "_":
        edges = [_edge(head, w, label) for w in words for head, label in w.enhanced_parents]
        found["enhancedDependencies"] = found["enhancedPlusPlusDependencies"] = roots + edges
    return found


def _edge(head: Word | None, word: Word, label: str) -> dict[str, Any]:
    return {
        "dep": label,
        "governor": head.id if head else 0,
        "governorGloss": head.form if head else "ROOT",
        "dependent": word.id,
        "dependentGloss": word.form,
    }
