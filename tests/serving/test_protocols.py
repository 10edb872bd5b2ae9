"""UDPipe's and CoreNLP's protocols, by hand and through their real clients."""

import io
import json

import pytest
from nltk.parse.corenlp import CoreNLPDependencyParser, CoreNLPParser
from udapi.core.document import Document
from udapi.core.root import Root
from udapi.tool.udpipeonline import UDPipeOnline

import treeshift

TEXT = "Owls catch mice. They don't  sleep."


def process(client, data, **asked):
    response = client.post("/process", data={"data": data, **asked})
    assert response.status_code == 200, response.text
    return response.json()["result"]


def rows(conllu):
    return [line.split("\t") for line in conllu.splitlines() if line and line[0] != "#"]


def annotate(client, text, properties):
    return client.post(
        "/",
        params={"properties": json.dumps(properties)},
        data=text.encode(),
        headers={"Content-Type": "text/plain"},
    )


def words(response):
    return [[token["word"] for token in each["tokens"]] for each in response.json()["sentences"]]


def test_nltk_gets_constituents_tokens_and_tags(client):
    parser = CoreNLPParser(client.url, tagtype="pos")
    (tree,) = parser.raw_parse("The owl caught a mouse.")
    assert " ".join(str(tree).split()) == (
        "(ROOT (S (NP (DT The) (NN owl)) (VP (VBD caught) (NP (DT a) (NN mouse))) (. .)))"
    )
    assert len(list(parser.parse_sents([["Go", ".", "Now", "."], ["(", "Yes", ")"]]))) == 2
    assert len(list(parser.parse_text(TEXT))) == 2
    assert list(parser.tokenize("Don't (go).")) == ["Do", "n't", "(", "go", ")", "."]
    assert parser.tag(["The", "well-fed", "owl"])[::2] == [("The", "DT"), ("owl", "NN")]
    assert list(CoreNLPParser(client.url, "latin-1").tokenize("A café")) == ["A", "café"]


def test_nltk_gets_dependencies(client):
    (graph,) = CoreNLPDependencyParser(client.url).raw_parse("The owl caught a mouse.")
    assert (("caught", "VBD"), "obj", ("mouse", "NN")) in graph.triples()
    assert (graph.root["lemma"], len(graph.nodes)) == ("catch", 7)


def test_nltk_is_told_that_there_are_no_entities(client):
    with pytest.raises(Exception, match="'ner' is not supported"):
        CoreNLPParser(client.url, tagtype="ner").tag(["Ada"])


def test_udapi(client):
    udpipe, root = UDPipeOnline("compact", server=client.url), Root()
    assert udpipe.list_models()[:2] == ["compact", "dependencies-full"]
    assert udpipe.segment_text(TEXT) == ["Owls catch mice.", "They don't sleep."]
    root.text = "The owl didn't sleep."
    udpipe.tokenize_tag_parse_tree(root, ranges=True)
    assert [node.deprel for node in root.descendants][:3] == ["det", "nsubj", "aux"]
    assert root.multiword_tokens[0].misc["TokenRange"] == "8:14"
    root.descendants[1].lemma = root.descendants[1].deprel = "x"
    udpipe.tag_parse_tree(root)
    assert (root.descendants[1].lemma, root.descendants[1].deprel) == ("owl", "nsubj")
    document = Document()
    document.create_bundle().create_tree().text = TEXT
    udpipe.process_document(document, resegment=True)
    assert [len(tree.descendants) for tree in document.trees] == [4, 5]
    assert "\tNOUN\t" in udpipe.perform_request(
        {"data": "Café owls", "tokenizer": "", "tagger": ""}
    )


def test_models_are_listed_with_their_stages(client):
    listed = client.get("/models").json()
    assert listed["default_model"] == "compact"
    assert listed["models"]["compact"] == ["tokenizer", "tagger", "parser"]
    assert listed["models"]["dependencies-gold"] == ["parser"]


def test_process_gives_what_the_library_does_however_it_is_asked(client):
    written = io.StringIO()
    treeshift.write(treeshift.load().parse(TEXT), written)
    asked = {"data": TEXT, "tokenizer": "", "tagger": "", "parser": ""}
    expected = {"model": "compact", "acknowledgements": [], "result": written.getvalue()}
    assert client.get("/process?tokenizer&tagger&parser", params={"data": TEXT}).json() == expected
    assert client.post("/process", data=asked).json() == expected
    assert client.post("/process", files=asked).json() == expected


