"""A laboratory's own ferrite ring, from a one-port sweep of a winding on it."""

import numpy as np

from ...physics.arrays import Complex, Real
from ...schemas.core_sweep import CoreSweep
from ...schemas.cores import Core, CorePoint
from ...schemas.errors import InputError, faults_within
from ...schemas.files import MeasuredFile
from ...schemas.numbers import counted
from ...schemas.units import Si
from .network import Network
from .recognise import read_file

_BIN_RATIO = 1.06  # Points this close in frequency are averaged, which takes out an analyser's noise.
_BAND = (1e3, 2e8)  # Hz


def core_from_sweep(sweep: CoreSweep) -> Core:
    """Ω of one pass: the winding's impedance, less the empty loop's, over the square of its turns."""
    frequency, impedance = _one_port(sweep.file, "file")
    if sweep.empty_loop:
        known, of_loop = _one_port(sweep.empty_loop, "empty_loop")
        impedance = impedance - frequency * np.interp(frequency, known, of_loop / known)
    if impedance[: max(len(frequency) // 20, 1)].imag.sum() <= 0:
        cause = f"{sweep.file.name} is not inductive at its lowest frequencies"
        raise InputError("file", cause, "sweep a wire through the core, from below its resonance")
    bins = np.floor(np.log(frequency) / np.log(_BIN_RATIO))
    points = []
    for members in (bins == one for one in np.unique(bins)):
        hertz = float(f"{frequency[members].mean():.6g}")
        ohms = hertz * (impedance / frequency)[members].mean() / sweep.turns**2
        # Noise can make a small loss look negative.
        resistance, reactance = Si(f"{max(ohms.real, 0):.4g}"), Si(f"{ohms.imag:.4g}")
        points.append(CorePoint(frequency=Si(hertz), resistance=resistance, reactance=reactance))
    loop = "less the empty loop" if sweep.empty_loop else "its loop taken as calibrated out"
    size = sweep.model_dump(include={"outer_diameter", "inner_diameter", "length"})
    source = f"a sweep of {counted(sweep.turns, 'turn')}, {loop}"
    return Core.parse(
        size | {"name": f"own ({sweep.file.name[:150]})", "impedance": points, "source": source}
    )


def _one_port(file: MeasuredFile, field: str) -> tuple[Real, Complex]:
    with faults_within(field):
        network = read_file(file.name, file.content)
    if not isinstance(network, Network) or network.ports != 1 or network.obstacle:
        remedy = "save the impedance or S11 of the winding, as .s1p or as a table"
        raise InputError(field, f"{file.name} is not a one-port sweep of impedance", remedy)
    kept = np.flatnonzero((network.frequency >= _BAND[0]) & (network.frequency <= _BAND[1]))
    if not kept.size:
        raise InputError(
            field, f"{file.name} has no point from 1 kHz to 200 MHz", "sweep the model frequency"
        )
    network = network.at(kept[network.frequency[kept].argsort()])
    try:
        return network.frequency, network.impedance()[:, 0, 0]
    except np.linalg.LinAlgError:
        raise InputError(field, f"{file.name} shows an open circuit", "check the connection") from None
