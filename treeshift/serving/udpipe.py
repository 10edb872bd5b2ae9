"""UDPipe's protocol."""

import io
import re
import unicodedata
from collections.abc import Callable

from starlette.responses import JSONResponse, Response

import treeshift
from treeshift import InputError, Sentence, UsageError
from treeshift.serving.calls import Call, Job, conllu, unsupported
from treeshift.serving.models import Models

# Of each format that has only words: what parts its sentences, and what a word is.
_INPUTS = {"horizontal": (r"\n", r"[^ \t]+"), "vertical": (r"\n\s*\n", r"(?m)^[^\t\n]*[^ \t\n]")}
_OUTPUTS: dict[str, Callable[[Sentence], str]] = {
    "conllu": lambda each: conllu([each]),
    "horizontal": lambda each: " ".join(w.form.replace(" ", "\xa0") for w in each.words) + "\n",
    "vertical": lambda each: "".join(f"{word.form}\n" for word in each.words) + "\n",
    "plaintext": lambda each: f"{each.text}\n",
}


def list_models(models: Models) -> Response:
    names = {"splitter": "tokenizer", "tagger": "tagger", "parser": "parser"}
    stages = {name: [names[s] for s in names if s in each.stages] for name, each in models.items()}
    return JSONResponse({"models": stages, "default_model": models.find("").name})


def process(models: Models, call: Call) -> Job:
    asked = call.parameters(with_form=True)
    if "data" not in asked:
        raise UsageError("the parameter `data` is missing; send it in the query or in a form")
    model = models.find(asked.get("model", ""))
    # In pieces, since sorting a run of accents takes time as the square of its length.
    data = re.sub(r"\S{1,500}", lambda run: unicodedata.normalize("NFC", run[0]), asked["data"])
    output, _, style = (asked.get("output") or "conllu").partition("=")
    if output not in _OUTPUTS:
        raise unsupported("output", output, _OUTPUTS)
    tags, parses = (asked.get(stage, "none") != "none" for stage in ("tagger", "parser"))
    options = model.options_for({"dependencies"} if parses else set(), tags)
    settings = {each.partition("=")[0] for each in asked.get("tokenizer", "").split(";")}
    given: str | list[Sentence] = data
    if "tokenizer" in asked:
        options["format"] = "lines" if "presegmented" in settings else "text"
        options["offsets"] = "ranges" in settings
    else:
        given, options["retag"] = _read(data, asked.get("input") or "conllu"), tags

    def reply(sentences: list[Sentence]) -> Response:
        result = "".join(map(_OUTPUTS[output], sentences))
        if output == "conllu" and "normalized_spaces" in settings:
            result = re.sub(
                r"\tSpacesAfter=[^|\n]*(\|)?", lambda m: "\t" if m[1] else "\t_", result
            )
        elif output == "plaintext" and "tokenizer" in asked and style != "normalized_spaces":
            result = data
        return JSONResponse({"model": model.name, "acknowledgements": [], "result": result})

    return Job(model.parser, options, given, reply)


def _read(data: str, format: str) -> list[Sentence]:
    if format == "conllu":
        stream = io.StringIO(data)
        stream.name = "data"
        try:
            return list(treeshift.read(stream, format))
        except InputError:
            if "\t" in data:
                raise
            raise UsageError("`data` is not CoNLL-U; for running text, add `tokenizer=`") from None
    if format not in _INPUTS:
        raise unsupported("input", format, ["conllu", *_INPUTS])
    end, word = _INPUTS[format]
    data = re.sub(r"\r\n?", "\n", data.removeprefix("\ufeff"))
    found = (re.findall(word, each) for each in re.split(end, data) if each.strip())
    sentences = [Sentence.from_words(w.replace("\xa0", " ") for w in each) for each in found]
    for number, sentence in enumerate(sentences, 1):
        sentence.other_lines.append((0, f"# sent_id = {number}"))
    return sentences
