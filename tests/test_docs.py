"""The manual's examples run, its links lead somewhere, and it names everything that is public."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import lotwise
from lotwise.cli.app import make_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
BLOCK = re.compile(
    r"(<!-- not run -->\n+)?^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


def as_python(kind, text):
    """A command may end in `# exit N` where it is meant to fail."""
    if kind == "python":
        return text
    calls = []
    for line in re.findall(r"^\$ lotwise (.*)", text.replace("\\\n", " "), re.MULTILINE):
        status = re.search(r"# exit (\d)", line)
        calls.append(
            f"_run({shlex.split(line, comments=True)!r}, {int(status[1]) if status else 0})"
        )
    return "\n".join(calls)


RUNNER = """
import sys
from lotwise.cli import main as _main

def _run(arguments, status):
    sys.argv = ["lotwise", *arguments]
    try:
        _main()
    except SystemExit as exit:
        assert exit.code == status, (arguments, exit.code)
"""


def examples_of(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return "\n".join(as_python(kind, text) for skipped, kind, text in blocks if not skipped).strip()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples_of(page)], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text(RUNNER + examples_of(page), encoding="utf-8")
    env = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    done = subprocess.run(
        [sys.executable, "page.py"],
        cwd=tmp_path,
        env=env,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr[-3000:]


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)[^)]*\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_command_and_option_is_documented():
    for name, command in typer.main.get_command(make_app()).commands.items():
        assert f"lotwise {name}" in MANUAL
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        assert [flag for flag in flags if flag not in MANUAL] == [], name


def test_every_public_name_loads_and_is_documented():
    library = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    for name in lotwise.__all__:
        assert getattr(lotwise, name).__doc__, name
        assert re.search(rf"`{name}\b", library), name
