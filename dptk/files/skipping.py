"""With `--on-error skip`, a fault in the bytes becomes a mark in the text, and whatever holds the mark is left out.

The marks are among the code points that Unicode reserves for a program's own use.
"""

import codecs
import re

from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError

BAD_BYTE, NUL, LONG_LINE = "\ufdd0", "\ufdd1", "\ufdd2"
CAUSES = {
    BAD_BYTE: "a byte is not valid in the file's encoding; name the encoding, for example --encoding cp1252",
    NUL: "a NUL byte, which is not text",
    LONG_LINE: "the line is longer than 1 MB; for running text, pass --from prose",
}
MARK = re.compile(f"[{''.join(CAUSES)}]")
MARKING = "dptk-mark"  # the name of a handler of decoding errors
codecs.register_error(MARKING, lambda error: (BAD_BYTE, error.end))


class Skipped(list[DataError]):
    """This list names each fault as it is added. Input that is read twice counts once."""

    def __init__(self) -> None:
        super().__init__()
        self._named: set[str] = set()

    def append(self, error: DataError, unit: str = "the sentence") -> None:
        if str(error) not in self._named:
            self._named.add(str(error))
            super().append(error)
            log.warning(f"{error}; left out {unit}")

    def report(self) -> None:
        if self:
            log.warning(f"skipped {counted(len(self), 'faulty part')} of the input")
