"""These helpers run the examples in the manual."""

import os
import re
import shlex
import subprocess
import sys

CODE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def code_blocks(page):
    """Return the language and the text of each block of code."""
    return CODE.findall(page.read_text(encoding="utf-8"))


def run_script(script, folder, status=0, **environment):
    """Run shell commands, check their exit status, and return what they print to stdout and stderr."""
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", f'dptk() {{ {shlex.quote(sys.executable)} -m dptk "$@"; }}\n{script}'],
        cwd=folder,
        env={**os.environ, **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert result.returncode == status, result.stdout
    return result.stdout


def run_python(page):
    """Run a page's Python examples as one program, and return what the page says that they print."""
    blocks = code_blocks(page)
    exec("".join(code for language, code in blocks if language == "python"), {"__name__": "example"})
    return "".join(code for language, code in blocks if language == "text")


def check_console(page, folder):
    """Run the commands of each console example, and compare what they print."""
    for lines in (code.splitlines() for language, code in code_blocks(page) if language == "console"):
        printed = run_script("\n".join(line[2:] for line in lines if line[:2] == "$ "), folder)
        assert printed.strip() == "\n".join(line for line in lines if line[:2] != "$ ").strip()
