"""This module reads the parameters of a request from its query and from either kind of form."""

import email.parser
import email.policy
from collections.abc import Iterator
from email.message import Message
from typing import cast
from urllib.parse import unquote_to_bytes

from dptk.runtime.errors import ConfigError

_MOST_PARAMETERS = 100
_URL_ENCODED, _MULTIPART = "application/x-www-form-urlencoded", "multipart/form-data"


def _url_encoded(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    for pair in filter(None, data.replace(b"+", b" ").split(b"&", _MOST_PARAMETERS)):
        name, _, value = pair.partition(b"=")
        yield unquote_to_bytes(name), unquote_to_bytes(value)


def _multipart(content_type: str, body: bytes) -> Iterator[tuple[bytes, bytes]]:
    head = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
    form = email.parser.BytesParser(policy=email.policy.compat32).parsebytes(head + body)
    if form.defects or not form.is_multipart():
        raise ConfigError("the multipart form is damaged or cut short; send it again")
    for part in cast(list[Message], form.get_payload()):
        name, value = part.get_param("name", header="content-disposition"), part.get_payload(decode=True)
        if not isinstance(name, str) or not isinstance(value, bytes):
            raise ConfigError("a part of the form has no name or no value; give it both")
        yield name.encode(errors="replace"), value


def parameters_of(query: bytes, content_type: str, body: bytes) -> dict[str, str]:
    """Return the parameters. Starlette's own reader would replace bad UTF-8 in silence, and keep uploads on disk."""
    kind = content_type.partition(";")[0].strip().lower()
    if body and kind not in (_URL_ENCODED, _MULTIPART, ""):
        raise ConfigError(f"the body is {kind[:80]}; send {_URL_ENCODED} or {_MULTIPART}")
    pairs = [*_url_encoded(query), *(_multipart(content_type, body) if kind == _MULTIPART else _url_encoded(body))]
    try:
        parameters = {name.decode(): value.decode() for name, value in pairs}
    except UnicodeDecodeError:
        raise ConfigError("a parameter is not valid UTF-8; encode it as that") from None
    if len(parameters) < len(pairs):
        raise ConfigError("a parameter is given twice; give each once")
    return parameters
