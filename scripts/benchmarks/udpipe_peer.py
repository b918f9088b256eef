"""Run UDPipe 1 as a command, so that the benchmark can time it beside dptk."""

from pathlib import Path

import click
from ufal import udpipe


@click.group()
def main() -> None:
    pass


@main.command()
@click.argument("treebank", type=Path)
@click.argument("model", type=Path)
def train(treebank: Path, model: Path) -> None:
    """Train for one epoch on an eighth of TREEBANK. The networks have the size, and so the speed, of full ones."""
    reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
    reader.setText(treebank.read_text(encoding="utf-8"))
    everything = [udpipe.Sentence()]
    while reader.nextSentence(everything[-1], error):
        everything.append(udpipe.Sentence())
    sentences = udpipe.Sentences(everything[:-1:8])
    trained = udpipe.Trainer.train(
        "morphodita_parsito", sentences, udpipe.Sentences(), "epochs=1", "iterations=1", "iterations=1", error
    )
    if error.occurred():
        raise click.ClickException(error.message)
    model.write_bytes(trained if isinstance(trained, bytes) else trained.encode("utf-8", "surrogateescape"))


@main.command()
@click.argument("model")
@click.argument("source", type=Path)
@click.argument("target", type=Path)
@click.option("--text", is_flag=True, help="Tokenise and tag running text, and then parse it.")
def parse(model: str, source: Path, target: Path, text: bool) -> None:
    loaded, error = udpipe.Model.load(model), udpipe.ProcessingError()
    stages = ("tokenize", udpipe.Pipeline.DEFAULT) if text else ("conllu", udpipe.Pipeline.NONE)
    pipeline = udpipe.Pipeline(loaded, *stages, udpipe.Pipeline.DEFAULT, "conllu")
    target.write_text(pipeline.process(source.read_text(encoding="utf-8"), error), encoding="utf-8")
    if error.occurred():
        raise click.ClickException(error.message)


if __name__ == "__main__":
    main()
