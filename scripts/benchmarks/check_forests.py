"""Measure a model's confidences, forests and k-best lists on a test file."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
from measuring import DPTK, dptk_json, print_header, print_row

from dptk.corpus.corpus import Column
from dptk.formats.reading import Reader


def calibration_error(gold: Path, parsed: Path) -> float:
    """Return the gap between confidence and accuracy in ten equal bins of confidence, averaged over words."""
    system = Reader().read([parsed])
    names, ids = system.categories(Column.MISC)
    confidences = np.array([float(name.rpartition("Confidence=")[2]) for name in names])[ids]
    gaps = confidences - (system.heads == Reader().read([gold]).heads)
    return float(np.abs(np.bincount(np.minimum(10 * confidences, 9).astype(int), gaps)).sum() / len(gaps))


@click.command()
@click.argument("gold", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("models", nargs=-1, required=True, type=Path)
def main(gold: Path, models: tuple[Path, ...]) -> None:
    """Compare the forests and the k-best lists of each of MODELS on the file GOLD.

    k is doubled, up to 512, until the lists have at least as many hyperedges as the forests.
    """
    print_header("model", "calibration error", "forest oracle", "hyperedges", "k", "k-best oracle", "hyperedges")
    with TemporaryDirectory() as folder:
        parsed, forests = Path(folder, "parsed"), Path(folder, "forests")
        for model in models:
            parse = [*DPTK, "parse", str(model), str(gold), "--quiet", "-o", str(parsed)]
            subprocess.run([*parse, "--confidence", "--forest", str(forests)], check=True)
            error, forest = calibration_error(gold, parsed), dptk_json("oracle", gold, forests)
            for k in (2**power for power in range(1, 10)):
                subprocess.run([*parse, "--kbest", str(k)], check=True)
                lists = dptk_json("oracle", gold, parsed)
                if lists["hyperedges"] >= forest["hyperedges"]:
                    break
            sizes = [(f"{scores['uas']:.2f}", f"{scores['hyperedges']:.0f}") for scores in (forest, lists)]
            print_row(model.stem, f"{error:.3f}", *sizes[0], k, *sizes[1])


if __name__ == "__main__":
    main()
