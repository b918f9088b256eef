import shutil
import subprocess

import pytest
from support import conllu_text

WORDS = ["a&b", "50%_{x}", "]\\y", "#1,=\x1b"]
ARCS, PHRASES = conllu_text([3, 0, 2, 2], WORDS), f"(S (NP {' '.join(f'(N {word})' for word in WORDS)}))"


def test_the_terminal_shows_crossing_arcs_and_no_control_characters(dptk):
    assert dptk("view", "-", "--to=text", stdin=ARCS).stdout.splitlines() == [
        "  ┌───> 1  a&b      X  dep",
        "┌─┼─┬── 2  50%_{x}  X  root",
        "│ └─┴─> 3  ]\\y      X  dep",
        "└─────> 4  #1,=␛    X  dep",
    ]
    assert dptk("view", "-", "--to=text", stdin=PHRASES).stdout.startswith("S\n└─NP\n  ├─N a&b\n")


def test_latex_has_the_words_as_text(dptk, write, tmp_path):
    dptk("view", write("a", ARCS), "--gold", write("g", conllu_text([2, 0, 2, 2], WORDS)), "-o", tmp_path / "arcs.tex")
    dptk("view", write("p", PHRASES), "-o", tmp_path / "phrases.tex")
    assert r"edge below, edge style={blue, dotted}]{2}{1}" in (tmp_path / "arcs.tex").read_text()
    assert r"[{N} [{50\%\_\{x\}}]]" in (tmp_path / "phrases.tex").read_text()
    if not shutil.which("kpsewhich") or subprocess.run(["kpsewhich", "tikz-dependency.sty"]).returncode:
        pytest.skip("needs TeX")
    write(
        "paper.tex",
        r"\documentclass{article}\usepackage{tikz-dependency,forest}\begin{document}\input{arcs}\input{phrases}\end{document}",
    )
    assert not subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True).returncode
