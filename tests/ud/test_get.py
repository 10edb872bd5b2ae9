"""`treeshift get`, against folders and a server on this machine."""

import contextlib
import gzip
import http.server
import io
import os
import pwd
import shutil
import socketserver
import ssl
import subprocess
import tarfile
import threading

import filelock
import pytest
from reading import EXAMPLES
from tiny_encoder import tiny_recipe

import treeshift
from treeshift.training import get
from treeshift.ud import catalogue, download, release

PLACE = "UD_German-GSD/archive/refs/tags/r2.18.tar.gz"
TRAIN, DEV = ((EXAMPLES / f"owls-{split}.conllu").read_text() for split in ("train", "dev"))
FILES = {
    "README.md": "# Owls\n\nLicense: CC BY-SA 4.0\nContributors: Owl, Tawny\x1b[2J\n",
    "de_gsd-ud-train.conllu": TRAIN,
    "de_gsd-ud-dev.conllu": DEV,
    "de_gsd-ud-test.conllu": "never read",
}


def archive(files=FILES, extra=()):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as packed:
        for name, text in files.items():
            if text is not None:
                member = tarfile.TarInfo(f"UD_German-GSD-r2.18/{name}")
                member.size = len(text.encode())
                packed.addfile(member, io.BytesIO(text.encode()))
        for member in extra:
            packed.addfile(member)
    return data.getvalue()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("TREESHIFT_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "SECONDS_BEFORE_RETRIES", (0, 0))
    return tmp_path / "home"


@pytest.fixture
def from_folder(cli, tmp_path):
    def run(data, code="de", recipe="fast"):
        path = tmp_path / PLACE.replace("UD_German-GSD", catalogue.find(code).repository)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return cli("get", code, "--mirror", tmp_path, "--recipe", recipe)

    return run


@pytest.fixture
def from_server(cli):
    """The server gives each of the `answers` in turn."""

    def run(*answers):
        waiting, data = list(answers), archive()

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                answer = waiting.pop(0) if self.path.endswith(PLACE) else 400
                self.send_response(200 if answer == "cut" else answer)
                self.send_header("Location", f"/moved/{PLACE}")
                self.send_header("Content-Length", str(len(data)))
                self.end_headers()
                self.wfile.write(data[:100] if answer == "cut" else data)

            def log_message(self, *arguments):
                pass

        with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            url = f"http://user:secret@127.0.0.1:{server.server_port}/"
            found = cli("get", "de_gsd", "--mirror", url, "--recipe", "fast")
            server.shutdown()
        assert not waiting
        assert "secret" not in found.err
        return found

    return run


def test_get_then_parse(cli, from_folder, home):
    missing = cli("parse", "-m", "de", stdin="Owls hunt.")
    assert (missing.status, "run `treeshift get de`" in missing.err) == (1, True)
    run = from_folder(archive())
    assert (run.status, "LAS" in run.out, "CC BY-SA 4.0" in run.err) == (0, True, True)
    assert "not plainly open" not in run.err
    assert "\x1b" not in run.err
    assert [path.name for path in home.glob("*.model")] == ["de_gsd.fast.model"]
    assert "\tnsubj\t" in cli("parse", "-m", "de", stdin="Owls hunt.").out
    facts = treeshift.info("de_gsd").to_dict()
    assert (facts["licence"], facts["sentences"]) == ("CC BY-SA 4.0", 60)
    assert "Owl, Tawny" in facts["trained on"]
    assert [
        line.split()[0] for line in cli("get").out.splitlines() if line.endswith(" installed")
    ] == ["de_gsd"]


def test_the_catalogue():
    assert len(catalogue.entries()) == 168
    assert len({entry.language_code for entry in catalogue.entries()}) == 92
    assert catalogue.find("cu").repository == "UD_Old_Church_Slavonic-PROIEL"
    short = [code for entry in catalogue.entries() for code in entry.picked_by.split()]
    assert sorted(short) == sorted({"nb", "nn", *(e.language_code for e in catalogue.entries())})


def test_the_listing_tells_what_a_download_would_bring(cli):
    rows = {line.split()[0]: " ".join(line.split()) for line in cli("get").out.split("\n") if line}
    assert rows["mr_ufal"] == "mr_ufal mr Marathi 2,997 Devanagari CC BY-SA 4.0"
    assert rows["de_hdt"].endswith("academic use only")
    assert all(" Latin " in rows[code] for code in ("sr_set", "sa_vedic"))


@pytest.mark.parametrize(
    "meant", ["hy hy_armtdp", "is is_gc", "la la_perseus", "grc grc_perseus", "NN no_nynorsk"]
)
def test_a_code_picks_the_prose_that_users_have(meant):
    typed, code = meant.split()
    assert catalogue.find(typed).code == code


def test_a_code_finds_the_model_that_it_found_until_it_is_got_again(from_folder, home):
    home.mkdir()
    for code in ("is_icepahc", "is_gc", "no_nynorsk"):
        (home / f"{code}.model").touch()
    assert catalogue.installed_model("is").name == "is_icepahc.model"
    assert catalogue.installed_model("no") == catalogue.installed_model("nn")
    with pytest.raises(treeshift.ModelError, match="treeshift get nb"):
        treeshift.load("nb")
    from_folder(archive(), "is_modern")
    assert catalogue.installed_model("is").name == "is_icepahc.model"
    from_folder(archive(), "IS")
    assert catalogue.installed_model("is").name == "is_gc.fast.model"
    assert catalogue.installed_model("is:unnamed").name == "is_gc.model"


def test_each_recipe_keeps_its_model_and_a_code_uses_the_latest(cli, from_folder, home, tmp_path):
    def epochs(name):
        return treeshift.info(name).to_dict()["settings"]["dependencies"]["epochs"]

    (tmp_path / "mine.toml").write_text('base = "fast"\nepochs = 1')
    from_folder(archive())
    assert "de_gsd:mine.toml" in from_folder(archive(), "de_gsd", tmp_path / "mine.toml").err
    assert epochs("de") == epochs("de_gsd") == epochs("de:mine.toml") == 1 < epochs("de:fast")
    assert "  -m de_gsd:mine.toml, -m de_gsd, -m de\n  -m de_gsd:fast\n" in cli("get").out
    assert "get de --recipe neural`" in cli("parse", "-m", "de:neural").err
    (home / "de_gsd.mine.toml.model").unlink()
    assert epochs("de") == epochs("de:fast")


@pytest.mark.parametrize("is_old_platformdirs", [False, True])
def test_no_home_folder_and_no_passwd_entry(cli, monkeypatch, tmp_path, is_old_platformdirs):
    for variable in ("HOME", "XDG_DATA_HOME", "TREESHIFT_HOME"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    if is_old_platformdirs:
        monkeypatch.setattr("platformdirs.user_data_dir", lambda name: f"~/.local/share/{name}")
    monkeypatch.chdir(tmp_path)
    assert (cli("info").status, "set TREESHIFT_HOME" in cli("get").out) == (0, True)
    for run in (cli("parse", "-m", "de"), cli("info", "de"), cli("get", "de", "--mirror", ".")):
        assert (run.status, "set TREESHIFT_HOME" in run.err) == (1, True)
    assert not list(tmp_path.iterdir())


def test_a_home_that_cannot_be_read_holds_no_models(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("TREESHIFT_HOME", str(tmp_path / ("x" * 300)))
    assert cli("info").status == cli("get").status == 0
    assert "is not installed" in cli("parse", "-m", "de").err


@pytest.mark.parametrize(
    ("typed", "meant"), [("de_gds", "de_gsd"), ("German", "de"), ("fre", "fr")]
)
def test_a_misspelt_code_gets_suggestions(cli, typed, meant):
    run = cli("get", typed)
    assert run.status == 2
    assert meant in run.err.partition("did you mean ")[2].partition("?")[0].split()


def test_a_non_commercial_licence_is_said_plainly(from_folder):
    licence = "Creative Commons Attribution-NonCommercial-ShareAlike 4.0 International"
    run = from_folder(archive(FILES | {"README.md": None, "LICENSE.txt": licence}))
    assert "not for commercial use" in run.err
    assert treeshift.info("de").to_dict()["licence"].endswith("4.0 (non-commercial)")


def test_a_caveat_is_shown_and_kept(from_folder):
    caveat = "The stories are\nfor academic use."
    run = from_folder(
        archive(FILES | {"LICENSE.txt": f"The trees are under CC BY-SA 4.0. {caveat}"})
    )
    assert ("not plainly open" in run.err, "for academic use" in run.err) == (True, True)
    assert treeshift.info("de").to_dict()["restrictions"] == '"The stories are for academic use."'


FULL_TEXT = "Creative Commons Corporation is no law firm. You may not be noncommercial only."


@pytest.mark.parametrize(
    ("stated", "text", "readme", "warning"),
    [
        ("CC BY-SA 4.0", FULL_TEXT, "", None),
        ("", "Attribution-ShareAlike 4.0 International\n\n" + FULL_TEXT, "", None),
        ("LGPL-LR", "", "# Licence\nFree.\n# Changes\nOnly nouns have case.", None),
        ("GNU GPL 3.0", "Preamble. You may not hide the source.", "", None),
        ("LGPL 3.0", "Everyone is permitted to copy this. Link only so.", "", None),
        ("CC BY-NC-ND 4.0", "", "", "no derivatives"),
        ("", "Attribution-NoDerivatives 4.0", "", "no derivatives"),
        ("CC BY-SA 4.0", "It is under Attribution-NonCommercial 4.0.", "", "not for commercial"),
        ("CC BY 4.0", "", "## License\nThe texts must not be sold.\n", "must not be sold"),
        ("CC BY 4.0 (annotation); texts by request", "", "", "not known to be open"),
        ("Owl Institute Terms", "", "", "not known to be open"),
        ("", "", "", "not known to be open"),
    ],
)
def test_only_a_plainly_open_licence_goes_without_a_warning(stated, text, readme, warning):
    notes = {"LICENSE": text, "README": f"{readme}\n=== metadata\nLicense: {stated}\n"}
    found = " ".join(release.Release(notes=notes).restrictions)
    assert warning in found if warning else not found


def test_several_training_files_and_no_dev_split(from_folder):
    files = {"de_gsd-ud-train-b.conllu": DEV, "de_gsd-ud-train-a.conllu": TRAIN}
    assert "is held out" in from_folder(archive(files)).err
    assert treeshift.info("de").to_dict()["sentences"] == 64


def test_a_large_treebank_is_partly_kept_as_arrays(from_folder, monkeypatch):
    monkeypatch.setattr(get, "MOST_GOLD_WORDS", 700)
    assert from_folder(archive(FILES | {"de_gsd-ud-train.conllu": TRAIN * 5})).status == 0
    facts = treeshift.info("de").to_dict()
    assert facts["words"] < facts["silver words"] == 5 * 406 - facts["words"]


def test_low_scores_are_warned_of(from_folder):
    run = from_folder(archive(FILES | {"de_gsd-ud-train.conllu": TRAIN.split("\n\n")[0] + "\n\n"}))
    assert (run.status, "too low to be useful" in run.err) == (0, True)


def test_no_path_of_the_archive_is_written_or_followed(from_folder, tmp_path):
    link = tarfile.TarInfo("UD_German-GSD-r2.18/de_gsd-ud-train-z.conllu")
    link.type, link.linkname = tarfile.SYMTYPE, str(EXAMPLES / "owls-dev.conllu")
    outside = tarfile.TarInfo(str(tmp_path / "x-ud-train.conllu"))
    assert (
        from_folder(archive(FILES | {"../../y-ud-train.conllu": DEV}, [link, outside])).status == 0
    )
    assert treeshift.info("de").to_dict()["sentences"] == 60
    assert not list(tmp_path.rglob("*.conllu"))


def without_words():
    rows = (line.split("\t") for line in TRAIN.split("\n"))
    return "\n".join("\t".join([row[0], "_", *row[2:]] if row[1:] else row) for row in rows)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (archive(FILES | {"de_gsd-ud-train.conllu": without_words()}), "without its words"),
        (archive(FILES | {"de_gsd-ud-train.conllu": None}), "no training split"),
        (archive()[:-200], "damaged"),
        (archive()[:-8] + bytes(8), "damaged"),
        (gzip.compress(b"not an archive" * 100), "damaged"),
        (b"<html>", "damaged"),
        (archive(FILES | {"padding": " " * 200_000}), "past the limit"),
    ],
    ids=range(7),
)
def test_an_archive_that_cannot_be_used_leaves_nothing(
    from_folder, home, monkeypatch, data, message
):
    monkeypatch.setattr(release, "LARGEST_UNPACKED", 100_000)
    run = from_folder(data)
    assert (run.status, message in run.err, list(home.iterdir())) == (1, True, [])


@pytest.mark.parametrize("answers", [(302, 200), (503, "cut", 200)])
def test_redirects_are_followed_and_passing_faults_retried(from_server, answers):
    assert from_server(*answers).status == 0
    assert treeshift.load("de").task == "dependencies"


@pytest.mark.parametrize(
    ("answers", "message"), [((404,), "answered 404"), (("cut",) * 3, "cut off")]
)
def test_a_failed_download_is_explained(from_server, home, answers, message):
    run = from_server(*answers)
    assert (run.status, message in run.err, list(home.iterdir())) == (1, True, [])


@contextlib.contextmanager
def answering(reply, tls=None):
    """A port of this machine that sends `reply` and hangs up, and the requests that it has had."""
    requests = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            requests.append(self.request.recv(2**16))
            self.request.sendall(reply)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"127.0.0.1:{server.server_address[1]}", requests
        server.shutdown()


def use_proxy(monkeypatch, url):
    for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(variable)
    monkeypatch.setenv("all_proxy", url)


def test_a_dropped_handshake_is_retried(cli):
    with answering(b"") as (address, requests):
        run = cli("get", "de", "--mirror", f"https://{address}")
    assert (run.status, len(requests), "certificate" in run.err) == (1, 3, False)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_bad_certificate_is_named_and_not_retried(cli, tmp_path):
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=owl -keyout key -out certificate"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    with answering(b"", tls) as (address, _):
        run = cli("get", "de", "--mirror", f"https://{address}")
    assert ("certificate was not accepted" in run.err, "trying again" in run.err) == (True, False)


@pytest.mark.parametrize(
    ("scheme", "status", "message", "tries"),
    [
        ("https", 407, "user and password", 1),
        ("http", 407, "user and password", 1),
        ("https", 403, "the proxy answered 403", 1),
        ("https", 503, "the proxy answered 503", 3),
    ],
)
def test_a_proxy_that_refuses_is_named(cli, monkeypatch, scheme, status, message, tries):
    with answering(b"HTTP/1.1 %d No\r\nContent-Length: 0\r\n\r\n" % status) as (address, requests):
        use_proxy(monkeypatch, f"http://user:secret@{address}")
        run = cli("get", "de", "--mirror", f"{scheme}://{address}")
    assert (run.status, len(requests), message in run.err) == (1, tries, True)
    assert "secret" not in run.err


def test_a_socks_proxy_is_named(cli, monkeypatch):
    with answering(b"") as (address, _):
        use_proxy(monkeypatch, f"socks5://{address}")
        run = cli("get", "de", "--mirror", f"https://{address}")
    assert (run.status, "SOCKS proxy" in run.err) == (1, True)


@pytest.mark.parametrize("start", ["file://", "FILE://localhost", "file:"])
def test_a_file_url_is_decoded(tmp_path, start):
    folder = tmp_path / "my mirrör 100%"
    url = folder.as_uri().replace("file://", start)
    for mirror in (url, folder):
        assert download.fetch(catalogue.find("de"), mirror, tmp_path)[0] == folder / PLACE


def test_a_neural_run_resumes_by_itself(from_folder, home, tmp_path, monkeypatch):
    recipe = tiny_recipe(tmp_path)
    from treeshift.neural import checkpoint

    def stopped(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    save = checkpoint.Checkpoint.save
    monkeypatch.setattr(checkpoint.Checkpoint, "save", stopped)
    recipe.write_text(recipe.read_text().replace("epochs = 20", "epochs = 3"))
    assert from_folder(archive(), recipe=recipe).status == 130
    assert "resuming after update" in from_folder(archive(), recipe=recipe).err
    run = from_folder(archive(FILES | {"de_gsd-ud-train.conllu": DEV}), recipe=recipe)
    assert (run.status, "beginning again" in run.err) == (130, True)
    recipe.write_text('base = "fast"')
    assert (from_folder(archive(), recipe=recipe).status, list(home.glob("*.progress"))) == (0, [])


def test_two_runs_never_share_a_checkpoint(tmp_path):
    assert get._resumed(dict, tmp_path) == {"checkpoint": tmp_path}
    with filelock.FileLock(tmp_path / "lock"), pytest.warns(match="another run"):
        assert get._resumed(dict, tmp_path) == {}


def test_an_interrupted_run_keeps_the_earlier_model(from_folder, home, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    from_folder(archive())
    earlier = {path: path.read_bytes() for path in home.iterdir()}
    monkeypatch.setattr(get, "train", interrupt)
    assert from_folder(archive()).status == 130
    assert {path: path.read_bytes() for path in home.iterdir()} == earlier


@pytest.mark.parametrize(
    ("code", "recipe", "encoder"),
    [("de", "neural", "multilingual"), ("de", "neural-large", "xlm"), ("en", "neural", "L6-v2")],
)
def test_a_neural_recipe_gets_a_multilingual_encoder(
    from_folder, monkeypatch, code, recipe, encoder
):
    def report(*arguments, recipe, **options):
        raise treeshift.InputError(f"the encoder is {recipe.tables['encoder'].name}")

    monkeypatch.setattr(get, "train", report)
    assert encoder in from_folder(archive(), code, recipe).err.partition("the encoder is")[2]
