"""This module downloads a Universal Dependencies treebank, as the archive of its repository at a release."""

import errno
import gzip
import os
import re
import secrets
import shutil
import tarfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from dptk.files.downloads import PassingError, checked_url, download_blocks, with_retries
from dptk.files.drafts import drafted
from dptk.runtime.console import log, progress
from dptk.runtime.errors import DataError
from dptk.ud.names import SPLITS, TreebankName, is_treebank_name

__all__ = ["fetch_treebank", "is_treebank_name"]

_HOME = "https://github.com/UniversalDependencies"
_HIDDEN_TESTS = "2.0"  # this release kept its test files back for a shared task, and has them under a later tag
_BLOCK_BYTES = 1 << 16
_TOP_FILE = re.compile(r"(?:\./)?\w[^/]*/([^/]+)")
_DATA_FILE = re.compile(rf"\w+-ud-({'|'.join(SPLITS)})(-[\w-]+)?\.conllu")
_DOCUMENTS = {"LICENSE.txt": ("LICENSE.txt", "LICENSE.md", "LICENSE"), "README.md": ("README.md", "README.txt")}
_SHORT_LICENCE_CHARACTERS = 1000


def archive_url(name: TreebankName, mirror: str | None = None) -> str:
    base = checked_url(mirror or os.environ.get("DPTK_UD_MIRROR") or _HOME, "the mirror")
    return f"{base.rstrip('/')}/{name.repository}/archive/refs/tags/r{name.release}.tar.gz"


def _chosen_members(archive: tarfile.TarFile) -> dict[str, list[tarfile.TarInfo]]:
    """Return the archive members from which each output file is made.

    No member's name is ever used as a path, and no link is followed.
    """
    top = {match[1]: member for member in archive if member.isfile() and (match := _TOP_FILE.fullmatch(member.name))}
    data = [match for name in sorted(top) if (match := _DATA_FILE.fullmatch(name))]
    chosen = {target: [top[name] for name in names if name in top][:1] for target, names in _DOCUMENTS.items()}
    for split in SPLITS:
        parts = [match for match in data if match[1] == split]
        chosen[f"{split}.conllu"] = [top[match[0]] for match in [part for part in parts if not part[2]] or parts]
    return {target: members for target, members in chosen.items() if members}


def _join(archive: tarfile.TarFile, members: list[tarfile.TarInfo], path: Path) -> None:
    with drafted(path) as stream:
        end = b"\n\n"
        for member in members:
            stream.write(b"\n" * (2 - len(end) + len(end.rstrip(b"\n"))))  # a blank line ends the last part
            content, end = archive.extractfile(member), b"\n\n"
            while content and (block := content.read(_BLOCK_BYTES)):
                stream.write(block)
                end = (end + block[-2:])[-2:]


def _unpack(download: IO[bytes], folder: Path, url: str) -> None:
    try:
        with gzip.open(download) as content, tarfile.open(fileobj=content, mode="r:") as archive:
            chosen = _chosen_members(archive)
            while content.read(_BLOCK_BYTES):  # gzip checks its length and checksum at its end
                pass
            if chosen.keys() <= _DOCUMENTS.keys():
                raise DataError("the archive has no train, dev or test file; try another release", url)
            for target, members in chosen.items():
                _join(archive, members, folder / target)
    except (EOFError, gzip.BadGzipFile, zlib.error, tarfile.TarError) as error:
        raise PassingError("the archive is cut short or damaged") from error


def _download_into(
    folder: Path, file: IO[bytes], blocks: Iterator[bytes], advance: Callable[[int], object], url: str
) -> None:
    file.seek(0)
    file.truncate()
    for block in blocks:
        advance(file.write(block))
    file.seek(0)
    _unpack(file, folder, url)


def _attempt(name: TreebankName, url: str) -> None:
    """Download and unpack the treebank once, and move its folder into place with one rename.

    If several processes fetch it at once, the first to finish wins.
    """
    draft = name.folder.with_name(f".{name.folder.name}.{secrets.token_hex(4)}.part")
    draft.mkdir(parents=True)
    advice = f"check that UD {name.release} has {name.repository}"
    try:
        with TemporaryFile(dir=draft) as download, progress(str(name), "bytes") as advance:
            _download_into(draft, download, download_blocks(url, advice), advance, url)
            if name.release == _HIDDEN_TESTS and not (draft / "test.conllu").exists():
                later = url.removesuffix(".tar.gz") + "-test.tar.gz"
                try:
                    _download_into(draft, download, download_blocks(later, advice), advance, later)
                except DataError as error:
                    log.warning(f"{name} has no test file ({error})")
        draft.rename(name.folder)
    except OSError as error:
        if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
            error.filename = str(name.folder)
            raise
        if not name.files():
            raise DataError("the folder has lost its treebank; remove it and fetch again", str(name.folder)) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _document(path: Path) -> str:
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    return "".join(character for character in text if character.isprintable() or character == "\n").strip()


def readme_facts(name: TreebankName) -> dict[str, str]:
    """Return what a fetched treebank's README says under `License` and `Includes text`."""
    found = re.findall(r"^(License|Includes text): *(.+)", _document(name.folder / "README.md"), re.M)
    return {key: value.strip() for key, value in found}


def _show_licence(name: TreebankName) -> None:
    readme, licence = name.folder / "README.md", name.folder / "LICENSE.txt"
    facts, terms = readme_facts(name), _document(licence)
    log.info(f"{name.repository} {name.release}, licence: {facts.get('License', 'not named in its README')}")
    if terms:
        log.info(terms if len(terms) <= _SHORT_LICENCE_CHARACTERS else f"its terms are in {licence}")
    if readme.is_file():
        log.info(f"its authors and how to cite them are in {readme}")
    if facts.get("Includes text") == "no":
        log.warning(f"{name} comes without its words, which have a licence of their own; see {readme}")


def fetch_treebank(name: str, mirror: str | None = None) -> Path:
    """Download a treebank unless it is there already, and return its folder.

    The folder holds whichever of train.conllu, dev.conllu and test.conllu the treebank has. A split in the name is
    ignored.
    """
    treebank = TreebankName.parse(name)
    if not treebank.files():
        url = archive_url(treebank, mirror)
        with_retries(lambda: _attempt(treebank, url), url, str(treebank))
    _show_licence(treebank)
    return treebank.folder
