"""The jobs that give a design its next revision."""

from sqlalchemy import Connection

from ...schemas.access import Caller
from ...schemas.design import Design
from ...schemas.errors import faults_within
from ...schemas.revisions import AsBuiltRequest
from ..as_built import read_record, record_as_built
from ..designs import evaluate_again
from ..jobs.claims import Claim
from ..jobs.submit import Order
from ..records.lines import model_name, store_design
from ..store.context import Service
from ..validation.pipeline import keep_design
from ..validation.specimen import saved_design


def check_as_built(service: Service, caller: Caller, request: AsBuiltRequest) -> Order:
    """Refuse at submission a record that does not fit its design."""
    design = request.design or saved_design(service, caller, request)
    with faults_within("built"):
        read_record(design, request.built)
    return Order(model_name(design))


def run_as_built(claim: Claim, request: AsBuiltRequest) -> None:
    """A design that came as a file is stored too, so that the story has no gap."""
    design = request.design or saved_design(claim.service, claim.owner, request)
    revised = record_as_built(design, request.built)
    parent = evaluate_again(design) if request.design else None

    def keep(db: Connection) -> Design:
        if parent:
            store_design(db, claim.owner, parent)
        return keep_design(claim, revised, db)

    claim.succeed_with(keep)