@pytest.mark.filterwarnings("ignore:the input lacks")
def test_only_the_stages_that_are_asked_for_run(client):
    assert rows(process(client, "Owls", tokenizer=""))[0][2:8] == ["_"] * 6
    tagged = rows(process(client, "The owl", tokenizer="", tagger="", parser="none"))[0]
    assert (tagged[3], tagged[6]) == ("DET", "_")
    given = "# note\n1\tThe\t_\tX\tX\t_\t_\t_\t_\tA=b\n\n"
    assert process(client, given) == given
    assert rows(process(client, given, parser=""))[0][3::3] == ["X", "0", "A=b"]
    assert rows(process(client, given, tagger=""))[0][3] == "DET"
    assert rows(process(client, given, parser="", model="dependencies-gold"))[0][6] == "0"


def test_the_options_of_the_tokenizer(client):
    lines = process(client, "Go. Now.\nand\n", tokenizer="presegmented", output="horizontal")
    assert lines == "Go . Now .\nand\n"
    spaced = rows(process(client, " 😀  cafe\u0301", tokenizer="ranges;normalized_spaces"))
    assert [row[1::8] for row in spaced] == [["😀", "TokenRange=1:2"], ["café", "TokenRange=4:8"]]
    assert rows(process(client, "a  b", tokenizer="normalized_spaces"))[0][9] == "_"
    assert process(client, TEXT, tokenizer="", output="plaintext") == TEXT
    assert process(client, "", tokenizer="", parser="") == process(client, "", parser="") == ""


def test_horizontal_and_vertical(client):
    across, down = "New\xa0York sleeps\nNo .\n", "New York\nsleeps\n\nNo\n.\n\n"
    assert process(client, f"\ufeff{across}", input="horizontal", output="vertical") == down
    for end in ("\n", "\r\n", "\r", " \n"):
        assert (
            process(client, across.replace("\n", end), input="horizontal", output="vertical")
            == down
        )
        assert (
            process(client, down.replace("\n", end), input="vertical", output="horizontal")
            == across
        )


def test_a_model_is_named_whole_or_up_to_a_hyphen_and_never_by_path(client, saved):
    def chosen(name):
        response = client.post("/process", data={"data": "", "model": name})
        return response.json()["model"] if response.ok else response.status_code

    assert chosen("dependencies") == chosen("dependencies-full") == "dependencies-full"
    assert {chosen(name) for name in ("dep", "neural", str(saved()))} == {400}
    assert annotate(client, "Hi", {"model": str(saved())}).status_code == 400


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("tokenizer", "`data` is missing"),
        ("data=a&output=matxin", "output 'matxin' is not supported"),
        ("data=a&input=xml", "input 'xml' is not supported"),
        ("data=%23%0A1%09a%0A", "data:2: "),
        ("data=Owls+hunt.&parser", "add `tokenizer=`"),
        ("data=caf%E9&tokenizer", "can't decode"),
        ("data=a%00&tokenizer", "not a character of text"),
        ("data=a&tokenizer&parser&model=constituents", "gives no dependencies"),
        ("data=a&tokenizer&parser&model=dependencies-gold", "cannot split"),
    ],
)
def test_udpipe_faults(client, body, message):
    response = client.post("/process", data=body)
    assert (response.status_code, message in response.text) == (400, True), response.text


def test_corenlp_json_has_both_trees_and_enhanced_dependencies(client):
    (sentence,) = annotate(client, "She sang and danced.", {}).json()["sentences"]
    assert sentence["parse"].startswith("(ROOT (S (NP (PRP She))")
    assert sentence["basicDependencies"][0] == {
        "dep": "ROOT",
        "governor": 0,
        "governorGloss": "ROOT",
        "dependent": 2,
        "dependentGloss": "sang",
    }
    enhanced = sentence["enhancedPlusPlusDependencies"]
    edges = {(each["governor"], each["dep"], each["dependent"]) for each in enhanced}
    assert {(0, "ROOT", 2), (4, "nsubj", 1), (2, "conj:and", 4)} <= edges
    assert sentence["enhancedDependencies"] == enhanced


def test_corenlp_leaves_out_what_was_not_computed(client):
    def keys(annotators, model="compact"):
        response = annotate(client, "Owls hunt.", {"annotators": annotators, "model": model})
        (sentence,) = response.json()["sentences"]
        return {*sentence, *sentence["tokens"][0]} & {"pos", "parse", "basicDependencies"}

    assert keys("ssplit,tokenize") == set()
    assert keys("lemma") == {"pos"}
    assert keys("depparse") == keys("", "dependencies") == {"pos", "basicDependencies"}
    assert keys("parse", "constituents") == {"pos", "parse"}


