"""Draw docs/accuracy-speed.svg from the first table of docs/results.md."""

import re
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"
RECOMMENDED = "fast", "balanced", "accurate"
_ROW = re.compile(r"^\| `?([^|`]+?)`? \| [0-9.]+ / ([0-9.]+)[^|]*\| [0-9,]+ \| ([0-9.]+) \|", re.MULTILINE)


def main() -> None:
    mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dptk"})
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, las, speed in _ROW.findall((DOCS / "results.md").read_text(encoding="utf-8")):
        colour = "#b2182b" if name.startswith("UDPipe") else "#2166ac" if name in RECOMMENDED else "#999999"
        axes.plot(float(speed), float(las), "o", color=colour, markersize=5 if colour == "#999999" else 9)
        axes.annotate(name, (float(speed), float(las)), (7, -3), textcoords="offset points", color=colour, fontsize=8)
    axes.set(xscale="log", xlabel="words a second, as a multiple of UDPipe 1's", ylabel="LAS on English EWT, gold tags")
    axes.set_xticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    axes.margins(x=0.12)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "accuracy-speed.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
