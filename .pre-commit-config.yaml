# The checks of .ci/run that are quick. They run in the project's own .venv, at its locked versions.
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the layers
        entry: python run.py lint
        language: python
        files: (\.py|pyproject\.toml)$
        pass_filenames: false
        stages: [pre-commit]
      - id: fast-tests
        name: the fast tests
        entry: python run.py test --fast
        language: python
        always_run: true
        pass_filenames: false
        stages: [pre-push]
