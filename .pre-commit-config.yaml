# The hooks run the checkers that `make lint` installs in .venv, so they agree with CI.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(geodemog|boundaries)/.*\.py$
        pass_filenames: false
      - id: layers
        name: imports go down the layers
        entry: .venv/bin/lint-imports
        language: system
        files: ^geodemog/.*\.py$
        pass_filenames: false
      - id: docstrings
        name: every public argument is documented
        entry: .venv/bin/python docs/check_docstrings.py
        language: system
        files: ^geodemog/.*\.py$
        pass_filenames: false
