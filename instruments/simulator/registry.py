"""Each driver's simulated counterpart."""

from ...schemas.bench import Instrument
from ...schemas.connection import Role
from ...schemas.errors import InputError
from .analysers import SimulatedE4980A, SimulatedE4990A, SimulatedEna
from .bench import SimulatedBench
from .generator import Simulated33500B, SimulatedDG, SimulatedSDG
from .oscilloscopes.keysight import SimulatedInfiniiVision
from .oscilloscopes.rigol import SimulatedDHO, SimulatedDS1000Z, SimulatedMSO5000
from .oscilloscopes.siglent import SimulatedSDS, SimulatedSDS1000XE
from .oscilloscopes.tektronix import SimulatedTektronix
from .scpi import ScpiInstrument
from .switch import Simulated34980A

SIMULATED: dict[str, type[ScpiInstrument]] = {
    "keysight-33500b": Simulated33500B,
    "rigol-dg": SimulatedDG,
    "siglent-sdg": SimulatedSDG,
    "keysight-infiniivision": SimulatedInfiniiVision,
    "rigol-dho": SimulatedDHO,
    "rigol-mso5000": SimulatedMSO5000,
    "siglent-sds": SimulatedSDS,
    "siglent-sds1000x-e": SimulatedSDS1000XE,
    "tektronix": SimulatedTektronix,
    "rigol-ds1000z": SimulatedDS1000Z,
    "keysight-ena": SimulatedEna,
    "keysight-e4990a": SimulatedE4990A,
    "keysight-e4980a": SimulatedE4980A,
    "keysight-34980a": Simulated34980A,
}


def simulated_instruments(bench: SimulatedBench) -> dict[Role, ScpiInstrument]:
    """A generator that is set by hand needs none."""
    remote: dict[Role, Instrument] = {r: i for r, i in bench.bench.instruments.items() if not i.by_hand}
    for role, instrument in remote.items():
        if instrument.driver not in SIMULATED:
            raise InputError(
                f"{role}.driver", "has no simulated instrument", f"use one of {', '.join(SIMULATED)}"
            )
    return {role: SIMULATED[instrument.driver](bench) for role, instrument in remote.items()}
