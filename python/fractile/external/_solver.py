"""From the values of the placeholders to the outputs of one run."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._model.runner import Task
from .._model.scope import Outputs
from .._model.store import Store, digest, fingerprint
from .._support.errors import DiskError, InputError
from ._outputs import Pattern, Reader, read_text
from ._paths import REASON, STDERR, STDOUT, Source, refuse_clashes
from ._process import Crash, RunError, no_starts, run, tails
from ._template import Template, codec_of
from ._widths import width_warnings

# With less room than one block, a disk is full.
_BLOCK_BYTES = 4096


class Solver:
    """A program with its input files and its outputs."""

    def __init__(
        self,
        *,
        command: list[str],
        templates: dict[str, Source],
        files: dict[str, Source],
        outputs: dict[str, Pattern | Reader],
        error_pattern: re.Pattern[str] | None,
        version: str | None,
        timeout: float,
        store: str | None,
        folder: str | None,
    ) -> None:
        refuse_clashes([*templates, *files])
        self._sources = {**templates, **files}
        for name, output in outputs.items():
            # A run that wrote nothing would seem to have given the old value.
            if isinstance(output, Pattern) and output.file in self._sources:
                raise InputError(f"output {name!r} is read from an input file; use another file")
        self.program = command[0]
        self._arguments = [Template(argument, "the command") for argument in command[1:]]
        self._templates: dict[str, tuple[Template, tuple[str, str]]] = {}
        for name, source in templates.items():
            codec = codec_of(source.content)
            template = Template(source.content.decode(*codec), f"template {name!r}")
            if not template.placeholders:
                raise InputError(
                    f"template {name!r} has no placeholder; write them as {{{{name}}}}, or list it "
                    "under files"
                )
            self._templates[name] = template, codec
        texts = [*self._arguments, *(template for template, _ in self._templates.values())]
        self.placeholders = sorted({place for text in texts for place in text.placeholders})
        if not self.placeholders:
            raise InputError("the command gets no values; put {{name}} in a template or argument")
        self.outputs = outputs
        self._error_pattern = error_pattern
        self._timeout = timeout
        self.folder = folder
        # Stores hold these digests, so what goes into them must never change.
        parts = {
            "command": command,
            "templates": {name: digest(source.content) for name, source in templates.items()},
            "files": {name: digest(source.content) for name, source in files.items()},
            "outputs": {name: output.identity() for name, output in outputs.items()},
            "error_pattern": error_pattern and error_pattern.pattern,
            "version": version,
        }
        self.fingerprint = fingerprint(parts)
        self.store = None if store is None else Store(store, self.fingerprint)
        self._remembered: dict[str, Outputs] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_remembered": {}}

    def task(self, on_error: str) -> Task:
        """Return how to run the program."""
        # The text of a Python reader does not show all that it does.
        is_plain = all(isinstance(output, Pattern) for output in self.outputs.values())
        setting = (self.store and self.store.path, self.folder, self._timeout)
        return Task(
            identity=((*self.fingerprint.values(), *setting) if is_plain else self, on_error),
            inputs=tuple(dict.fromkeys(place.name for place in self.placeholders)),
            outputs=[(name, output.size) for name, output in self.outputs.items()],
            attempt=self._attempt,
            on_error=on_error,
            label=self.program,
            remark=f"They are kept as fractile-run-* in {self.folder or 'the temporary folder'}.",
            store=self.store,
            memory=self._remembered,
            rounded=self._as_written,
            rounding=self._rounding,
            warnings=self.width_warnings(),
        )

    def width_warnings(self) -> tuple[str, ...]:
        """Tell of numbers that the program may read only in part."""
        templates = self._templates.items()
        return tuple(text for name, (x, _) in templates for text in width_warnings(name, x))

    def _rounding(self, name: str, value: float) -> float:
        places = [place for place in self.placeholders if place.name == name]
        # A whole-number format refuses to round.
        styles = [place.format for place in places if not place.format.endswith("d")]
        return max((abs(float(format(value, style)) - value) for style in styles), default=0.0)

    def _attempt(self, point: dict[str, float]) -> tuple[Outputs, BaseException | None]:
        try:
            return self._run(point), None
        except RunError as error:
            return {}, error

    def _as_written(self, name: str, value: float) -> float:
        """Round a value as its placeholders do, so that equal input files make one run."""
        written = {float(place.fill(value)) for place in self.placeholders if place.name == name}
        return written.pop() if len(written) == 1 else value

    def _run(self, point: dict[str, float]) -> Outputs:
        arguments = [self.program, *(argument.fill(point) for argument in self._arguments)]
        folder, keep = self._new_folder(), False
        try:
            self._write_inputs(folder, point)
            if self.program.removeprefix("./") in self._sources:
                arguments[0] = str(folder / self.program)
            run(arguments, folder, self._timeout)
            self._look_for_errors(folder)
            return {name: output.read(folder) for name, output in self.outputs.items()}
        except OSError as error:
            raise self._disk_error(error) from None
        except Crash as crash:
            # That says nothing about the point, so it must not count as a failure.
            if _is_full(folder):
                raise self._disk_error(OSError(errno.ENOSPC, "the disk is full")) from crash
            keep = True
            raise self._error(crash, point, folder) from crash.__cause__
        finally:
            if not keep:
                shutil.rmtree(folder, ignore_errors=True)

    def _new_folder(self) -> Path:
        try:
            if self.folder is not None:
                os.makedirs(self.folder, exist_ok=True)
            return Path(tempfile.mkdtemp(prefix="fractile-run-", dir=self.folder))
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise self._disk_error(error) from None
            raise InputError(
                f"can't make a scratch folder ({error}); give another folder"
            ) from None

    def _disk_error(self, cause: OSError) -> DiskError:
        error = DiskError(
            f"can't write a run's files in {self.folder or 'the temporary folder'} "
            f"({cause.strerror or cause}); free some space on that disk, or give another folder"
        )
        error.errno = cause.errno
        return error

    def _write_inputs(self, folder: Path, point: Mapping[str, float]) -> None:
        for name, source in self._sources.items():
            content, path = source.content, folder / name
            if name in self._templates:
                template, codec = self._templates[name]
                content = template.fill(point).encode(*codec)
            path.parent.mkdir(parents=True, exist_ok=True)
            with no_starts() if source.executable else contextlib.nullcontext():
                path.write_bytes(content)
            if source.executable:
                path.chmod(0o700)

    def _look_for_errors(self, folder: Path) -> None:
        if self._error_pattern is not None:
            for name in (STDOUT, STDERR):
                if found := self._error_pattern.search(read_text(folder, name)):
                    line = found.string[found.start() : found.start() + 200].partition("\n")[0]
                    raise Crash(f"printed {line!r}")

    def _error(self, crash: Crash, point: dict[str, float], folder: Path) -> RunError:
        where = ", ".join(f"{name}={value!r}" for name, value in point.items())
        reason = f"{self.program} {crash} at {where}"
        with contextlib.suppress(OSError):
            (folder / REASON).write_text(f"{reason}\n", "utf-8", "backslashreplace")
        error = RunError(f"{reason}. Its files are kept in {folder}{tails(folder)}")
        error.folder, error.point = folder, point
        return error


def _is_full(folder: Path) -> bool:
    try:
        usage = shutil.disk_usage(folder)
    except OSError:
        return False
    # Some network drives report no size at all.
    return usage.free < _BLOCK_BYTES < usage.total
