"""This kernel cuts running text into paragraphs or lines, and those into batches.

The cuts depend only on the text, never on how much of it has arrived, so a pipe and a file give the same output.
"""

import numpy as np

from dptk.corpus.characters import Points, is_invisible, is_space
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import kernel, wide

_LINE_FEED, _PARAGRAPH_SEPARATOR = 0x0A, 0x2029


@kernel
def next_passages(
    points: Points, by_line: bool, size: int, longest: int, may_end: bool, is_final: bool
) -> tuple[Ints, bool]:
    """Return the bounds of the first passages, about `size` characters in all, and whether the last is unfinished.

    A passage has something visible, and ends with the first line break or blank line after that. A paragraph of over
    `longest` characters is returned alone and in part. The last passage is held back until something visible follows,
    unless `may_end`, so that the white space at the end of a file can be added to it.
    """
    bounds, count = np.zeros(size + 2, np.int32), 0
    first_visible, breaks, end = -1, 0, -1  # of the passage in hand
    for at in range(len(points)):
        point = wide(points[at])
        if is_space(point):
            breaks += (point == _LINE_FEED) + 2 * (point == _PARAGRAPH_SEPARATOR and not by_line)
            if breaks >= 2 - by_line and first_visible >= 0 and end < 0:
                end = at + 1
        elif not is_invisible(point):
            if end >= 0:
                count += 1
                bounds[count] = end
                first_visible = -1
                end = -1
                if bounds[count] >= size:
                    return bounds[: count + 1], False
            first_visible, breaks = at if first_visible < 0 else first_visible, 0
            if at - first_visible >= longest and not by_line:
                bounds[count + 1] = at
                return bounds[: max(count, 1) + 1], count == 0
    if first_visible >= 0 and (is_final or (may_end and end >= 0)):
        count += 1
        bounds[count] = len(points) if is_final else end
    return bounds[: count + 1], False
