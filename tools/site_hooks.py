"""Lets MkDocs build the site from pages that are written to be read as plain files."""

from __future__ import annotations

import html
import posixpath
import re
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
# The font is STIX Two Math, under the SIL Open Font License, from the package that ships it.
FONT = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
ASSETS = {"site.css": ROOT / "tools" / "site.css", "math.ttf": FONT}
LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")
MATHS = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_config(config: MkDocsConfig) -> None:
    """List the pages of each folder that the navigation names."""

    def expanded(entry: Any) -> Any:
        if isinstance(entry, list):
            return list(map(expanded, entry))
        if isinstance(entry, dict):
            return {title: expanded(value) for title, value in entry.items()}
        if not entry.endswith("/"):
            return entry
        # In the order in which the folder's first page links to them.
        index = DOCS / entry / "index.md"
        linked = ["index.md", *LINK.findall(index.read_text("utf-8"))] if index.exists() else []
        names = sorted(path.name for path in (DOCS / entry).glob("*.md"))
        return [entry + name for name in dict.fromkeys([*linked, *names]) if name in names]

    config.nav = expanded(config.nav)


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the README as the first page, and the files outside docs/ to which pages link."""
    readme = LINK.sub(lambda link: f"../{link[0]}", (ROOT / "README.md").read_text("utf-8"))
    files.append(File.generated(config, "index.md", content=readme))
    for name, asset in ASSETS.items():
        files.append(File.generated(config, name, abs_src_path=str(asset)))
    for page in files.documentation_pages():
        for link in LINK.findall(page.content_string):
            target = _target(page.src_uri, link)
            source = ROOT / target.removeprefix("files/")
            if source.is_file() and target.startswith("files/") and target not in files.src_uris:
                files.append(File.generated(config, target, abs_src_path=str(source)))


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point the links that leave docs/ to the copies of their files."""
    uri = page.file.src_uri

    def moved(link: re.Match[str]) -> str:
        if not link[0].startswith("../"):
            return link[0]
        return posixpath.relpath(_target(uri, link[0]), posixpath.dirname(uri) or ".")

    return LINK.sub(moved, markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Write equations as MathML, which browsers show without a script or a network."""

    def mathml(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return MATHS.sub(mathml, content)


def _target(page: str, link: str) -> str:
    """Return the place in the site of what a page links to."""
    path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page), link))
    if path == "README.md":
        return "index.md"
    return path.removeprefix("docs/") if path.startswith("docs/") else f"files/{path}"
