"""This module finds web and mail addresses, hashtags and @names, which are one token in any language."""

import re
from collections.abc import Callable, Iterator

_MARK = re.compile(r"://|@|#|\.(?<=[wW]{3}\.)")
_WORD = r"0-9A-Za-z\u00ad\u00c0-\u052f\u1e00-\u1fff"  # an address ends where a script without spaces begins
_PATH = rf"[{_WORD}\-._~:/?#@!$&*+,;=%|]"
_REST = re.compile(rf"(?:{_PATH}|\({_PATH}*\))*(?:[{_WORD}/=#_]|\({_PATH}*\))")
_DOMAIN = re.compile(rf"[{_WORD}-]+(?:\.[{_WORD}-]+)*\.[A-Za-z]{{2,}}")
_NAME = re.compile(rf"(?<![^\s(\[])[@#](?=[^\W\d])[{_WORD}_]+")
# These match the reversed text before a mark.
_SCHEME = re.compile(r"(?i)s?ptth|s?ptf|[a-z]+")
_USER = re.compile(rf"(?:[{_WORD}._%+-]*[{_WORD}])(?::otliam)?")
_WWW = re.compile(r"(?i)www(?![a-z])")
_PARTS = {"://": (_SCHEME, _REST), "@": (_USER, _DOMAIN), ".": (_WWW, _REST)}
_LONGEST_START = 128
_INNER_STOP = re.compile(r"\.(?=[a-z0-9]{2})")
_LABEL = re.compile(r"[A-Za-z0-9][A-Za-z0-9-]*(?![\u00c0-\u052f])")
_LABELS = re.compile(
    rf"(?P<middle>(?:\.[a-z0-9-]{{1,63}}){{0,8}})\.(?P<ending>[a-z]{{2,6}})(?![{_WORD}@])(?P<path>/(?:{_REST.pattern})?)?"
)
_ENDINGS = {"com", "org", "net", "edu", "gov", "mil", "int", "info", "biz", "app", "dev", "io", "ai", "xyz"}


def _address_at(text: str, mark: re.Match[str], earliest: int) -> tuple[int, int] | None:
    if name := _NAME.match(text, mark.start()):
        return name.span()
    if mark[0] not in _PARTS:
        return None
    before, after = _PARTS[mark[0]]
    start = before.match(text[max(earliest, mark.start() - _LONGEST_START) : mark.start()][::-1])
    if start and (rest := after.match(text, mark.end())):
        return mark.start() - start.end(), rest.end()
    return None


def find_addresses(text: str) -> Iterator[tuple[int, int]]:
    """Yield where each address starts and ends. Punctuation that follows one is not part of it."""
    end = 0
    while mark := _MARK.search(text, end):
        span = _address_at(text, mark, end)
        end = span[1] if span else mark.end()
        if span:
            yield span


def find_domains(text: str, is_word: Callable[[str], bool]) -> Iterator[tuple[int, int]]:
    """Yield the addresses that have no scheme, such as `example.org/page`.

    A country's ending that is also a word, such as `it`, more likely follows a stop whose space was left out.
    """
    end = 0
    while stop := _INNER_STOP.search(text, end):
        earliest = max(end, stop.start() - _LONGEST_START)
        label, rest = _LABEL.match(text[earliest : stop.start()][::-1]), _LABELS.match(text, stop.start())
        end = rest.end() if rest else stop.end()
        if not (label and rest) or text.endswith(("@", "/", "."), 0, stop.start() - label.end()):
            continue
        is_country = len(ending := rest["ending"]) == 2 and (label.end() > 2 or bool(rest["middle"]))
        if ending in _ENDINGS or (is_country and (rest["middle"] or rest["path"] or not is_word(ending))):
            yield stop.start() - label.end(), end


def is_address(form: str) -> bool:
    whole = 0, len(form)
    return whole in (next(find_addresses(form), None), next(find_domains(form, lambda _: False), None))
