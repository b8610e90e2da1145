"""Use cases of a bench: measure a model on it, check it, make it safe."""

from contextlib import closing
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from ...instruments.drivers.base import Driver
from ...instruments.drivers.registry import describe_fault, driver_for, drivers, drivers_of
from ...instruments.drivers.roles import SourceDriver
from ...instruments.errors import WrongInstrument
from ...instruments.operator import Journal, MemoryJournal, Operator, Technician
from ...instruments.procedures.campaign import Campaign, overdue
from ...instruments.procedures.conformance import run_conformance
from ...instruments.procedures.observation import observe_run as observe_run
from ...instruments.procedures.steps import plan_steps
from ...instruments.procedures.task import Task
from ...instruments.rack import Connect, by_address, make_rack
from ...instruments.simulator.bench import SimulatedBench, model_on
from ...instruments.simulator.direct import direct_rack, sweep_shortcut
from ...instruments.simulator.link import SimulatedLink
from ...instruments.simulator.registry import simulated_instruments
from ...instruments.simulator.rewiring import RewiringOperator
from ...schemas.bench import Bench
from ...schemas.bench_check import BenchCheck, InstrumentCheck
from ...schemas.design import Design
from ...schemas.errors import InputError, RunError
from ...schemas.measurement import BenchRun, MeasurementPlan
from ...schemas.simulation import Simulation
from ...schemas.validation import SIMULATED_BENCH
from ..files import EXAMPLES, read_document


def simulated_bench(simulation: Simulation | None = None) -> Bench:
    """The built-in bench; `simulation` puts another model on it, or plants faults and mistakes."""
    return _built_in().model_copy(update={"simulation": simulation or Simulation()})


def read_bench(source: str | Path, driver_files: bool = True) -> Bench:
    """A bench file, or the built-in bench for the word `simulated`.

    Only a bench from here may run the driver files that it names, and not if `driver_files` is false.
    """
    if str(source).strip().casefold() == SIMULATED_BENCH:
        return simulated_bench()
    bench = read_document(source, Bench)
    for role, instrument in bench.instruments.items():
        if driver_files:
            instrument.trust_driver_file(Path(source).resolve().parent)
        driver_for(role, instrument).check_bench_file(bench)
    return bench


def check_plan(bench: Bench, design: Design, plan: MeasurementPlan) -> int:
    """The number of steps. Raises `InputError` for what `measure` would refuse; opens nothing."""
    if bench.simulation:
        model_on(bench.simulation, design.build, 0)
    return len(plan_steps(Task(bench, design, plan)))


def measure(
    bench: Bench,
    design: Design,
    plan: MeasurementPlan | None = None,
    *,
    seed: int = 0,
    operator: Operator | None = None,
    journal: Journal | None = None,
) -> BenchRun:
    """Measure the model of `design`, going on from whatever `journal` already holds.

    On a simulated bench `operator` only looks on, unless the plan is `guided`. `seed` draws its model's build
    errors, its hidden errors and its noise.
    """
    task = Task(bench, design, plan or MeasurementPlan())
    if bench.simulated and not task.plan.guided:
        operator = Technician(onlooker=operator)
    if operator is None:
        raise InputError(
            "bench", "needs an operator to rewire it", "measure from a terminal or the web pages"
        )
    connect, rewirer = access_to(bench, design, seed, operator)
    rack = make_rack(bench, connect)
    if isinstance(rewirer, RewiringOperator):
        rack.shortcut = sweep_shortcut(rewirer.bench, task.model_frequency, task.check_frequency)
    return Campaign(task, rack, rewirer, MemoryJournal() if journal is None else journal, seed).run()


def simulate_run(
    bench: Bench, design: Design, plan: MeasurementPlan | None = None, *, seed: int = 0
) -> BenchRun:
    """As `measure` on a simulated generator and oscilloscope, but without sockets or waveforms."""
    simulated = _simulate(bench, design, seed)
    task, rewirer = Task(bench, design, plan or MeasurementPlan()), RewiringOperator(Technician(), simulated)
    return Campaign(task, direct_rack(simulated), rewirer, MemoryJournal(), seed).run()


