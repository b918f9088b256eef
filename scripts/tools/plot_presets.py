"""Draw docs/guides/accuracy-speed.svg from the table of docs/reference/results.md that compares the presets."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[2] / "docs"


def points() -> list[tuple[str, float, float]]:
    """Return each row's name, its LAS from words alone, and its speed, which is in the last column."""
    section = (
        (DOCS / "reference/results.md")
        .read_text(encoding="utf-8")
        .split("## The recommended presets")[1]
        .split("\n#")[0]
    )
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in section.splitlines() if line[:3] == "| `"]
    return [(row[0].replace("`", ""), float(row[2].split("/")[-1]), float(row[-1])) for row in rows]


def main() -> None:
    mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dptk"})
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, las, speed in points():
        colour = "#b2182b" if "distilled" in name else "#2166ac"
        axes.plot(speed, las, "o", color=colour, markersize=8)
        axes.annotate(name, (speed, las), (0, 8), textcoords="offset points", color=colour, fontsize=9, ha="center")
    axes.set(xscale="log", xlabel="speed from running text, as a multiple of UDPipe 1's")
    axes.set(ylabel="LAS on English EWT, from words alone")
    axes.set_xticks([0.1, 0.3, 1, 3, 10, 30, 100], ["0.1", "0.3", "1", "3", "10", "30", "100"])
    axes.margins(x=0.14, y=0.1)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(DOCS / "guides/accuracy-speed.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
