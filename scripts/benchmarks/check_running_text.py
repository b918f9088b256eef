"""Score models from the running text of a test set, check the output with UD's tools, and print Markdown tables."""

import re
import subprocess
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from measuring import DPTK, dptk_json, print_header, print_row
from udtools import udeval

SCORES = {"Words": "words_f1", "Sentences": "sentences_f1", "UPOS": "upos", "Lemmas": "lemmas", "LAS": "las"}
_FORM = re.compile(r"(?m)^([0-9-]+\t)([^\t]+)")


def run(*arguments: object) -> bytes:
    return subprocess.check_output([*DPTK, *map(str, arguments), "--quiet"])


def respelt(change: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: _FORM.sub(lambda match: match[1] + change(match[2]), text)


def without_final_stops(text: str, stops_from: str | None = None) -> str:
    """Drop the last word of each sentence in which it is a stop, and attach its dependents, if any, to the root."""
    blocks = []
    for block, model in zip(text.strip().split("\n\n"), (stops_from or text).strip().split("\n\n"), strict=True):
        last = model.split("\n")[-1].split("\t")
        if last[0].isdigit() and last[0] != "1" and last[3] == "PUNCT" and not last[1].strip(".!?。"):
            rows = [line.split("\t") for line in block.split("\n")[:-1]]
            block = "\n".join("\t".join([*r[:6], "0", *r[7:]] if r[6:7] == last[:1] else r) for r in rows)
        blocks.append(block + "\n\n")
    return "".join(blocks)


def from_text(model: Path, test: Path, work: Path, spaces: bool) -> list[str]:
    text = run("convert", test, "--to=prose")
    (work / "text").write_bytes(text if spaces else text.replace(b" ", b""))
    for name, options in (("parsed", []), ("lists", ["--kbest=2"])):
        run("parse", model, work / "text", "--from=prose", "-o", work / name, *options)
    ours = dptk_json("eval", test, work / "parsed")
    official = udeval.evaluate(*(udeval.load_conllu_file(str(path), {}) for path in (test, work / "parsed")))
    if any(abs(100 * official[name].f1 - ours[key]) > 1e-9 for name, key in SCORES.items()):
        sys.exit(f"{model}: dptk eval and udeval differ")
    validator = [sys.executable, "-m", "udtools.cli", "--lang=ud", "--level=2"]
    faults = [subprocess.run([*validator, work / name], capture_output=True).returncode for name in ("parsed", "lists")]
    return [*(f"{ours[key]:.2f}" for key in SCORES.values()), "no" if any(faults) else "yes"]


def from_typed_words(model: Path, test: Path, work: Path) -> list[str]:
    def las(gold: str, parsed: str | None = None) -> str:
        (work / "gold").write_text(gold, encoding="utf-8")
        (work / "parsed").write_bytes(parsed.encode() if parsed else run("parse", model, work / "gold", "--retag"))
        return f"{dptk_json('eval', work / 'gold', work / 'parsed')['las']:.2f}"

    gold = test.read_text(encoding="utf-8")
    spellings = str, str.upper, str.lower, lambda form: unicodedata.normalize("NFD", form)
    with_stops = without_final_stops(run("parse", model, test, "--retag").decode(), gold)
    stopless = without_final_stops(gold)
    return [*(las(respelt(change)(gold)) for change in spellings), las(stopless, with_stops), las(stopless)]


@click.command()
@click.argument("test", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--spaces/--no-spaces", default=True, help="Whether the text keeps its spaces.")
@click.option("--typed", is_flag=True, help="Also give LAS from gold tokens that are spelt in other ways.")
def main(test: Path, models: tuple[Path, ...], spaces: bool, typed: bool) -> None:
    """Score each of MODELS on the text of TEST, a CoNLL-U file. Stop if udeval gives other scores."""
    with TemporaryDirectory() as work:
        print_header("model", *SCORES, "valid at level 2")
        for model in models:
            print_row(model.stem, *from_text(model, test, Path(work), spaces))
        if typed:
            print()
            print_header("model", "as it is", "capitals", "lower case", "NFD", "stops not scored", "stops dropped")
            for model in models:
                print_row(model.stem, *from_typed_words(model, test, Path(work)))


if __name__ == "__main__":
    main()
