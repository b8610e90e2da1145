"""Phrases that several studies use."""

from ...physics.studies.terminations import UNRATED_VOLTAGE, Connection
from ...schemas.numbers import engineering, rectangular
from ...schemas.studies.ends import TerminatedExperiment


def describe_ends(connections: list[Connection]) -> list[str]:
    """A sentence for each circuit, and for each phase that is wired apart from its circuit."""
    first: dict[str, dict[str, Connection]] = {}
    for connection in connections:
        first.setdefault(connection.owner, {}).setdefault(connection.side, connection)
    return [
        f"Ends of {owner}: " + "; ".join(f"{side}, {_describe(c)}" for side, c in sides.items()) + "."
        for owner, sides in first.items()
    ]


def unrated_warnings(request: TerminatedExperiment, connections: list[Connection]) -> list[str]:
    """One for each circuit that is fed at a default voltage, since it has no rated one."""
    guessed = {c.phase for c in connections if c.emf and not c.end.voltage}
    return [
        f"{circuit.title} has no rated voltage, so it is fed at {engineering(UNRATED_VOLTAGE, 'V')}."
        for circuit in request.line.circuits
        if not (request.voltage or circuit.voltage)
        and guessed & set(request.line.phase_names[request.line.circuit_rows[circuit.name]])
    ]


def _describe(connection: Connection) -> str:
    end, impedance = connection.end, connection.impedance or 0j
    match end.kind:
        case "source":
            behind = f"behind {rectangular(impedance, 'Ω')}" if impedance else "with no impedance"
            return f"a source of {engineering(abs(connection.emf), 'V')} r.m.s. to earth {behind}"
        case "load":
            factor = end.power_factor or 1
            sense = "" if factor == 1 else " leading" if end.leading else " lagging"
            return f"a load of {engineering(end.power, 'W')} at power factor {factor:g}{sense}"
        case "matched":
            return f"resistors of the surge impedance, {engineering(impedance.real, 'Ω')}, to earth"
        case "impedance":
            return f"{rectangular(impedance, 'Ω')} to earth"
        case _:
            return end.kind
