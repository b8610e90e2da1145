"""The laboratory's limits as a group last gave them, so that nobody types them twice."""

from sqlalchemy import select

from ...schemas.access import Caller
from ...schemas.design import Laboratory
from ..store.context import Service
from ..store.database import insert_once
from ..store.tables import laboratories


def remembered_laboratory(service: Service, caller: Caller) -> Laboratory:
    """The defaults, until the group has given its own."""
    kept = service.store.first(select(laboratories).where(laboratories.c.group_name == caller.group))
    return Laboratory.model_validate_json(kept.document) if kept else Laboratory()


def remember_laboratory(service: Service, caller: Caller, laboratory: Laboratory) -> None:
    """Only what differs from the defaults is kept, so that a later release's better defaults apply."""
    document = laboratory.model_dump_json(exclude_defaults=True)
    with service.store.write() as db:
        if not insert_once(db, laboratories, group_name=caller.group, document=document):
            of_group = laboratories.c.group_name == caller.group
            db.execute(laboratories.update().where(of_group).values(document=document))
