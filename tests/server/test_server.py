import json
import re
import signal
import socket
import subprocess
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest
from docs_support import code_blocks, run_script
from support import ROOT, TEST, command, rows_of
from udapi.core.document import Document
from udapi.tool.udpipeonline import UDPipeOnline

TEXT = "The café didn't open.  We left.\n\nIt rained <b>& snowed."
ALL = {"tokenizer": "", "tagger": "", "parser": ""}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@contextmanager
def serving(*arguments):
    with subprocess.Popen(command("serve", *arguments, "--port=0"), stderr=subprocess.PIPE, text=True) as process:
        try:
            process.port = next(int(at[1]) for line in process.stderr if (at := re.search(r"127.0.0.1:(\d+)", line)))
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def port(model):
    with serving(model, ROOT / "tests/released/tagger-1.model", "--max-bytes=300000") as process:
        yield process.port


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def ask(port, path, body=None, headers=FORM):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(
        "GET" if body is None else "POST", path, urlencode(body) if isinstance(body, dict) else body, headers
    )
    with connection.getresponse() as response:
        answer = response.status, response.read().decode()
    connection.close()
    return answer


def result(port, **parameters):
    status, text = ask(port, "/process", parameters)
    assert status == 200, text
    return json.loads(text)["result"]


def test_the_answers_are_those_of_the_command(dptk, model, port):
    expected = dptk("parse", model, "--from=prose", stdin=TEXT).stdout
    assert result(port, data=TEXT, **ALL) == expected
    assert json.loads(ask(port, "/process?" + urlencode({"data": TEXT, **ALL}))[1])["result"] == expected
    assert result(port, data=TEST.read_text(), parser="") == dptk("parse", model, TEST).stdout
    assert result(port, data=TEST.read_text(), tagger="", parser="") == dptk("parse", model, TEST, "--retag").stdout
    assert (
        result(port, data=TEXT, tokenizer="ranges", tagger="")
        == dptk("parse", model, "--from=prose", "--offsets", "--until=lemmatiser", stdin=TEXT).stdout
    )
    assert result(port, data="", **ALL) == ""
    example = code_blocks(ROOT / "docs/guides/server.md")[0][1].splitlines()[1].replace("8001", str(port))
    assert json.loads(run_script(example + " -s", ROOT))["result"] == result(port, data="It works.", **ALL)


def test_udapi_is_a_client(port):
    client = UDPipeOnline("balanced", f"http://127.0.0.1:{port}")
    assert client.list_models() == ["balanced", "tagger-1.model"]
    assert client.perform_request({"data": "Café, yes.", **ALL}) == result(port, data="Café, yes.", **ALL)
    root = Document().create_bundle().create_tree()
    root.text = "The dog barked."
    client.tokenize_tag_parse_tree(root)
    client.tag_parse_tree(root)
    assert [(node.lemma, node.parent.ord) for node in root.descendants] == [
        ("the", 2),
        ("dog", 3),
        ("bark", 0),
        (".", 3),
    ]


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"data": TEXT, "tokenizer": "", "output": "plaintext"}, TEXT),
        (
            {"data": "A b.  C d.\nE", "tokenizer": "presegmented", "output": "plaintext=normalized_spaces"},
            "A b. C d.\nE\n",
        ),
        ({"data": "It is.\n\nSo", "input": "generic_tokenizer", "output": "horizontal=paragraphs"}, "It is .\n\nSo\n"),
        ({"data": "New\xa0York is\r\n\nbig", "input": "horizontal", "output": "vertical"}, "New York\nis\n\nbig\n\n"),
        (
            {"data": "New York\tX\nis\n\n#\n", "input": "vertical", "output": "horizontal", "model": "tagger"},
            "New\xa0York is\n#\n",
        ),
    ],
)
def test_the_other_formats(port, parameters, expected):
    assert result(port, **parameters) == expected


def test_spaces_can_be_normalised(port):
    assert {row[9] for rows in rows_of(result(port, data=TEXT, tokenizer="normalized_spaces")) for row in rows} == {
        "_",
        "SpaceAfter=No",
    }


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("data=a&tokenizer=joint_with_parsing", "joint_with_parsing"),
        ("data=a&tokenizer&output=matxin", "matxin"),
        ("data=a&tokenizer&parser=beam", "beam"),
        ("data=a&colour=red", "colour"),
        (urlencode({"data": "a", "model": ROOT / "tests/released/fast-1.model"}), "no model"),
        ("data=a&input=horizontal&model=tagger&parser", "parser"),
        ("tokenizer", "'data'"),
        ("data=%FF&tokenizer", "UTF-8"),
        ("data=%00&tokenizer", "NUL"),
        ("data=plain+text&parser", "<data>:1"),
    ],
)
def test_what_the_server_lacks_is_named(port, body, named):
    status, text = ask(port, "/process", body)
    assert status == 400 and named in text


def test_a_long_body_is_refused_however_it_comes(port):
    assert ask(port, "/process", b"x" * 3_000_000)[0] == ask(port, "/process", iter([b"x" * 160_000] * 2))[0] == 413
    assert ask(port, "/process", b"--x\r\n", {"Content-Type": "multipart/form-data; boundary=x"})[0] == 400


def test_the_page_draws_trees_and_keeps_text_as_text(port):
    page = ask(port, "/", {"data": TEXT + "</textarea>"})[1]
    assert page.count("<svg") >= 3 and "nsubj" in page and "<b>" not in page and page.count("</textarea>") == 1
    assert "<svg" not in ask(port, "/")[1] and "http" not in page


def test_a_slow_request_holds_up_no_other_and_is_finished_after_sigterm(model):
    body = urlencode({"data": "Secret word. " * 9, **ALL}).encode()
    with serving(model) as process, socket.create_connection(("127.0.0.1", process.port)) as slow:
        slow.sendall(b"POST /process HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n" % len(body) + body[:9])
        assert ask(process.port, "/process?data=Secret&parser")[0] == 400
        assert "Secret" in result(process.port, data="Secret " * 1500, input="horizontal", parser="")
        process.send_signal(signal.SIGTERM)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        slow.sendall(body[9:])
        assert b"200 OK" in slow.recv(100) and process.wait(30) == 0 and process.stderr.read() == ""


def test_a_model_of_phrases_and_a_busy_port_are_refused(dptk, model, port):
    assert "only CoNLL-U" in dptk("serve", ROOT / "tests/released/phrases-1.model", status=2).stderr
    assert "cannot listen" in dptk("serve", model, f"--port={port}", status=2).stderr
