"""Print the forecast of the kernels that training and parsing with `balanced` need, as `dptk/runtime/` keeps it."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

SAMPLE = Path(__file__).parents[2] / "data-samples/english"
SLOWEST_PACKAGES = "transition", "labelling"


def record(arguments: list[str]) -> None:
    """Run a command, and print each kernel that it loads."""
    from dptk.cli.main import dptk
    from dptk.runtime import forecast

    def noting(backend, function, signature, find=forecast.code):  # type: ignore[no-untyped-def]
        print(json.dumps([f"{function.__module__}:{function.__name__}", forecast.encoded(signature)]))
        return find(backend, function, signature)

    forecast.code = noting
    dptk([*arguments, "--threads=1", "--quiet"])


def place(kernel: str) -> int:
    package = kernel.split(".")[1]
    return SLOWEST_PACKAGES.index(package) if package in SLOWEST_PACKAGES else len(SLOWEST_PACKAGES)


def main() -> None:
    uses: dict[str, list[str]] = {}
    with TemporaryDirectory() as folder:
        model, text, output = (Path(folder, name) for name in ("model", "text", "output"))
        text.write_text("Bees don't hum in Zorbleton. They sleep.\n")
        commands = {
            "train": [
                "train",
                "balanced",
                "--train",
                SAMPLE / "train.conllu",
                "--dev",
                SAMPLE / "dev.conllu",
                "-o",
                model,
            ],
            "parse": ["parse", model, SAMPLE / "dev.conllu", "-o", output],
            "parse-prose": ["parse", model, text, "--from=prose", "-o", output],
        }
        for work, command in commands.items():
            for line in subprocess.check_output([sys.executable, __file__, *map(str, command)], text=True).splitlines():
                uses.setdefault(line, []).append(f"{work} shift-reduce")
    # The command itself compiles in order of use, so the helpers start from the other end.
    entries: list[Any] = [(*json.loads(line), names) for line, names in reversed(uses.items())]
    for kernel, signature, names in sorted(entries, key=lambda entry: place(entry[0])):
        print(json.dumps({"kernel": kernel, "uses": names, "signature": signature}, separators=(",", ":")))


if __name__ == "__main__":
    record(sys.argv[1:]) if sys.argv[1:] else main()
