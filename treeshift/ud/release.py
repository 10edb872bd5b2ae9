"""Reading a treebank's splits, licence and credit from its archive."""

import gzip
import re
import shutil
import tarfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from treeshift.errors import InputError

LARGEST_UNPACKED = 4 * 2**30
_LONGEST_NOTE = 2**20
_MOST_MEMBERS = 100_000
_WANTED = re.compile(
    r"(?:\./)?[^/]+/(?:[^/]+-ud-(?P<split>train|dev)(?:-[^/]+)?\.conllu"
    r"|(?P<note>LICENSE|README)(?:\.md|\.txt)?)"
)
_LICENCE_NAME = re.compile(r"CC[ -]BY[A-Z -]*(?:\d\.\d)?|Attribution[\w -]*\d\.\d|\bL?GPL[\w.-]*")
_OPEN_LICENCE = re.compile(
    r"(?i)(CC[ -]BY|Attribution|CC0|(GNU )?L?GPL|PD\b|public domain)[\w .-]*"
)
NON_COMMERCIAL = "non-commercial: the treebank and its model are not for commercial use"
_LIMITS = {
    r"(?i)\bNC\b|non-?commercial": NON_COMMERCIAL,
    r"(?i)\bND\b|no[ -]?deriv": "no derivatives: sharing the model may be forbidden",
}
_CAVEAT = re.compile(
    r"(?i)(academic|research|educational|scientific|personal|commercial) (use|purpose)|\bonly\b"
    r"|prohibit|forbid|(may|must|can) ?not\b|not be |without .*permission|not licensed"
)
_FULL_TEXT = re.compile(
    r"(?i)Creative Commons Corp|By exercising the Lic|THE WORK \(AS|Everyone is permitted|Preamble"
)
_LICENCE_SECTION = re.compile(r"(?ims)^#[^\n]*(?:licen[cs]|copyright)[^\n]*(.*?)(?=^#|^===|\Z)")


@dataclass
class Release:
    """`splits` has the files of `train` and `dev` in order, and `notes` the README and LICENSE."""

    splits: dict[str, list[Path]] = field(default_factory=lambda: {"train": [], "dev": []})
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def licence(self) -> str:
        text = self.notes.get("LICENSE", "")
        named = _LICENCE_NAME.search(text)
        found = self._stated("License") or _one_line(named[0] if named else text)[:200]
        return found or "not stated; ask the contributors"

    @property
    def restrictions(self) -> list[str]:
        """List what keeps the licence from being plainly open, quoting its caveats."""
        # The full text of even an open licence forbids things, so only what precedes it counts.
        own = _FULL_TEXT.split(self.notes.get("LICENSE", ""))[0]
        terms = f"{self.licence} {own}"
        found = [limit for sign, limit in _LIMITS.items() if re.search(sign, terms)]
        if not _OPEN_LICENCE.fullmatch(self.licence):
            found.append("its terms are not known to be open")
        said = "\n\n".join([own, *_LICENCE_SECTION.findall(self.notes.get("README", ""))])
        sentences = (_one_line(each[:500]) for each in re.split(r"(?<=[.!?])\s+|\n\s*\n", said))
        caveats = [f'"{each}"' for each in dict.fromkeys(sentences) if _CAVEAT.search(each)]
        return found + caveats[:10]

    @property
    def contributors(self) -> str:
        return self._stated("Contributors") or "its contributors"

    def _stated(self, key: str) -> str:
        """Look up a key in the metadata at the end of the README."""
        found = re.findall(rf"^{key}:(.*)", self.notes.get("README", ""), re.MULTILINE)
        return _one_line(found[-1])[:2000] if found else ""


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def unpack(archive: Path, name: str, folder: Path) -> Release:
    """Unpack the splits into `folder`, under names of our own. Nothing else is written."""
    try:
        with gzip.open(archive) as stream, tarfile.open(fileobj=stream, mode="r|") as members:
            release = _read(members, name, folder)
            stream.read(_LONGEST_NOTE)  # The checksum comes after the padding.
    except (tarfile.TarError, gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the archive is damaged or cut short: {error}", name) from None
    except OSError as error:
        raise InputError(f"the archive cannot be unpacked: {error.strerror}", name) from None
    if not release.splits["train"]:
        raise InputError("the archive has no training split", name)
    return release


def _read(members: tarfile.TarFile, name: str, folder: Path) -> Release:
    release, size, found = Release(), 0, []
    for count, member in enumerate(members):
        size += member.size
        if size > LARGEST_UNPACKED or count > _MOST_MEMBERS:
            limit = f"{LARGEST_UNPACKED:,} bytes or {_MOST_MEMBERS:,} files"
            raise InputError(f"the archive unpacks past the limit of {limit}", name)
        wanted = member.isfile() and _WANTED.fullmatch(member.name)
        if not wanted or not (content := members.extractfile(member)):
            continue
        if wanted["note"]:
            release.notes[wanted["note"]] = content.read(_LONGEST_NOTE).decode(errors="replace")
        else:
            path = folder / f"{wanted['split']}-{count}.conllu"
            found.append((member.name, wanted["split"], path))
            with open(path, "wb") as file:
                shutil.copyfileobj(content, file)
    for _, split, path in sorted(found):
        release.splits[split].append(path)
    return release
