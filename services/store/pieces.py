"""Large documents, kept in pieces: none holds the store's lock for long, and none need be read whole.

A column holds either its document or a reference to the pieces: `pieces:SHA256:DAY:COUNT`, with no day in
older stores. Equal documents of one day share their pieces, and nothing adds to those of a day gone by.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, func, select

from .columns import sha256
from .database import Store, insert_once
from .tables import document_pieces, job_results, jobs

PIECE_BYTES = 2**20
DAY_SECONDS = 86_400

# No JSON text begins so.
_REFERENCE = "pieces:"


def holds(stored: str, document: str) -> bool:
    """Whether a column's `stored` text is this JSON text, or refers to it."""
    return stored.split(":")[1] == sha256(document) if is_in_pieces(stored) else stored == document


def put_away(store: Store, document: str) -> str:
    """What a column is to hold for this JSON text, whose pieces are stored first if it is large."""
    if len(document) <= PIECE_BYTES:
        return document
    content = document.encode()
    starts = range(0, len(content), PIECE_BYTES)
    reference = f"{_REFERENCE}{sha256(content)}:{_today()}:{len(starts)}"
    for position, start in enumerate(starts):
        piece = {
            "reference": reference,
            "position": position,
            "content": content[start : start + PIECE_BYTES],
        }
        with _short_write(store) as db:
            insert_once(db, document_pieces, **piece)
    return reference


def remove_abandoned(store: Store) -> None:
    """Delete the pieces that no job refers to, as after a cancel or a lost worker.

    Today's and yesterday's stay, since their job may be about to refer to them.
    """
    key = document_pieces.c["reference", "position"]
    with store.read() as db:
        old = [piece for piece in db.execute(select(*key)) if _day_of(piece.reference) < _today() - 1]
        used: set[str] = set()
        for column in (jobs.c.request, job_results.c.document) if old else ():
            used.update(
                db.scalars(select(column).where(func.substr(column, 1, len(_REFERENCE)) == _REFERENCE))
            )
    for piece in old:
        if piece.reference not in used:
            with _short_write(store) as db:
                db.execute(document_pieces.delete().filter_by(**piece._asdict()))


def is_in_pieces(stored: str) -> bool:
    """Whether a column's `stored` text only refers to a document that is kept in pieces."""
    return stored.startswith(_REFERENCE)


def pieces_of(store: Store, stored: str) -> Iterator[bytes]:
    """The document's UTF-8. No connection is held between pieces, however slow their reader."""
    if not is_in_pieces(stored):
        yield stored.encode()
        return
    piece = select(document_pieces.c.content).where(document_pieces.c.reference == stored)
    for position in range(int(stored.rpartition(":")[2])):
        with store.read() as db:
            content = db.execute(piece.where(document_pieces.c.position == position)).scalar_one()
        yield content


def whole(store: Store, stored: str) -> bytes:
    """The document that a column's `stored` text is, or refers to."""
    return b"".join(pieces_of(store, stored))


@contextmanager
def _short_write(store: Store) -> Iterator[Connection]:
    with store.write() as db:
        locked_at = time.monotonic()
        yield db
    if store.file:  # SQLite's other writers poll for the lock, and must find it free now and then.
        time.sleep(time.monotonic() - locked_at)


def _today() -> int:
    return int(time.time() // DAY_SECONDS)


def _day_of(reference: str) -> int:
    fields = reference.split(":")
    return int(fields[2]) if len(fields) == 4 else 0
