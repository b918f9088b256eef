"""This module downloads a Universal Dependencies treebank, as the archive of its repository at a release."""

import errno
import gzip
import os
import re
import secrets
import shutil
import tarfile
import time
import zlib
from collections.abc import Callable, Iterator
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from dptk.files.drafts import drafted
from dptk.runtime.console import log, progress
from dptk.runtime.errors import ConfigError, DataError
from dptk.runtime.version import __version__
from dptk.ud.names import SPLITS, TreebankName, is_treebank_name

__all__ = ["fetch_treebank", "is_treebank_name"]

_HOME = "https://github.com/UniversalDependencies"
_PAUSES = 1.0, 2.0, 4.0, 8.0  # seconds before each new attempt
_TIMEOUT_SECONDS, _LONGEST_PAUSE = 60, 600
_HIDDEN_TESTS = "2.0"  # this release kept its test files back for a shared task, and has them under a later tag
_BLOCK_BYTES = 1 << 16
_TOP_FILE = re.compile(r"(?:\./)?\w[^/]*/([^/]+)")
_DATA_FILE = re.compile(rf"\w+-ud-({'|'.join(SPLITS)})(-[\w-]+)?\.conllu")
_DOCUMENTS = {"LICENSE.txt": ("LICENSE.txt", "LICENSE.md", "LICENSE"), "README.md": ("README.md", "README.txt")}
_SHORT_LICENCE_CHARACTERS = 1000


class _PassingError(Exception):
    """This error reports a temporary failure, after which the download is tried again."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause  # the seconds that the server asks for


def _asked_pause(value: str) -> float:
    """Read a Retry-After header, which gives seconds or a date."""
    try:
        return int(value) if value.strip().isdigit() else parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0


def archive_url(name: TreebankName, mirror: str | None = None) -> str:
    base = mirror or os.environ.get("DPTK_UD_MIRROR") or _HOME
    try:
        parts = urlsplit(base)
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid or not re.fullmatch("[!-~]+", base):
        raise ConfigError("the mirror is not a URL; give one that starts with http:// or https://", base)
    return f"{base.rstrip('/')}/{name.repository}/archive/refs/tags/r{name.release}.tar.gz"


def _blocks(url: str, name: TreebankName) -> Iterator[bytes]:
    try:
        with urlopen(Request(url, headers={"User-Agent": f"dptk/{__version__}"}), timeout=_TIMEOUT_SECONDS) as response:
            yield from iter(lambda: response.read(_BLOCK_BYTES), b"")
    except HTTPError as error:
        error.close()
        if error.code >= 500 or error.code in (408, 429):
            raise _PassingError(f"HTTP {error.code}", _asked_pause(error.headers.get("Retry-After", ""))) from error
        advice = f"check that UD {name.release} has {name.repository}" if error.code == 404 else "try a --mirror"
        raise DataError(f"HTTP {error.code} {error.reason}; {advice}", url) from error
    except (OSError, HTTPException) as error:
        raise _PassingError(str(getattr(error, "reason", error))) from error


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
        raise _PassingError("the archive is cut short or damaged") from error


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
    try:
        with TemporaryFile(dir=draft) as download, progress(str(name), "bytes") as advance:
            _download_into(draft, download, _blocks(url, name), advance, url)
            if name.release == _HIDDEN_TESTS and not (draft / "test.conllu").exists():
                later = url.removesuffix(".tar.gz") + "-test.tar.gz"
                try:
                    _download_into(draft, download, _blocks(later, name), advance, later)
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


def _download(name: TreebankName, url: str) -> None:
    log.info(f"downloading {url}")
    for pause in (*_PAUSES, None):
        try:
            return _attempt(name, url)
        except _PassingError as error:
            if pause is None:
                cause = f"{len(_PAUSES) + 1} attempts failed ({error}); check the network, or give a --mirror"
                raise DataError(cause, url) from error
            if error.pause > _LONGEST_PAUSE:
                raise DataError(f"the server asks for a pause of {error.pause:.0f} s; try again then", url) from error
            pause = max(pause, round(error.pause))
            log.warning(f"{name}: {error}; trying again in {pause:g} s")
            time.sleep(pause)


def _document(path: Path) -> str:
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    return "".join(character for character in text if character.isprintable() or character == "\n").strip()


def _show_licence(name: TreebankName) -> None:
    readme, licence = name.folder / "README.md", name.folder / "LICENSE.txt"
    facts, terms = dict(re.findall(r"^(License|Includes text): *(.+)", _document(readme), re.M)), _document(licence)
    log.info(f"{name.repository} {name.release}, licence: {facts.get('License', 'not named in its README')}")
    if terms:
        log.info(terms if len(terms) <= _SHORT_LICENCE_CHARACTERS else f"its terms are in {licence}")
    if readme.is_file():
        log.info(f"its authors and how to cite them are in {readme}")
    if facts.get("Includes text", "").strip() == "no":
        log.warning(f"{name} comes without its words, which have a licence of their own; see {readme}")


def fetch_treebank(name: str, mirror: str | None = None) -> Path:
    """Download a treebank unless it is there already, and return its folder.

    The folder holds whichever of train.conllu, dev.conllu and test.conllu the treebank has. A split in the name is
    ignored.
    """
    treebank = TreebankName.parse(name)
    if not treebank.files():
        _download(treebank, archive_url(treebank, mirror))
    _show_licence(treebank)
    return treebank.folder
