"""Add the new treebanks of a release of Universal Dependencies to dptk's catalogue.

usage: tar tf ud-treebanks-v2.18.tgz | python scripts/tools/ud_catalogue.py 2.18
"""

import re
import sys
from collections.abc import Iterable

from dptk.runtime.atomic import atomic_write
from dptk.ud.catalogue import CATALOGUE

_FILE = re.compile(r"(UD_[\w-]+)/(\w+)-ud-[\w-]+\.conllu$", re.ASCII)


def extended(catalogue: str, release: str, paths: Iterable[str]) -> str:
    """Return the catalogue with a row for each further treebank among the paths of a release's files."""
    found = {match[2]: f"{match[2]}\t{match[1]}\t{release}\n" for path in paths if (match := _FILE.search(path))}
    if not found:
        sys.exit("no path has the form UD_English-EWT/en_ewt-ud-test.conllu; give the list of a release's files")
    rows = found | {row.partition("\t")[0]: row for row in catalogue.splitlines(keepends=True)}
    return "".join(rows[code] for code in sorted(rows))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not re.fullmatch(r"[0-9]+\.[0-9]+", sys.argv[1]):
        sys.exit(__doc__)
    text = extended(CATALOGUE.read_text(), sys.argv[1], sys.stdin)
    with atomic_write(CATALOGUE) as stream:
        stream.write(text.encode())
