"""The elements of a page. All text reaches it through `tag`, which escapes it."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Mapping, Sequence

from .._support.printing import Table

# About two thirds of a printed page.
PRINTED_ROWS = 40
# More than this would make a browser slow, and nobody reads them.
MOST_ROWS = 2000
# Such a cell stays on one line: a word or two, a number, or an interval.
_UNBROKEN = re.compile(r".{0,14}|[-+\d.e]{1,12} to [-+\d.e]{1,12}")
# A browser would break such a number at its sign.
_EXPONENT = re.compile(r"\d[\d.]{0,20}e[-+]\d+")
# A longer run without a space, as in a formula, may break after an operator. If there is none,
# it must break anywhere to stay on the page.
_LONG_RUN, _OPERATOR = re.compile(r"\S{40,}"), re.compile(r"(?<=[*/(,=])(?!\*)|(?<=[^eE][-+])")
# Code of more characters or lines would fill most of a page.
_PRINTED_CODE, _PRINTED_LINES = 3000, 55


def tag(name: str, text: str, style: str = "") -> str:
    """Return an element that holds text."""
    visible = "".join(c if c.isprintable() or c.isspace() else "\ufffd" for c in text)
    opening = f'{name} class="{style}"' if style else name
    content = html.escape(visible)
    if style == "text":
        content = _LONG_RUN.sub(lambda run: _OPERATOR.sub("<wbr>", run[0]), content)
    if name in ("p", "span") or style == "text":
        content = _EXPONENT.sub(r'<span class="whole">\g<0></span>', content)
    return f"<{opening}>{content}</{name}>"


def note(text: str) -> str:
    """Return a remark in small print."""
    return tag("p", text, "quiet")


def section(title: str, parts: Iterable[str]) -> list[str]:
    """Return elements under a heading, or nothing if there are none."""
    content = list(filter(None, parts))
    return [tag("h2", title), *content] if content else []


def together(*parts: str) -> list[str]:
    """Return elements that print on one page if they fit, so that no few lines end up alone."""
    return ["<section>", *parts, "</section>"] if parts else []


def tucked(what: str, content: str) -> str:
    """Return elements that a click opens, and that are printed only then."""
    return f"<details>{tag('summary', what)}{content}</details>"


def numbers(figures: Mapping[str, str], style: str = "answer") -> str:
    """Return values side by side, each under its name."""
    cells = (f"<div>{tag('span', key)}{tag('b', text)}</div>" for key, text in figures.items())
    return f'<div class="{style}">{"".join(cells)}</div>'


def table(
    rows: Table, *, headed: bool = True, printed: int = PRINTED_ROWS, below: bool = False
) -> str:
    """Return a table without its empty columns.

    Args:
        rows: The cells.
        headed: Whether the first row holds the headings.
        printed: Rows beyond so many are tucked away.
        below: Gives each row's last cell a line of its own, under the others.
    """
    head, body = rows[:headed], rows[headed:]
    if not body:
        return ""
    kept = [i for i, column in enumerate(zip(*body, strict=True)) if any(column)]
    kept = [i for i in kept if not (below and i == len(rows[0]) - 1)]

    def line(row: Sequence[str]) -> str:
        cells = f"<tr>{''.join(_cell(row[i]) for i in kept)}</tr>"
        if not below:
            return cells
        under = _cell(row[-1], wraps=True).replace("<td", f'<td colspan="{len(kept)}"', 1)
        return f'<tbody class="pair">{cells}<tr>{under}</tr></tbody>'

    def element(part: Sequence[Sequence[str]]) -> str:
        titles = "".join(tag("th", row[i]) for row in head for i in kept)
        lines = "".join(map(line, part))
        return f"<table>{titles and f'<thead><tr>{titles}</tr></thead>'}{lines}</table>"

    if len(body) <= printed:
        return element(body)
    rest = body[printed:MOST_ROWS]
    lost = f", and {len(body) - MOST_ROWS:,} that are left out" * (len(body) > MOST_ROWS)
    return element(body[:printed]) + tucked(f"{len(rest):,} more rows{lost}", element(rest))


def _cell(text: str, *, wraps: bool = False) -> str:
    if any(_LONG_RUN.search(part) for part in _OPERATOR.split(text)):
        return tag("td", text, "text endless")
    return tag("td", text, "" if _UNBROKEN.fullmatch(text) and not wraps else "text")


def code(text: str, style: str, what: str) -> str:
    """Return text to copy, tucked away if it is long."""
    block = tag("pre", text, style)
    is_short = len(text) <= _PRINTED_CODE and text.count("\n") < _PRINTED_LINES
    return block if is_short else tucked(f"{what}, of {len(text):,} characters", block)
