"""This module downloads files, and tries again after a failure that may pass."""

import re
import time
from collections.abc import Callable, Iterator
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError, DataError
from dptk.runtime.version import __version__

_PAUSES = 1.0, 2.0, 4.0, 8.0  # seconds before each new attempt
_TIMEOUT_SECONDS, _LONGEST_PAUSE = 60, 600
_BLOCK_BYTES = 1 << 16


class PassingError(Exception):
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


def checked_url(url: str, role: str) -> str:
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid or not re.fullmatch("[!-~]+", url):
        raise ConfigError(f"{role} is not a URL; give one that starts with http:// or https://", url)
    return url


def download_blocks(url: str, advice_if_missing: str) -> Iterator[bytes]:
    try:
        with urlopen(Request(url, headers={"User-Agent": f"dptk/{__version__}"}), timeout=_TIMEOUT_SECONDS) as response:
            yield from iter(lambda: response.read(_BLOCK_BYTES), b"")
            if response.length:
                raise PassingError("the download is cut short")
    except HTTPError as error:
        error.close()
        if error.code >= 500 or error.code in (408, 429):
            raise PassingError(f"HTTP {error.code}", _asked_pause(error.headers.get("Retry-After", ""))) from error
        advice = advice_if_missing if error.code == 404 else "try a --mirror"
        raise DataError(f"HTTP {error.code} {error.reason}; {advice}", url) from error
    except (OSError, HTTPException) as error:
        raise PassingError(str(getattr(error, "reason", error))) from error


def with_retries(attempt: Callable[[], None], url: str, name: str) -> None:
    log.info(f"downloading {url}")
    for pause in (*_PAUSES, None):
        try:
            return attempt()
        except PassingError as error:
            if pause is None:
                cause = f"{len(_PAUSES) + 1} attempts failed ({error}); check the network, or give a --mirror"
                raise DataError(cause, url) from error
            if error.pause > _LONGEST_PAUSE:
                raise DataError(f"the server asks for a pause of {error.pause:.0f} s; try again then", url) from error
            pause = max(pause, round(error.pause))
            log.warning(f"{name}: {error}; trying again in {pause:g} s")
            time.sleep(pause)
