"""Time a neural model beside its bare encoder, by CPU time on one thread, and print a Markdown table."""

import time
from collections.abc import Callable
from typing import cast

import click
import numpy as np
from measuring import print_header, print_row

from dptk.formats.reading import Reader
from dptk.neural.encoder import Encoder
from dptk.systems.dependency.neural import NeuralModel, NeuralScorer
from dptk.systems.model_file import ModelFile
from dptk.systems.predictions import Extras
from dptk.workflows.outputs import render


@click.command()
@click.argument("model_path", metavar="MODEL")
@click.argument("test")
@click.option("--every", default=5, show_default=True, help="Take one sentence in so many.")
def main(model_path: str, test: str, every: int) -> None:
    """Time MODEL on the sentences of TEST. The encoders run only the layers that the model runs."""
    model, corpus = ModelFile.read(model_path).load(), Reader().read([test])
    parser, corpus = cast(NeuralModel, model.system), corpus.select(np.arange(0, len(corpus), every))
    plain = Encoder(parser.config.encoder.model_copy(update={"precision": "float32"}))
    jobs: dict[str, Callable[[], object]] = {
        "the bare encoder, in torch's float32": lambda: plain(corpus),
        "the encoder alone, as dptk runs it": lambda: cast(NeuralScorer, parser.scorer).encoder(corpus),
        "the whole model": lambda: render(model.predict(corpus, Extras(), retag=True)),
    }
    model.predict(corpus.select(np.arange(2)), Extras(), retag=True)  # loads the kernels
    print_header("what runs", "words/s")
    for name, job in jobs.items():
        started = time.process_time()
        job()
        print_row(name, f"{corpus.word_count / (time.process_time() - started):.0f}")


if __name__ == "__main__":
    main()
