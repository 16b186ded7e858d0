"""Writes a report, and reads its parts."""

import html
import re
from pathlib import Path

MARKUP = "</title></pre></svg><script>alert(1)</script> $x^$ & \"'\x01\u202e"


def page(result, **options):
    result.report("r.html", **options)
    return Path("r.html").read_text("utf-8")


def block(text, kind):
    found = re.search(f'<pre class="{kind}">(.*?)</pre>', text, re.DOTALL)
    return found and html.unescape(found[1])


def verdict(text):
    found = re.search('id="verdict".*?<strong>(.*?)</strong>', text)
    return found and found[1]


def rows(text):
    """Return the cells of every row of every table."""
    lines = re.findall("<tr>(.*?)</tr>", text, re.DOTALL)
    cells = (re.findall("<t[dh].*?>(.*?)</t[dh]>", line, re.DOTALL) for line in lines)
    return [[html.unescape(re.sub("<.*?>", "", cell)) for cell in line] for line in cells]


def row(text, name):
    """Return the cells after the name, in the first row that begins with it."""
    return next(cells[1:] for cells in rows(text) if cells[0] == name)


def figures(text):
    """Return the values at the head of a page by name."""
    pairs = re.findall("<div><span>(.*?)</span><b>(.*?)</b></div>", text)
    return {html.unescape(name): html.unescape(value) for name, value in pairs}
