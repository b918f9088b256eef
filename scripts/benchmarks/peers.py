"""This module prepares the other parsers that the benchmark times. Each is a command from one file to another."""

import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from measuring import DPTK, measure

Command = Callable[[Path, Path], Sequence[object]]  # input file, output file
_SCRIPTS = Path(__file__).parent


def udpipe(data: Path, work: Path, from_text: bool = False) -> Command:
    peer, model = (sys.executable, _SCRIPTS / "udpipe_peer.py"), work / "udpipe.model"
    if not model.exists():
        measure([*peer, "train", data / "train.conllu", model])
    return lambda source, target: [*peer, "parse", model, source, target, *["--text"] * from_text]


def spacy(python: str, from_text: bool = False) -> Command | None:
    if subprocess.run([python, "-c", "import en_core_web_sm"], capture_output=True).returncode:
        print("spaCy is left out; it needs `python -m spacy download en_core_web_sm`", file=sys.stderr)
        return None
    return lambda source, target: [python, _SCRIPTS / "spacy_peer.py", source, target, *["--text"] * from_text]


def malt(jar: Path | None, data: Path, work: Path) -> Command | None:
    """Return MaltParser, with its stack-lazy system and liblinear. It reads CoNLL-X."""
    if jar is None or not shutil.which("java"):
        print("MaltParser is left out; it needs Java and --malt JAR", file=sys.stderr)
        return None
    peer = "java", "-jar", jar, "-w", work, "-c", "malt", "-v", "off"
    if not (work / "malt.mco").exists():
        whole = subprocess.check_output([*DPTK, "convert", data / "train.conllu", "--to=conllx", "--quiet"])
        (work / "eighth.conllx").write_bytes(b"\n\n".join(whole.strip().split(b"\n\n")[::8]) + b"\n\n")
        measure([*peer, "-m", "learn", "-a", "stacklazy", "-l", "liblinear", "-i", work / "eighth.conllx"])
    return lambda source, target: [*peer, "-m", "parse", "-i", source, "-o", target]
