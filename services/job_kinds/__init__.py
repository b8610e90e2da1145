"""Every kind of job: how it is checked and submitted, and what a worker does for it."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import BaseModel

from ...schemas.access import Caller
from ...schemas.design import Design
from ...schemas.errors import RunError
from ...schemas.job import Accepted
from ...schemas.revisions import AsBuiltRequest, TrimRequest, TrimResult
from ...schemas.sweep import SweepPoint, SweepRequest, SweepTable
from ...schemas.validation import (
    ComparisonRequest,
    ReissueRequest,
    ValidationRequest,
    ValidationResult,
    Verification,
    VerificationRequest,
)
from ..jobs.claims import Claim
from ..jobs.submit import Order, enqueue
from ..store.context import Service
from ..store.pieces import whole
from ..validation.admission import check_validation
from ..validation.from_records import (
    check_comparison,
    check_reissue,
    check_verification,
    compare_again,
    reissue,
    verify,
)
from ..validation.pipeline import VALIDATION, keep_design, run_validation
from ..validation.trimming import TRIM, check_trim, run_trim
from .computations import COMPUTATIONS, Computation
from .revisions import check_as_built, run_as_built
from .sweeps import SWEEP, SWEEP_POINT, check_sweep, gather, run_point


@dataclass(frozen=True)
class Kind:
    """`check` refuses what it can at submission. It is `quick` if that always takes milliseconds."""

    route: str
    request: Any
    check: Callable[[Service, Caller, Any], Order]
    run: Callable[[Claim, Any], None]
    result: Any
    parser: Callable[[Any], BaseModel] | None = None
    quick: bool = False

    def parse(self, data: Any) -> Any:
        return (self.parser or self.request.parse)(data)


def _check(computation: Computation, service: Service, caller: Caller, request: Any) -> Order:
    """A computation's title is its line's name, where it has a line."""
    if computation.check:
        computation.check(request)
    line = getattr(getattr(request, "design", None) or request, "line", None)
    parts = (getattr(line, "name", None), getattr(request, "study", None))
    return Order(": ".join(filter(None, parts)))


def _compute(computation: Computation, claim: Claim, request: Any) -> None:
    result = computation.use_case(request)
    if isinstance(result, Design):
        claim.succeed_with(partial(keep_design, claim, result))
    else:
        claim.succeed(result)


KINDS = {
    VALIDATION: Kind("validations", ValidationRequest, check_validation, run_validation, ValidationResult),
    **{
        name: Kind(
            one.route,
            one.request,
            partial(_check, one),
            partial(_compute, one),
            one.result,
            one.parser,
            quick=not one.check,
        )
        for name, one in COMPUTATIONS.items()
    },
    SWEEP: Kind("sweeps", SweepRequest, check_sweep, gather, SweepTable),
    "as-built": Kind("as-built", AsBuiltRequest, check_as_built, run_as_built, Design),
    TRIM: Kind("trims", TrimRequest, check_trim, run_trim, TrimResult),
    "comparison": Kind("comparisons", ComparisonRequest, check_comparison, compare_again, ValidationResult),
    "reissue": Kind("reissues", ReissueRequest, check_reissue, reissue, ValidationResult),
    "verification": Kind("verifications", VerificationRequest, check_verification, verify, Verification),
}


def submit(
    service: Service, caller: Caller, kind: str, request: BaseModel, idempotency_key: str | None = None
) -> Accepted:
    """`request` is an instance of `KINDS[kind].request`."""
    return enqueue(service, caller, kind, request, KINDS[kind].check, idempotency_key)


def perform(claim: Claim) -> None:
    """Do the work of a claimed job, whatever its kind."""
    name = claim.job.kind
    if name == SWEEP_POINT:  # Only the service itself submits these.
        parse, run = SweepPoint.parse, run_point
    elif name in KINDS:
        parse, run = KINDS[name].parse, KINDS[name].run
    else:
        raise RunError(f"the worker {claim.worker.name} knows no job of the kind '{name}'", "upgrade it")
    run(claim, parse(json.loads(whole(claim.service.store, claim.job.request))))