def make_safe(bench: Bench) -> None:
    """Turn every source off, or raise `SourceLeftOn`: always, if one is set by hand.

    A simulated bench has none once its measurement has ended.
    """
    if not bench.simulated:
        with closing(make_rack(bench, by_address)) as rack:
            rack.sources_off()


def check_bench(bench: Bench) -> BenchCheck:
    """Identify each instrument and turn each source off."""
    connect, _ = access_to(bench, None, 0, Technician())
    with closing(make_rack(bench, connect)) as rack:
        checks = tuple(_check_instrument(driver, bench) for driver in rack.drivers.values())
    warnings = overdue(rack.records, datetime.now(UTC).astimezone().date())
    if not bench.simulated:
        undated = [role for role, found in bench.instruments.items() if not found.calibration_due]
        warnings += [
            f"The bench file gives no calibration_due for the {r.replace('_', ' ')}." for r in undated
        ]
    if bench.source_by_hand:
        warnings.append("The generator is set by hand, so nothing here has turned it off.")
    return BenchCheck(
        bench=bench.name,
        simulated=bench.simulated or rack.simulated,
        ready=not any(check.problems for check in checks),
        instruments=checks,
        warnings=tuple(warnings),
    )


def try_bench(bench: Bench, frequency: float, operator: Operator) -> BenchCheck:
    """As `check_bench`; if the bench is ready, its drivers then read a resistor at `frequency` (Hz)."""
    checked = check_bench(bench)
    if not checked.ready:
        return checked
    connect, rewirer = access_to(bench, None, 0, Technician() if bench.simulated else operator)
    trial = tuple(run_conformance(bench, make_rack(bench, connect), frequency, rewirer))
    return checked.model_copy(update={"ready": all(finding.passed for finding in trial), "trial": trial})


def own_drivers(bench: Bench) -> list[str]:
    """Those of its drivers that did not come with scaleline."""
    return [found.driver for found in bench.instruments.values() if found.driver not in drivers()]


def access_to(bench: Bench, design: Design | None, seed: int, operator: Operator) -> tuple[Connect, Operator]:
    """How to connect to the bench's instruments, and who rewires it."""
    if not bench.simulated:
        return by_address, operator
    simulated = _simulate(bench, design, seed)
    instruments = simulated_instruments(simulated)
    rewirer = RewiringOperator(operator, simulated)
    return lambda role, entry: SimulatedLink(instruments[role], entry.timeout), rewirer


def _simulate(bench: Bench, design: Design | None, seed: int) -> SimulatedBench:
    if not bench.simulation:
        raise InputError("bench", "is not a simulated one", "add 'simulation: true' and remove the addresses")
    if seed < 0:
        raise InputError("seed", "is negative", "give a whole number from 0 up")
    return SimulatedBench(
        bench, design and model_on(bench.simulation, design.hardware, seed, design.restrung), seed
    )


def _check_instrument(driver: Driver, bench: Bench) -> InstrumentCheck:
    problems = []
    try:
        try:
            driver.attempt(driver.inspect)
        finally:
            if isinstance(driver, SourceDriver) and driver.recognised and not driver.instrument.by_hand:
                driver.off()
        if isinstance(driver, SourceDriver):
            driver.require_drive(bench.highest_drive)
        driver.hand_back()
    except RunError as error:
        problems.append(str(error))
        if isinstance(error, WrongInstrument) and not driver.recognised:
            problems += [f"The driver for this model is '{name}'." for name in drivers_of(driver.identity)]
    except Exception as error:
        if driver.instrument.driver in drivers():
            raise
        problems.append(f"Its driver failed with {describe_fault(error)}.")
    return InstrumentCheck(
        role=driver.role,
        driver=driver.instrument.driver,
        identity=driver.identity or None,
        calibration_due=driver.instrument.calibration_due,
        problems=tuple(problems),
    )


@cache
def _built_in() -> Bench:
    return read_document(EXAMPLES / "benches" / "simulated.yaml", Bench)
