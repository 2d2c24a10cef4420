"""Ruff sees to it that public names have a docstring; this, that the docstring names their errors."""

import ast
from pathlib import Path

import typer.main

from dsm_core import cli

PACKAGE = Path(cli.__file__).parents[1]


def public_functions(body):
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_"):
            yield from public_functions(node.body) if isinstance(node, ast.ClassDef) else [node]


def raises_an_error(function):
    raised = (node.exc for node in ast.walk(function) if isinstance(node, ast.Raise) and node.exc)
    return any(ast.unparse(getattr(error, "func", error)).endswith("Error") for error in raised)


def test_a_public_function_that_raises_says_so():
    commands = typer.main.get_command(cli.commands).commands  # their docstrings are the user's help
    silent = [
        f"{path.relative_to(PACKAGE)}: {function.name}"
        for path in PACKAGE.rglob("*.py")
        for function in public_functions(ast.parse(path.read_bytes()).body)
        if raises_an_error(function) and "raise" not in (ast.get_docstring(function) or "").lower()
        if not (path.parent.name == "cli" and function.name in commands)
    ]
    assert not silent
