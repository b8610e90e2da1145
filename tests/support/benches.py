"""Simulated benches whose insides a test can see, and the truth to hold their results against."""

from collections import deque
from functools import cache

import numpy as np
import yaml

from scaleline.instruments.errors import NoReply
from scaleline.instruments.operator import MemoryJournal, Technician
from scaleline.instruments.procedures.campaign import Campaign
from scaleline.instruments.procedures.task import Task
from scaleline.instruments.rack import make_rack
from scaleline.instruments.simulator.bench import SimulatedBench, model_on
from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.instruments.simulator.registry import simulated_instruments
from scaleline.instruments.simulator.rewiring import RewiringOperator
from scaleline.physics.design.predictor import model_constants
from scaleline.physics.extraction.inversion import invert
from scaleline.physics.lines.telegrapher import loop_impedance
from scaleline.physics.uncertainty.ports import Ports
from scaleline.schemas.bench import Bench
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.services.bench.measuring import observe_run, simulated_bench
from scaleline.services.designs import design_model

from .cases import EXAMPLES, error_of_diagonal
from .simulated_truth import true_chain

RIGOL = {"oscilloscope": {"driver": "rigol-ds1000z", "timeout": "0.5 s"}}
SWITCH = {"switch": {"driver": "keysight-34980a", "slot": 2}}
ENA = {"generator": None, "oscilloscope": None, "network_analyser": {"driver": "keysight-ena"}}
E4990A = {"impedance_analyser": {"driver": "keysight-e4990a"}}
E4980A = {"impedance_analyser": {"driver": "keysight-e4980a"}}
# Calibration leaves nothing, so any error is the drivers' or the compensation's.
NO_RESIDUES = {"accuracy": {}}
ONCE = MeasurementPlan(repeats=1)


@cache
def design_of(line="500kv-flat", frequency="5 MHz", length=None, **request):
    """`line` is an example's name, or a number of phases."""
    spec = yaml.safe_load(
        (EXAMPLES / f"{line if isinstance(line, str) else '500kv-flat'}.yaml").read_text("utf-8")
    )
    if isinstance(line, int):
        phases = [
            {
                "name": "abcdefghijkl"[k],
                "conductor": "phase",
                "x": f"{k // 3 * 14} m",
                "height": f"{20 + k % 3 * 9} m",
            }
            for k in range(line)
        ]
        spec |= {
            "shield_wires": [],
            "circuits": [{"name": k, "phases": phases[k : k + 3]} for k in range(0, line, 3)],
        }
    spec |= {"length": length} if length else {}
    return design_model(DesignRequest.parse({"line": spec, "model_frequency": frequency, **request}))


def bench_with(*changes, **simulation):
    document = simulated_bench().model_dump() | {"simulation": simulation}
    for change in changes:
        document |= change
    return Bench.parse(document)


def errors_against_truth(run, design):
    """The largest errors of L and of C, as parts of the diagonal, and of any loop's impedance."""
    observation, length = observe_run(run), design.model.length_m
    truth, frequency = SimulatedModel(design.build, run.seed), observation.terminals.frequency
    exact = Ports.predict(true_chain(truth, frequency), observation.terminals).terminals(
        observation.terminals
    )
    hidden = invert(exact, length, model_constants(design.build, length, frequency))
    found = invert(observation.terminals, length, hidden)
    loops = [
        np.abs(
            loop.impedance.mean(0) / loop_impedance(true_chain(truth, loop.frequency), loop.go, loop.back) - 1
        )
        for loop in observation.loops
    ]
    return (
        error_of_diagonal(found.inductance.mean(0), hidden.inductance),
        error_of_diagonal(found.capacitance.mean(0), hidden.capacitance),
        np.max(loops, initial=0),
    )


class MemoryLink:
    """To a simulated instrument with no socket between, so that a time-out takes no time."""

    def __init__(self, instrument, clears=True):
        self.instrument, self.clears, self.sent, self._unread = instrument, clears, [], b""
        self.paused = 0

    def open(self):
        self._unread = b""

    def close(self):
        pass

    def clear(self):
        if self.clears:
            self._unread = b""
            self.instrument.device_clear()
        return self.clears

    def pause(self, seconds):
        self.paused += seconds

    def write(self, message):
        self.sent.append(message)
        if (reply := self.instrument.respond(message)) is not None:
            self._unread += reply + b"\n"

    def read_line(self):
        return self.read_bytes(self._unread.find(b"\n") + 1 or 1).decode().strip()

    def read_bytes(self, count):
        if count > len(self._unread):
            raise NoReply("no reply", "wait")
        data, self._unread = self._unread[:count], self._unread[count:]
        return data


class Rig:
    """The real drivers on a simulated bench."""

    def __init__(self, bench, design=None, seed=1):
        self.bench, self.design, self.seed = bench, design, seed
        self.circuit = SimulatedBench(bench, design and model_on(bench.simulation, design.build, seed), seed)
        self.instruments = simulated_instruments(self.circuit)
        self.links = {role: MemoryLink(instrument) for role, instrument in self.instruments.items()}
        self.rack = make_rack(bench, lambda role, _: self.links[role])

    def measure(self, plan=ONCE, operator=None, journal=None):
        rewirer = RewiringOperator(operator or Technician(), self.circuit)
        task = Task(self.bench, self.design, plan)
        return Campaign(task, self.rack, rewirer, journal or MemoryJournal(), self.seed).run()

    @property
    def live_sources(self):
        states = {role: instrument.state for role, instrument in self.instruments.items()}
        level = states.get("impedance_analyser", {})
        on = [role for role, state in states.items() if state.get("OUTP")]
        return on + ["impedance_analyser"] * (level.get("SOUR:VOLT", level.get("VOLT", 0)) > 0.005)


class Person:
    """Confirms every wiring, and answers failed checks from a list and then by accepting."""

    def __init__(self, *answers, watch=lambda event: None):
        self.prompts, self.statuses, self.stop = [], [], False
        self._answers, self._watch = deque(answers), watch

    @property
    def complaints(self):
        return [prompt for prompt in self.prompts if prompt.problem]

    def ask(self, prompt):
        self.prompts.append(prompt)
        self._watch(prompt)
        return "done" if not prompt.problem else self._answers.popleft() if self._answers else "accept"

    def tell(self, status):
        self.statuses.append(status)
        self._watch(status)

    def cancelled(self):
        return self.stop
