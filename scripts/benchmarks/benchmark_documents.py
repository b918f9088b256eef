"""Time many short texts in Python, in a CSV file and through the server, and print Markdown tables."""

import csv
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from itertools import chain, cycle, islice
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

import click
import peers
from measuring import DPTK, measure, print_header, print_row
from ufal import udpipe

import dptk

_SHORT = "The dog chased a red ball."
_ROUNDS, _CALLS, _SERVER_SECONDS = 7, 300, 4


def _median_seconds(*jobs: Callable[[], object]) -> Iterator[float]:
    def seconds(job: Callable[[], object]) -> float:
        started = time.process_time()
        job()
        return time.process_time() - started

    return map(median, zip(*([seconds(job) for job in jobs] for _ in range(_ROUNDS)), strict=True))


def in_python(path: Path, peer_path: Path, texts: Sequence[str]) -> None:
    model, peer_model = dptk.load(path), udpipe.Model.load(str(peer_path))
    peer = udpipe.Pipeline(peer_model, "tokenize", udpipe.Pipeline.DEFAULT, udpipe.Pipeline.DEFAULT, "conllu")
    joined, piped, call, peer_call = _median_seconds(
        lambda: model.parse("\n\n".join(texts), threads=1),
        lambda: list(model.pipe(texts, threads=1)),
        lambda: [model.parse(_SHORT) for _ in range(_CALLS)],
        lambda: [peer.process(_SHORT) for _ in range(_CALLS)],
    )
    print_header("speed of pipe ÷ one string", "ms for one call", "UDPipe's ms", "ratio")
    print_row(
        *(f"{x:.2f}" for x in (joined / piped, 1000 * call / _CALLS, 1000 * peer_call / _CALLS, call / peer_call))
    )


def in_a_file(model: Path, texts: Sequence[str], work: Path) -> None:
    print_header("documents", "output", "seconds", "peak MB")
    for count, endings in ((100_000, ("conllu", "csv", "jsonl")), (1_000_000, ("csv",))):
        with (work / "documents.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(chain([("id", "text")], enumerate(islice(cycle(texts), count))))
        for ending in endings:
            options = "--text-column=text", "--id-column=id", f"--to={ending}", "--quiet"
            usage = measure([*DPTK, "parse", model, work / "documents.csv", *options])
            print_row(f"{count:,}", ending, f"{usage.seconds:.1f}", f"{usage.peak_megabytes:.0f}")


def _requests_answered(port: int, texts: Sequence[str]) -> int:
    ending, count = time.perf_counter() + _SERVER_SECONDS, 0
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        while time.perf_counter() < ending:
            connection.request(
                "POST", "/process?tokenizer&tagger&parser", urlencode({"data": texts[count % len(texts)]})
            )
            count += b'"result"' in connection.getresponse().read()
    return count


def through_the_server(model: Path, texts: Sequence[str]) -> None:
    print_header("clients", "requests/s", "peak MB")
    with subprocess.Popen([*DPTK, "serve", model, "--port=0"], stderr=subprocess.PIPE, text=True) as server:
        port = next(int(line.rpartition(":")[2]) for line in server.stderr or () if line.startswith("serving"))
        for clients in (1, 16):
            with ThreadPoolExecutor(clients) as pool:
                count = sum(pool.map(_requests_answered, [port] * clients, [texts] * clients))
            peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0]
            print_row(clients, f"{count / _SERVER_SECONDS:,.0f}", int(peak) // 1024)
        server.terminate()


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--work", type=Path, default=Path("build/benchmark"), show_default=True, help="Scratch folder.")
def main(data: Path, work: Path) -> None:
    """Time `balanced` on each sentence of DATA/test.conllu as a text of its own."""
    work.mkdir(parents=True, exist_ok=True)
    if not (model := work / "balanced.dptk").exists():
        dptk.train("balanced", data / "train.conllu", data / "dev.conllu", output=model)
    peers.udpipe(data, work)
    texts = [sentence.text for sentence in dptk.read(data / "test.conllu")]
    in_a_file(model, texts, work)
    print()
    in_python(model, work / "udpipe.model", texts)
    print()
    through_the_server(model, texts)


if __name__ == "__main__":
    main()
