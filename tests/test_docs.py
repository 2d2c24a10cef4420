"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main

from dsm_core import cli

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S), 1
        )
    ]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("code", blocks("python"))
def test_a_python_example_runs(code, tmp_path, monkeypatch):
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "__main__"})


def test_every_shell_example_is_a_command_with_valid_flags():
    text = "\n".join(block.values[0] for block in blocks("sh"))
    examples = re.findall(r"(?<!\S)foundry-dsm (\w[\w-]*)([^#>\n]*)", text)
    commands = typer.main.get_command(cli.commands).commands
    assert len(examples) >= 8
    for name, flags in examples:
        commands[name].make_context(name, shlex.split(flags))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_within_the_manual_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
