"""`scaleline keys`"""

from typing import Annotated

import typer

from ..schemas.access import HOST_GROUP, Key, KeyRequest
from ..schemas.records import Page, Paging
from .arguments import option
from .connection import open_service
from .jobs import local_time
from .output import JsonFlag, answer, print_json, say, stderr

app = typer.Typer(
    help="Make, list and revoke the service's keys, straight in its store.", no_args_is_help=True
)


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what will use it; the audit trail shows this.")],
    group: Annotated[str, typer.Option(help="A new group is made with its first key.")] = HOST_GROUP,
    role: Annotated[str, typer.Option(help="researcher, operator or admin.")] = "researcher",
    bench: Annotated[
        str | None, option("NAME", "For this bench's worker, and good for nothing else.")
    ] = None,
    days: Annotated[int, typer.Option(min=0, help="How long it lasts; 0 for ever.")] = 365,
    as_json: JsonFlag = False,
) -> None:
    """Make a key and print it. It is stored only as a hash, so it cannot be shown again."""
    from ..services.access.keys import create_key
    from ..services.access.sign_in import local_caller

    wanted = {"name": name, "group": group, "role": role, "bench": bench, "days": days or None}
    request = KeyRequest.parse(wanted)
    with open_service() as service:
        key = create_key(service, local_caller(), request)
    if as_json:
        print_json(key)
    else:
        stderr.print(_described(key), soft_wrap=True)
        say(key.secret)


@app.command("list")
def list_keys(as_json: JsonFlag = False) -> None:
    """Every group's keys, newest first."""
    from ..services.access import keys
    from ..services.access.sign_in import local_caller

    with open_service() as service:
        page = keys.list_keys(service, local_caller(), Paging())
        found = page.items
        while page.next_cursor:
            page = keys.list_keys(service, local_caller(), Paging(cursor=page.next_cursor))
            found += page.items
    answer(
        Page(items=found, next_cursor=None),
        as_json,
        *map(_described, found) if found else ["No keys; 'scaleline keys create' makes one."],
    )


@app.command()
def revoke(
    key_id: Annotated[str, typer.Argument(metavar="ID", help="As `keys list` shows it.")],
    as_json: JsonFlag = False,
) -> None:
    """End a key, and any browser session opened with it, at once."""
    from ..services.access.keys import revoke_key
    from ..services.access.sign_in import local_caller

    with open_service() as service:
        key = revoke_key(service, local_caller(), key_id)
    answer(key, as_json, _described(key))


def _described(key: Key) -> str:
    life = f"until {local_time(key.expires_at)}" if key.expires_at else "for ever"
    state = "REVOKED" if key.revoked_at else life
    role = f"bench '{key.bench}'" if key.bench else key.role
    return f"{key.id}  {key.prefix}…  {role} of {key.group}  {state}  {key.name}"
