"""Time an itg-reorder model beside UDPipe 1's parser, file to file, and print a Markdown table."""

import subprocess
from pathlib import Path

import click
from benchmark import UDPIPE, Workload, test_set
from measuring import DPTK, Race, dptk_json, print_header, print_row
from peers import udpipe


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True))
@click.option("--trees", required=True, type=click.Path(exists=True), help="Bracketed trees to head-finalise.")
@click.option("--ud", required=True, type=Path, help="The peer's data: a folder with train.conllu and test.conllu.")
@click.option("--work", type=Path, default=Path("build/benchmark"), show_default=True, help="Scratch folder.")
@click.option("--repeats", default=5, show_default=True, help="Runs of each timing; the median counts.")
def main(models: tuple[str, ...], trees: str, ud: Path, work: Path, repeats: int) -> None:
    """Time each of MODELS. Speed is counted in words of the original English sentences."""
    work.mkdir(parents=True, exist_ok=True)
    race, lines = Race(), subprocess.check_output([*DPTK, "convert", trees, "--to", "hfe", "--quiet"])
    sentences = test_set(race, ud, work)
    sentences.enter(UDPIPE, udpipe(ud, work), copies=3)
    workload = Workload(race, work / "hfe", lines, b"\n", dptk_json("info", trees)["words"])
    for model in models:

        def reorder(source: Path, target: Path, model: str = model) -> list[object]:
            return [*DPTK, "parse", model, source, "-o", target, "--quiet"]

        workload.enter(model, reorder, workload.copies_for(reorder, seconds=4))
    race.run(repeats)
    peer = sentences.speed(UDPIPE).words_a_second
    print_header("system", "words/s", "× UDPipe")
    print_row(UDPIPE, f"{peer:,.0f}", 1)
    for model in models:
        rate = workload.speed(model).words_a_second
        print_row(model, f"{rate:,.0f}", f"{rate / peer:.1f}")


if __name__ == "__main__":
    main()
