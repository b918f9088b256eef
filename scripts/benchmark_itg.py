"""Time an itg-reorder model beside UDPipe 1's parser, file to file, in CPU time, and print a Markdown table."""

import subprocess
from pathlib import Path

import click
from benchmark import UDPIPE, Command
from measuring import DPTK, dptk_json, measure, print_header, print_row

_COPIES = 2


def words_a_second(command: Command, text: bytes, separator: bytes, words: float, work: Path, repeats: int) -> float:
    """Run on copies of the text, and subtract the time for its first sentence. The quickest runs count."""
    source, seconds = work / "itg-input", []
    for content in (text.split(separator)[0] + separator, text * _COPIES):
        source.write_bytes(content)
        seconds.append(min(measure(command(source, work / "itg-output")).cpu_seconds for _ in range(repeats)))
    return _COPIES * words / (seconds[1] - seconds[0])


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True))
@click.option("--trees", required=True, type=click.Path(exists=True), help="Bracketed trees to head-finalise.")
@click.option("--ud", required=True, type=Path, help="The peer's data: a folder with train.conllu and test.conllu.")
@click.option("--work", type=Path, default=Path("build/benchmark"), show_default=True, help="Scratch folder.")
@click.option("--repeats", default=2, show_default=True, help="Runs of each timing; the quickest counts.")
def main(models: tuple[str, ...], trees: str, ud: Path, work: Path, repeats: int) -> None:
    """A reorderer's words are those of the English sentences."""
    work.mkdir(parents=True, exist_ok=True)
    peer_model, test = work / "udpipe.model", ud / "test.conllu"
    if not peer_model.exists():
        measure([*UDPIPE, "train", ud / "train.conllu", peer_model])

    def udpipe(source: Path, target: Path) -> list[object]:
        return [*UDPIPE, "parse", peer_model, source, target]

    peer = words_a_second(udpipe, test.read_bytes(), b"\n\n", dptk_json("info", test)["words"], work, repeats)
    print_header("system", "words per CPU second", "× UDPipe")
    print_row("UDPipe 1", f"{peer:,.0f}", 1)
    lines = subprocess.check_output([*DPTK, "convert", trees, "--to", "hfe", "--quiet"])
    words = dptk_json("info", trees)["words"]
    for model in models:

        def reorder(source: Path, target: Path, model: str = model) -> list[object]:
            return [*DPTK, "parse", model, source, "-o", target, "--quiet"]

        rate = words_a_second(reorder, lines, b"\n", words, work, repeats)
        print_row(model, f"{rate:,.0f}", f"{rate / peer:.1f}")


if __name__ == "__main__":
    main()
