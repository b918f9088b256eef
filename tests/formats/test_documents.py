import csv
import gzip
import io
import json
import re

import pytest
from support import TEST, rows_of

TEXTS = {"007": 'The dog barked, and "we" left.\nIt didn\'t stop.', "x 2": "", "3.10": " Good food;  bad =1+1 room "}
NAMED = "--text-column=body", "--id-column=id"


def table(delimiter=",", end="\r\n", header=("id", "body", "stars"), **options):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\r\n", **options)
    writer.writerows([header, *([name, body, 3] for name, body in TEXTS.items())])
    return text.getvalue().replace("\r\n", end)


OBJECTS = [json.dumps({"ID": name, "body": body or None}) for name, body in TEXTS.items()]
SAVED = {
    "plain.csv": table(),
    "semicolons.csv": "\ufeff" + table(";"),
    "tabs.tsv": table("\t", "\n"),
    "bars.txt": table("|", quoting=csv.QUOTE_ALL),
    "mac.csv": table(end="\r"),
    "titled.csv": 'sep=;\nBody;;\n"Our ""best"", in May";;\n\n' + table(";", header=(" ID", "Body ", "")) + ";;\n\n",
    "unicode.txt": table("\t").encode("utf-16"),
    "packed.csv.gz": gzip.compress(table().encode()),
    "joined.csv": table().replace("x 2", "\ufeffid,body,stars\nx 2"),
    "lines.jsonl": "\ufeff" + "\n\n".join(OBJECTS).replace('"3.10"', "3.10"),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_document_is_parsed_as_it_would_be_alone(dptk, model, write, name):
    def alone(name, text):
        parsed = dptk("parse", model, "--from=prose", "--offsets", stdin=text).stdout
        return parsed.replace("# newdoc", f"# newdoc id = {name}")

    path = write(name, SAVED[name])
    parsed = dptk("parse", model, path, *NAMED, "--offsets").stdout
    assert re.findall("sent_id = (.*)", parsed) == [str(k + 1) for k in range(len(rows_of(parsed)))]
    assert re.sub("# sent_id.*", "", parsed) == re.sub("# sent_id.*", "", "".join(map(alone, TEXTS, TEXTS.values())))
    assert re.search(
        "the columns '(id|ID)', '[bB]ody'.*--text-column|end in CR alone", dptk("parse", model, path, status=1).stderr
    )


def test_a_table_is_not_taken_for_prose_nor_prose_for_a_table(dptk, model, write):
    assert "'stars'" in dptk("parse", model, write("a.csv", table()), "--from=prose", status=1).stderr
    assert "'stars'" in dptk("parse", model, stdin=table(), status=1).stderr
    assert len(rows_of(dptk("parse", model, stdin="Well, yes\nNo, never\nOh, good\n").stdout)) == 3
    assert dptk("parse", model, write("b.tsv", TEST.read_bytes())).stdout == dptk("parse", model, TEST).stdout


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        ('id\tbody\n1\t"Good" food\n2\t"Open\n3\tshut"\n', ['"Good" food', '"Open', 'shut"']),
        ('body\nWell, yes\n\n"Two\nlines"\n', ["Well, yes", "Two\nlines"]),
        ('id,body\n1,"' + "A long text.\r\n" * 12_000 + '"\n2,Short', ["A long text.\r\n" * 12_000, "Short"]),
    ],
    ids=["unquoted", "one column", "long"],
)
def test_unusual_cells_keep_their_text(dptk, model, content, texts):
    parsed = dptk("parse", model, "--text-column=body", "--until=tokeniser", stdin=content).stdout
    assert re.findall("newdoc id = (.*)", parsed) == [str(k + 1) for k in range(len(texts))]
    assert dptk("convert", "--to=prose", stdin=parsed).stdout_bytes.decode() == "".join(texts)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (b"2,Well, no", "this row has 3"),
        (b"lonely", "this row has 1"),
        (b'2,"Open', "not closed"),
        (b",Text", "id is empty"),
        (b"2,It\x92s", "valid"),
        (b'{"id": 2, "body": "\\ud800"}', "U+D800"),
        (b'{"id": 2, "text": "a"}', "'text'"),
        (b'{"id": 2, "body": ["a"]}', "not a string"),
        (b'{"id": 2, "body": "a', "not valid JSON"),
    ],
)
def test_a_faulty_record_is_named_and_can_be_skipped(dptk, model, write, row, cause):
    shape = b'\n{"id":1,"body":"A"}\n%s\n{"id":3,"body":"B"}' if row[:1] == b"{" else b'id,body\n1,A\n%s\n3,"B"\n'
    command = "parse", model, write("in", shape % row), *NAMED
    assert re.search(f"in:3: .*{re.escape(cause)}", dptk(*command, status=1).stderr)
    result = dptk(*command, "--on-error=skip")
    assert re.findall("newdoc id = (.*)", result.stdout) == ["1", "3"] and "left out the document" in result.stderr


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["--text-column=text"], 1, "no column is named 'text'; there are 'id', 'body', 'stars'"),
        (["--id-column=id"], 2, "goes with --text-column"),
        ([*NAMED, "--from=conllu"], 2, "reads running text"),
        ([*NAMED, "--to=csv", "--kbest=2"], 2, "no place for --kbest"),
        ([*NAMED, "--until=tagger", "--confidence"], 2, "needs a stage after the tagger"),
        ([*NAMED, "-o", "a.csv"], 2, "a.csv"),
    ],
)
def test_what_cannot_be_done_is_refused(dptk, model, write, monkeypatch, options, status, cause):
    monkeypatch.chdir(write("a.csv", table()).parent)
    assert cause in dptk("parse", model, "a.csv", *options, status=status).stderr


