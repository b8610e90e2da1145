"""Routes for keys, groups and the audit trail."""

from ....schemas.access import Caller
from ...access import audit, keys
from ..lanes import quick
from .route import KeyedRouter, TheCaller

router = KeyedRouter("Access")

router.expose(
    "GET /groups",
    keys.list_groups,
    "For admins: their own group, or all for those of `laboratory`.",
    is_quick=True,
)
router.expose("POST /groups", keys.create_group, "For admins of `laboratory`.", status=201, is_quick=True)
router.expose("GET /keys", keys.list_keys, "For admins.", is_quick=True)
router.expose(
    "POST /keys",
    keys.create_key,
    "For admins. The answer is the only place where the key itself ever appears.",
    status=201,
    is_quick=True,
)
router.expose("POST /keys/{id}/revoke", keys.revoke_key, "For admins.", is_quick=True)
router.expose("GET /audit", audit.list_audit_events, "For admins: who did what.", is_quick=True)


@router.get("/me", summary="Whose key this is")
@quick
def who_am_i(caller: TheCaller) -> Caller:
    """The name, group and role of the key used."""
    return caller
