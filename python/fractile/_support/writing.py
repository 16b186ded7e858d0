"""Writes a file whole or not at all."""

from __future__ import annotations

import contextlib
import os
import stat

from .checks import shown
from .errors import InputError

_OTHER_FORMATS = (
    "pdf ps eps doc docx odt rtf xls xlsx ods ppt pptx odp csv tsv txt md rst tex json toml yaml "
    "yml xml ipynb png jpg jpeg gif svg tif tiff webp epub zip"
)


def writable(path: object) -> str:
    """Return the name of a file that can be made or replaced."""
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"expected the path of a file, not {shown(path)}")
    name = os.fsdecode(path)
    if (
        not name
        or "\0" in name
        or (os.path.exists(name) and not os.path.isfile(name))
        or not os.path.isdir(os.path.dirname(name) or ".")
    ):
        raise InputError(f"can't write {shown(name)}; name a file in a folder that exists")
    return name


def require_html_name(name: str) -> None:
    """Refuse to write a page under the name of another format."""
    stem, suffix = os.path.splitext(name)
    if suffix[1:].lower() in _OTHER_FORMATS.split():
        raise InputError(
            f"a report is an HTML page, not a {suffix} file; name it {stem}.html. A browser can "
            "print it to PDF"
        )


def refuse_overwriting(name: str, *sources: str | int | None) -> None:
    """Refuse a name under which an input, given by its path or descriptor, can be reached."""
    for source in sources:
        same = False
        with contextlib.suppress(OSError):
            same = source is not None and os.path.samestat(os.stat(source), os.stat(name))
        if same:
            raise InputError(f"that would overwrite the input {name}; choose another name")


def write_text(name: str, text: str) -> None:
    """Write UTF-8 beside the file and then rename it, so that a failure leaves the old one."""
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".fractile-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "x", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