@pytest.mark.parametrize("ending", ["csv", "tsv"])
def test_a_table_has_each_word_with_its_place_and_head(dptk, model, write, tmp_path, ending):
    source, output = write("in.csv", table()), tmp_path / f"words.{ending}"
    dptk("parse", model, source, *NAMED, "-o", output)
    words = list(csv.DictReader(output.read_text().splitlines(), delimiter="," if ending == "csv" else "\t"))
    sentences = rows_of(dptk("parse", model, source, *NAMED).stdout)
    expected = [
        [str(number), *row, *(rows[int(row[6]) - 1][1:4] if row[6] != "0" else [""] * 3)]
        for number, rows in enumerate(sentences, 1)
        for row in rows
    ]
    assert [
        [value for name, value in word.items() if name not in ("document", "start", "end")] for word in words
    ] == expected
    assert [TEXTS[word["document"]][int(word["start"]) : int(word["end"])] for word in words] == [
        word["form"] for word in words
    ]
    assert "n't" in [word["form"] for word in words]


def test_no_cell_is_a_formula(dptk):
    forms = ["=A1", "-5+x", "@sum", "'=A1", "-", "'s"]
    text = "# newdoc id = +cmd\n" + "".join(
        f"{k}\t{form}\t_\t_\t_\t_\t{k - 1}\t_\t_\t_\n" for k, form in enumerate(forms, 1)
    )
    words = list(csv.DictReader(dptk("convert", "--to=csv", stdin=text).stdout.splitlines()))
    assert [word["form"] for word in words] == ["'=A1", "'-5+x", "'@sum", "''=A1", "-", "'s"]
    assert (words[1]["head_form"], words[0]["document"], words[0]["start"]) == ("'=A1", "'+cmd", "")


def test_json_lines_have_an_object_for_each_document(dptk, model, write, tmp_path):
    dptk("parse", model, write("in.csv", table() + "last,,1\n"), *NAMED, "--confidence", "-o", tmp_path / "out.jsonl")
    first, empty, third, last = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
    assert (empty, last) == ({"id": "x 2", "sentences": []}, {"id": "last", "sentences": []})
    word = first["sentences"][0]["words"][1]
    assert (word["form"], word["head"], word["feats"], word["start"], word["deps"]) == (
        "dog",
        3,
        {"Number": "Sing"},
        4,
        None,
    )
    assert list(word["misc"]) == ["Confidence"] and third["sentences"][0]["text"].startswith("Good food; bad")


@pytest.mark.parametrize("target", ["csv", "jsonl", "conllu"])
@pytest.mark.parametrize("kind", ["records", "files"])
def test_shards_join_to_the_whole(dptk, model, write, target, kind):
    texts = ["It rained today. " * (k % 5) * (3000 if k == 7 else 9) for k in range(41)]
    if kind == "files":
        source = [*(write(f"texts/{k}", text) for k, text in enumerate(texts)), "--from=prose"]
    else:
        source = [write("in.csv", "id,body\n" + "".join(f"d{k},{text}\n" for k, text in enumerate(texts))), *NAMED]
    command = "parse", model, *source, f"--to={target}", "--until=tokeniser"
    parts = [dptk(*command, f"--shard={k}/5").stdout for k in range(1, 6)]
    assert "".join(parts) == dptk(*command).stdout and parts[0] and parts[-1]
    assert target != "jsonl" or all(json.loads(line)["id"] for part in parts for line in part.splitlines())


@pytest.mark.parametrize("name", ["model", "compact_model"])
def test_parsing_can_stop_after_each_stage(dptk, request, name):
    def words(*options):
        return rows_of(
            dptk(
                "parse", request.getfixturevalue(name), "--from=prose", *options, stdin="The dogs’ bowls broke."
            ).stdout
        )[0]

    whole = words()
    for stage, kept in (("tokeniser", ()), ("tagger", (3, 4, 5)), ("lemmatiser", (2, 3, 4, 5)), ("parser", range(9))):
        expected = [[value if k in (0, 1, 9, *kept) else "_" for k, value in enumerate(row)] for row in whole]
        assert words(f"--until={stage}") == expected
