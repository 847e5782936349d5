# The checks of .ci/run. They use the active environment's tools, so that both have the same versions.
default_install_hook_types: [pre-commit, pre-push]
default_stages: [pre-commit]
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        types_or: [python, toml]
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: lint-imports
        language: system
        types_or: [python, toml]
        pass_filenames: false
      - id: pytest
        name: pytest
        entry: pytest -n auto
        language: system
        always_run: true
        pass_filenames: false
        stages: [pre-push]
