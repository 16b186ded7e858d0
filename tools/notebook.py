"""Writes the tutorial as a notebook, which runs in examples/."""

from __future__ import annotations

import json
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
NOTEBOOK = ROOT / "examples" / "tutorial.ipynb"
# What the page says and does only because it is no notebook.
CHANGES = [
    (r"!\[[^\]]*\]\([^)]+\)\n+", ""),
    (r"\.figure\.savefig\([^)]*\)", ";"),
    (r", from the clone's\s+top folder\. The same steps are in a \[notebook\]\([^)]+\)", ""),
    (r"\]\((?!\.\./)", "](../docs/"),
    (r"(?:\.\./)?examples/", ""),
]


def notebook() -> str:
    """Return the notebook's text."""
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for old, new in CHANGES:
        text = re.sub(old, new, text)
    code = {"cell_type": "code", "execution_count": None, "outputs": []}
    cells = [
        {
            **(code if place % 2 else {"cell_type": "markdown"}),
            "id": f"cell-{place}",
            "metadata": {},
            "source": part.strip().splitlines(keepends=True),
        }
        for place, part in enumerate(re.split(r"^```(?:python)?\n", text, flags=re.MULTILINE))
    ]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    whole = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    NOTEBOOK.write_text(notebook(), encoding="utf-8")