@pytest.mark.parametrize("whitespace", [False, True])
def test_offsets_count_utf_16_units(client, whitespace):
    text = " I 😀 you .\r\n\r\nWe 🦉  hunt "
    asked = {"tokenize.codepoint": True, "tokenize.whitespace": whitespace}
    sentences = annotate(client, text, asked).json()["sentences"]
    assert [each["index"] for each in sentences] == [0, 1]
    tokens, units = (
        [token for each in sentences for token in each["tokens"]],
        text.encode("utf-16-le"),
    )
    for token in tokens:
        start, end = token["characterOffsetBegin"], token["characterOffsetEnd"]
        assert units[2 * start : 2 * end].decode("utf-16-le") == token["word"]
        assert text[token["codepointOffsetBegin"] : token["codepointOffsetEnd"]] == token["word"]
    assert "".join(t["before"] + t["originalText"] for t in tokens) + tokens[-1]["after"] == text


def test_corenlp_splits_as_it_is_told(client):
    def split(*switches):
        return words(annotate(client, "It's so . We go\nnow", dict.fromkeys(switches, "true")))

    assert [len(each) for each in split("ssplit.eolonly")] == [6, 1]
    assert [len(each) for each in split("ssplit.isOneSentence")] == [7]
    assert split("tokenize.whitespace") == [["It's", "so", "."], ["We", "go", "now"]]
    assert [len(each) for each in split("tokenize.whitespace", "ssplit.eolonly")] == [5, 1]


def test_properties_are_json_a_python_dict_or_plain_parameters(client):
    typed = "{'annotators': 'depparse', 'outputFormat': 'conllu', 'pipelineLanguage': 'en'}"
    plain = {"annotators": "depparse", "outputFormat": "conllu"}
    for asked in ({"properties": typed, "annotators": "ner"}, {"props": json.dumps(plain)}, plain):
        assert rows(client.post("/", params=asked, data="Owls hunt").text)[0][1] == "Owls"


def test_properties_are_never_run(client, tmp_path):
    code = f"{{'a': open({str(tmp_path / 'made')!r}, 'w')}}"
    for typed in (code, "[1]", "{", "[" * 3000, "{[]: 1}", "-" * 3000 + "1"):
        assert client.post("/", params={"properties": typed}, data="Hi").status_code == 400
    assert not (tmp_path / "made").exists()


def test_a_body_is_url_decoded_only_if_it_can_have_been_encoded(client):
    spaces = {"tokenize.whitespace": "true"}
    assert words(client.post("/", params=spaces, data="caf%C3%A9+x")) == [["café", "x"]]
    assert words(client.post("/", params=spaces, data="1+1 %41")) == [["1+1", "%41"]]


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"annotators": "tokenize,coref"}, "'coref' is not supported"),
        ({"outputFormat": "serialized"}, "'serialized' is not supported"),
        ({"inputFormat": "serialized"}, "'serialized' is not supported"),
        ({"pipelineLanguage": "fr"}, "unknown model 'fr'"),
        ({"annotators": "parse", "model": "dependencies"}, "gives no constituents"),
    ],
)
def test_what_is_not_done_is_refused_by_name(client, properties, message):
    response = annotate(client, "Hi", properties)
    assert (response.status_code, message in response.text) == (400, True), response.text


def test_text_that_cannot_be_decoded_is_refused(client):
    for kind in ("text/plain", "text/plain; charset=punycode", "text/plain; charset=iso-8859-99"):
        assert client.post("/", data=b"caf\xe9", headers={"Content-Type": kind}).status_code == 400


def test_the_wrapping_of_an_upload_is_not_parsed_as_text(client):
    response = client.post("/", files={"file": "Owls hunt."})
    assert (response.status_code, "--data-binary" in response.text) == (400, True)


def test_the_small_routes(client):
    answers = [client.get(path).text for path in ("/ping", "/live", "/ready")]
    assert answers == ["pong\n", "live\n", "ready\n"]
    assert client.head("/").status_code == 200
    assert {client.post(path).status_code for path in ("/tregex", "/weblicht/tag")} == {400}
    assert {
        client.post("/other").status_code,
        client.get("/static/%2e%2e/page.py").status_code,
    } == {404}
