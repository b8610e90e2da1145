"""Accepting a validation. Whatever can be refused without designing or comparing is refused here."""

from ...instruments.procedures.task import Task, check_fit
from ...physics.design.design import model_scales
from ...schemas.access import Caller
from ...schemas.bench import Bench
from ...schemas.design import Design
from ...schemas.errors import faults_within
from ...schemas.line import Line
from ...schemas.measurement import MeasurementPlan
from ...schemas.units import engineering
from ...schemas.validation import ValidationRequest
from ..bench.instrument_files import observe_field_test, observe_files
from ..bench.measuring import simulated_bench
from ..jobs.benches import runs_bench, served_bench
from ..jobs.submit import Order
from ..records.lines import model_name
from ..records.uploads import uploaded_files
from ..store.context import Service
from .specimen import check_length, saved_design


def check_validation(
    service: Service, caller: Caller, request: ValidationRequest, own_bench: Bench | None = None
) -> Order:
    """`own_bench` is a command's bench file, which no worker need serve and nobody else need release."""
    design = saved_design(service, caller, request) if request.design_id else request.design
    line = design.line if design else request.line
    assert line is not None
    if design:
        check_length(design, request.length)
    elif wanted := request.design_request:
        model_scales(wanted)
    if files := (uploaded_files(service, caller, request.uploads) if request.uploads else request.files):
        if design or request.design_request:
            observe_files(files, line.phase_names, design=design)
        else:
            observe_field_test(files, line)
    title = _title(request, design)
    if own_bench:
        bench, released = own_bench, True
    elif request.needs_operator:
        served = served_bench(service, request.bench or "")
        bench = Bench.model_validate_json(served.document)
        released = bench.simulated or runs_bench(caller, served)
    else:
        _check_plan_fits(simulated_bench(), line, design, request.plan)
        return Order(title, {"simulated": True} if request.bench else {})
    _check_plan_fits(bench, line, design, request.plan)
    released_by = caller.name if released else None
    return Order(title, {"bench": bench.name, "simulated": bench.simulated, "released_by": released_by})


def _check_plan_fits(bench: Bench, line: Line, design: Design | None, plan: MeasurementPlan | None) -> None:
    with faults_within("plan"):
        if plan and design:
            Task(bench, design, plan)
        elif plan:
            check_fit(bench, tuple(line.phase_names), plan)


def _title(request: ValidationRequest, design: Design | None) -> str:
    if design:
        return model_name(design)
    name = request.line.name if request.line else ""
    if request.model_frequency:
        return f"{name} at {engineering(request.model_frequency, 'Hz')}"
    if request.model_length:
        return f"{name} as {engineering(request.model_length, 'm')}"
    return f"{name}, field test"
