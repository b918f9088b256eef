import csv
import json
import shutil

import pytest
from docs_support import code_blocks, run_script
from support import DEV, ROOT, TEST, conllu_text, rows_of

pytestmark = pytest.mark.slow


def rows(folder, name):
    return json.loads((folder / "tables" / f"{name}.json").read_text())["rows"]


def test_the_guide_goes_from_a_grid_to_a_table_and_a_page(dptk, tmp_path):
    (tmp_path / "data-samples").symlink_to(ROOT / "data-samples")
    blocks = code_blocks(ROOT / "docs/guides/paper.md")
    (tmp_path / "study.yaml").write_text(next(code for language, code in blocks if language == "yaml"))
    script = "".join(code for language, code in blocks if language == "sh")
    run_script(script if shutil.which("pdflatex") else script.replace("pdflatex", "true"), tmp_path)
    greedy, beam, graph = rows(tmp_path / "study", "main")
    runs = tmp_path / "study/runs/sample"
    assert len(list(runs.glob("beam,*"))) == 1 and beam["selected_on_dev"] and beam["search.beam"] in (2, 8)
    tasks = json.loads((tmp_path / "study/record.json").read_text())["tasks"].values()
    assert sum(task["title"].startswith("parse") and task["title"].endswith("test") for task in tasks) == 9
    found = beam["las_gain"], beam["las_gain_low"] < beam["las_gain"] < beam["las_gain_high"], beam["las_p_holm_sd"]
    assert found == (pytest.approx(beam["las"] - greedy["las"]), True, None)
    assert 0 < min(beam["las_p_holm"], graph["las_p_holm"]) <= 1
    table = (tmp_path / "study/tables/main.tex").read_text()
    assert all(
        part in table
        for part in (r"\toprule", r"\label{tab:main}", r"\textbf{", r"$\pm$", r"UAS \& LAS", "Selected on dev")
    )
    assert "las_gain_low" in next(csv.reader((tmp_path / "study/tables/main.csv").read_text().splitlines()))
    assert (tmp_path / "why.html").exists()


def test_the_guide_goes_from_a_few_sentences_to_a_better_model(tmp_path):
    (tmp_path / "data-samples").symlink_to(ROOT / "data-samples")
    printed = run_script(
        "".join(code for language, code in code_blocks(ROOT / "docs/guides/annotating.md") if language == "sh"),
        tmp_path,
    )
    assert (
        "by cross-validation" in printed
        and "not calibrated" not in printed
        and "NUON is not in UD's lists; try NOUN" in printed
    )
    first, second = (float(line.split()[2]) for line in printed.splitlines() if line.startswith(("first.", "second.")))
    assert second > first


def test_folds_are_joined_and_the_best_point_is_taken_from_dev(dptk, write, tmp_path):
    experiment = f"""
        datasets:
          folded: {{train: {TEST}, dev: {DEV}, folds: 2, convention: ptb}}
          plain: {{train: {DEV}, dev: {DEV}, test: {TEST}}}
        systems:
          own: {{config: arc-eager-greedy, grid: {{train.epochs: [1, 9]}}, select: las}}
        tables:
          all: {{mean: true, columns: [las, sentences, xpos]}}
    """
    dptk("run", write("own.yaml", experiment), "-o", tmp_path)
    folded, plain, mean = rows(tmp_path, "all")
    assert (folded["sentences"], folded["xpos"], folded["train.epochs"], plain["train.epochs"]) == (120, 100, 9, 9)
    assert (mean["dataset"], mean["las"]) == ("mean", pytest.approx((folded["las"] + plain["las"]) / 2)) and folded[
        "las"
    ] < 90
    assert "0 to run" in dptk("run", tmp_path / "own.yaml", "-o", tmp_path, "--dry-run").stderr
    assert "source_format" not in dptk("run", write("bad.yaml", experiment.replace("folds", "source")), status=2).stderr


def test_a_fold_has_whole_documents(dptk, write):
    path = write(
        "docs",
        "".join(f"# newdoc id = {k}\n" + conllu_text([0], [str(k)]) * size for k, size in enumerate((7, 1, 1, 2))),
    )
    folds, rests = (
        [dptk("convert", path, f"{flag}={k}/3").stdout for k in (1, 2, 3)] for flag in ("--fold", "--without-fold")
    )
    assert [len(rows_of(fold)) for fold in folds] == [7, 1, 3] and "".join(folds) == path.read_text()
    assert rests[1] == folds[0] + folds[2]
    trees = ROOT / "data-samples/english-trees/dev.ptb"
    assert (
        "".join(dptk("convert", trees, f"--fold={k}/2", "--to=ptb").stdout for k in (1, 2))
        == dptk("convert", trees, "--to=ptb").stdout
    )
    assert "cannot make 20 folds" in dptk("convert", path, "--fold=1/20", status=1).stderr
