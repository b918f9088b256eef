import json

import click

from dptk.cli.options import Invocation, with_shared_options


@click.command("eval")
@click.argument("gold_path", metavar="GOLD")
@click.argument("system_paths", metavar="SYSTEM...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print JSON: an object, or a list for several systems.")
@with_shared_options
def evaluate(run: Invocation, gold_path: str, system_paths: tuple[str, ...], as_json: bool) -> None:
    """Score parsers' outputs against gold trees."""
    from dptk.corpus.trees import require_trees
    from dptk.formats.sink import write_text
    from dptk.scoring.alignment import require_same_words
    from dptk.scoring.attachment import attachment_scores

    run.check_unused_settings()
    gold = run.reader().read([gold_path])
    require_trees(gold)
    results = []
    for path in system_paths:
        system = run.reader().read([path])
        require_same_words(gold, system, path)
        results.append(attachment_scores(gold, system))
    if as_json:
        write_text(None, json.dumps(results if len(results) > 1 else results[0], indent=2) + "\n")
        return
    width = max(map(len, ["system", *system_paths]))
    lines = [f"{'system':<{width}}     UAS     LAS  complete    root"]
    for path, scores in zip(system_paths, results, strict=True):
        lines.append(f"{path:<{width}}" + "{uas:8.2f}{las:8.2f}{complete:10.2f}{root:8.2f}".format(**scores))
    lines.append(f"convention ud: {gold.word_count:,} words, {len(gold):,} sentences")
    write_text(None, "\n".join(lines) + "\n")
