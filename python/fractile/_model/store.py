"""An SQLite file of finished runs. docs/models.md describes the format."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import random
import sqlite3
from collections.abc import Iterator, Mapping, Sequence

from .._support.errors import DiskError, InputError
from .scope import Outputs, Point

_APPLICATION = int.from_bytes(b"FRAC", "big")
_FORMAT = 1
_LOCK_SECONDS = 60
# How SQLite and the system say that a write found no room.
_NO_ROOM = ("disk is full", "disk I/O error", "No space left", "quota exceeded")


def digest(content: bytes) -> str:
    """Return the hash that stands for some content in a store."""
    return hashlib.sha256(content).hexdigest()


def fingerprint(parts: Mapping[str, object]) -> dict[str, str]:
    """Return the digest of each part of a model. Stores hold these, so they must never change."""
    return {key: digest(json.dumps(x, sort_keys=True).encode()) for key, x in parts.items()}


class Store:
    """Each call has a connection of its own, so threads, forks and copies share nothing."""

    def __init__(self, path: str, fingerprint: dict[str, str]) -> None:
        self.path = path
        self._fingerprint = fingerprint

    def seed(self) -> int:
        """Return the seed of analyses that are given none."""
        with self._opened() as database:
            return int(_about(database)["seed"])

    def get(self, inputs: Sequence[str]) -> dict[str, Outputs]:
        """Return the outputs of those runs that have finished."""
        query = "SELECT inputs, outputs FROM runs WHERE inputs = ?"
        with self._opened() as database:
            rows = [row for text in inputs for row in database.execute(query, [text])]
        return {text: json.loads(outputs) for text, outputs in rows}

    def before(self, analysis: str, most: int) -> list[tuple[Point, Outputs]]:
        """Return the newest of the runs that were there when an analysis first began, in order."""
        key = f"began {digest(analysis.encode(errors='backslashreplace'))}"
        with self._opened() as database:
            if key not in _about(database):
                database.execute("INSERT OR IGNORE INTO about SELECT ?, count(*) FROM runs", [key])
            count = int(_about(database)[key])
            rows = database.execute(
                "SELECT inputs, outputs FROM runs ORDER BY rowid LIMIT ? OFFSET ?",
                [min(count, most), max(count - most, 0)],
            ).fetchall()
        return [(json.loads(inputs), json.loads(outputs)) for inputs, outputs in rows]

    def put(self, inputs: str, outputs: Outputs) -> None:
        """Commit a finished run."""
        with self._opened() as database:
            database.execute(
                "INSERT OR IGNORE INTO runs VALUES (?, ?)", [inputs, json.dumps(outputs)]
            )

    @contextlib.contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            connection = sqlite3.connect(self.path, timeout=_LOCK_SECONDS, isolation_level=None)
            with contextlib.closing(connection) as database:
                # Reading comes first, since it undoes the half-done write of a killed process.
                if not _pragma(database, "application_id") and not os.path.getsize(self.path):
                    self._create(database)
                self._check(database)
                yield database
        except (sqlite3.Error, OSError) as error:
            if any(words in str(error) for words in _NO_ROOM):
                raise DiskError(
                    f"can't write to the store {self.path} ({error}); its disk may be full. The "
                    "finished runs are kept, so free some space and run again with the same store"
                ) from None
            raise self._refusal(f"can't be used as a store ({error})") from None

    def _create(self, database: sqlite3.Connection) -> None:
        database.execute("BEGIN IMMEDIATE")
        # Another process may have come first.
        if not _pragma(database, "application_id"):
            database.execute(f"PRAGMA application_id = {_APPLICATION}")
            database.execute(f"PRAGMA user_version = {_FORMAT}")
            database.execute("CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT NOT NULL)")
            database.execute("CREATE TABLE runs (inputs TEXT PRIMARY KEY, outputs TEXT NOT NULL)")
            about = {**self._fingerprint, "seed": str(random.SystemRandom().getrandbits(32))}
            database.executemany("INSERT INTO about VALUES (?, ?)", about.items())
        database.execute("COMMIT")

    def _check(self, database: sqlite3.Connection) -> None:
        if _pragma(database, "application_id") != _APPLICATION:
            raise self._refusal("is not a store of fractile")
        if (version := _pragma(database, "user_version")) > _FORMAT:
            raise InputError(
                f"the store {self.path} has format {version}, and this version of fractile reads "
                f"format {_FORMAT}; upgrade fractile"
            )
        about = _about(database)
        if changed := [part for part, own in self._fingerprint.items() if about.get(part) != own]:
            raise self._refusal(f"was made for another model (it differs in {', '.join(changed)})")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}; give another path as the store")


def _pragma(database: sqlite3.Connection, name: str) -> int:
    return int(database.execute(f"PRAGMA {name}").fetchall()[0][0])


def _about(database: sqlite3.Connection) -> dict[str, str]:
    return dict(database.execute("SELECT key, value FROM about"))
