"""Requests to the server: a protocol, a query, a content type and a body, parted by byte 1."""

import functools
import json
from urllib.parse import urlencode

from fuzz.common import refusal_allowed, treebank
from treeshift.serving import corenlp, page, udpipe
from treeshift.serving.calls import FORM, Call, conllu
from treeshift.serving.lanes import respond
from treeshift.serving.models import Models

READERS = (udpipe.process, corenlp.annotate, page.show)
TEXT = "Owls don't sleep 😀.\r\nMice (do) hide ."
MULTIPART = (
    '--b\r\nContent-Disposition: form-data; name="data"; filename="a"\r\n\r\nOwls hunt.\r\n'
    '--b\r\nContent-Disposition: form-data; name="tokenizer"\r\n\r\n\r\n--b--\r\n'
)


@functools.cache
def models():
    served = Models([])
    served.find("").warm()
    return served


def seeds():
    sentence = urlencode({"data": conllu(treebank("dependencies", 1))})
    requests = [
        (0, "tokenizer=ranges;normalized_spaces&tagger&parser", FORM, f"data={TEXT}"),
        (0, "input=horizontal&output=vertical&tagger", FORM, f"data={TEXT}"),
        (0, "input=vertical&parser&model=compact", "", f"data={TEXT}"),
        (0, "parser&tagger", FORM, sentence),
        (0, "output=plaintext", 'multipart/form-data; boundary="b"', MULTIPART),
        (1, 'properties={"annotators": "pos,parse", "ssplit.eolonly": true}', "text/plain", TEXT),
        (1, "props={'tokenize.whitespace': True}", "text/plain; charset=utf-8", TEXT),
        (1, "outputFormat=conllu&annotators=depparse", FORM, "Owls+hunt%2E"),
        (2, "pattern=NP<NNS", FORM, f"text={TEXT}"),
    ]
    return [f"{reader}\1{query}\1{kind}\1{body}".encode() for reader, query, kind, body in requests]


def check(data):
    """A request is refused, or gets JSON or CoNLL-U."""
    reader, query, kind, body = [*data.split(b"\1", 3), b"", b"", b""][:4]
    call = Call(query, kind.decode("latin-1"), body)
    with refusal_allowed():
        (response,) = respond([READERS[sum(reader) % len(READERS)](models(), call)])
        if response.media_type == "application/json":
            assert json.loads(response.body).keys() & {"result", "sentences"}
        else:
            assert not response.body or response.body.endswith(b"\n\n")
