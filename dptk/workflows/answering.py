"""With `parse --interactive`, another program writes requests to stdin and reads an answer to each.

A request is the lines before a blank line. Its answer is what `parse` would write for a file of those lines, then a
line `# error = ...` for each part that was left out, and then the line `# end`.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from dptk.files.skipping import MARKING, NUL, Skipped
from dptk.formats.reading import Reader
from dptk.runtime.errors import DataError
from dptk.systems.pipeline import Pipeline
from dptk.workflows.parsing import ParseRequest, parse_files

_NAME = "<request>"


def _requests(stream: BinaryIO) -> Iterator[bytes]:
    lines: list[bytes] = []
    for line in stream:
        if line.strip():
            lines.append(line)
        else:
            yield b"".join(lines)
            lines = []
    if lines:
        yield b"".join(lines)


def answer_requests(model: Pipeline, reader: Reader, request: ParseRequest, source: BinaryIO, sink: BinaryIO) -> None:
    model.check(request.extras, request.retag)
    for data in _requests(source):
        skipped, text = Skipped(), data.decode(reader.encoding or "utf-8", MARKING).replace("\0", NUL)
        try:
            own = replace(reader, problems=skipped).holding_text(_NAME, text, reader.format)
            sink.writelines(output.text for output in parse_files(model, own, [_NAME], request))
        except DataError as error:
            skipped.append(error, "the request")
        sink.writelines(f"# error = {' '.join(str(error).split())}\n".encode() for error in skipped)
        sink.write(b"# end\n")
        sink.flush()
