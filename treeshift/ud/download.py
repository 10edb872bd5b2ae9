"""Fetching the archive of a treebank's release, from a server or a folder."""

import os
import re
import time
from pathlib import Path
from urllib.request import url2pathname

import requests

from treeshift.errors import InputError
from treeshift.formats.packaged import packaged_table
from treeshift.progress import log, track
from treeshift.ud.catalogue import Entry

ORIGIN, RELEASE = "https://github.com/UniversalDependencies", "r2.18"

LARGEST_ARCHIVE = 2 * 2**30
SECONDS_BEFORE_RETRIES = (1, 4)
SECONDS_OF_SILENCE = 30
_PIECE = 2**18
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_FILE_URL = re.compile(r"file:(?://(?:localhost(?=/))?)?(.*)", re.IGNORECASE)


def fetch(entry: Entry, mirror: str | os.PathLike[str] | None, folder: Path) -> tuple[Path, str]:
    """The archive, downloaded into `folder` if need be, and the place that it came from."""
    place = os.fspath(mirror or ORIGIN)
    within = f"{entry.repository}/archive/refs/tags/{RELEASE}.tar.gz"
    if not place.lower().startswith(("http://", "https://")):
        local = _FILE_URL.fullmatch(place)
        path = Path(url2pathname(local[1]) if local else place, within)
        return path, str(path)
    url, path = f"{place.rstrip('/')}/{within}", folder / "archive.tar.gz"
    shown = requests.utils.urldefragauth(url)  # A password stays out of messages.
    log.info("downloading %s", shown)
    # Not urllib3's own retries, since they do not cover a body that is cut off.
    for pause in (*SECONDS_BEFORE_RETRIES, None):
        try:
            _download(url, path, shown)
            break
        except requests.RequestException as error:
            problem, may_pass = _explained(error)
            if pause is None or not may_pass:
                advice = "Check the network, or give --mirror URL or FOLDER"
                raise InputError(f"cannot be downloaded: {problem}. {advice}", shown) from None
            log.warning("%s; trying again", problem)
            time.sleep(pause)
    return path, shown


def _download(url: str, path: Path, shown: str) -> None:
    plain = {"Accept-Encoding": "identity"}
    with requests.get(url, headers=plain, stream=True, timeout=SECONDS_OF_SILENCE) as response:
        response.raise_for_status()
        with open(path, "wb") as file:
            for piece in track(response.iter_content(_PIECE), "downloading"):
                file.write(piece)
                if file.tell() > LARGEST_ARCHIVE:
                    raise InputError(f"is past the limit of {LARGEST_ARCHIVE:,} bytes", shown)


def _explained(error: requests.RequestException) -> tuple[str, bool]:
    """What went wrong, and whether another try may succeed."""
    # requests tells some faults apart only in its message.
    tunnel = re.search(r"Tunnel connection failed: (\d+)", str(error))
    if tunnel or isinstance(error, requests.HTTPError):
        status = int(tunnel[1] if tunnel else error.response.status_code)
        if status == 407:
            return "the proxy answered 407, so its address needs the right user and password", False
        party = "proxy" if tunnel else "server"
        return f"the {party} answered {status}", status in _PASSING_STATUSES
    kinds = [kind.__name__ for kind in type(error).__mro__]
    for sign, action, problem in packaged_table("ud/faults.tsv"):
        if sign.strip('"') in (str(error) if '"' in sign else kinds):
            return problem, action == "retry"
    return "the address, or that of the proxy, is not valid", False
