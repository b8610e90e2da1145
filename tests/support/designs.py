from functools import cache

import numpy as np

from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.physics.design.target import Target
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.simulation import Simulation
from scaleline.services.designs import design_model
from support.cases import example_line
from support.simulated_truth import true_constants


def design_of(line, **choices):
    return design_model(DesignRequest.parse({"line": line, "model_frequency": "5 MHz", **choices}))


@cache
def example_design(name, construction="wires"):
    return design_of(example_line(name), construction=construction)


def deviations(design, found, expected):
    """The largest of a sequence value, and of an entry."""
    probes = Target(design.line, design.scales).probes
    pairs = [
        (getattr(found, name)[0], getattr(expected, name)[0])
        for name in ("resistance", "inductance", "capacitance")
    ]
    worst = np.max([abs(probes.read(a - b)) / probes.sizes(b) for a, b in pairs], axis=0)
    return worst[~probes.is_entry].max(), worst[probes.is_entry].max()


def in_a_room(design, **room):
    model = SimulatedModel(design.build, None, Simulation.parse({"room": room}))
    return true_constants(model, design.model.length_m, design.model.frequency_hz)
