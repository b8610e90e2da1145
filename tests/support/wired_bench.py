"""A bench that the product takes for a real one: its file has addresses, behind which the test simulates."""

import json
import threading
from contextlib import ExitStack, contextmanager

from scaleline.instruments.simulator.bench import SimulatedBench, model_on
from scaleline.instruments.simulator.registry import simulated_instruments
from scaleline.schemas.measurement import Wiring
from scaleline.services.bench.measuring import simulated_bench

from .served import serving


class WiredBench(SimulatedBench):
    def __init__(self, design):
        bench = simulated_bench()
        super().__init__(bench, model_on(bench.simulation, design.build, 1), 1)
        self.stalled, self._may_go_on = threading.Event(), threading.Event()
        self._may_go_on.set()

    def signal(self, channel, volts_per_division):
        if self.source and not self._may_go_on.is_set():
            self.stalled.set()
            self._may_go_on.wait()
        return super().signal(channel, volts_per_division)

    def stall(self):
        """Hold the next reading, with the source on."""
        self.stalled.clear()
        self._may_go_on.clear()

    def go_on(self):
        self._may_go_on.set()

    def follow(self, prompt):
        self.rewire(Wiring.parse(prompt["wiring"]))


@contextmanager
def wired_bench(design, path, name="hall"):
    """Writes the bench's file to `path`."""
    simulated = WiredBench(design)
    simulated.instruments, addresses = simulated_instruments(simulated), {}
    with ExitStack() as servers:
        # Each by itself, so that the generator answers while the oscilloscope is stalled.
        for role, instrument in simulated.instruments.items():
            addresses |= servers.enter_context(serving({role: instrument}))
        document = simulated_bench().model_dump(mode="json", exclude={"simulation"}) | {"name": name}
        for role, address in addresses.items():
            document[role] |= {"address": address, "timeout": "60 s"}
        path.write_text(json.dumps(document))
        try:
            yield simulated
        finally:
            simulated.go_on()
