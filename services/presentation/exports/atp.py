"""A line for ATP, as π cards, and for ATPDraw, as Z and Y against frequency."""

from collections.abc import Iterator
from string import ascii_uppercase

import numpy as np

from ....physics.arrays import Complex
from ....schemas.numbers import counted
from ...lines import ComputedLine
from . import Export, label

_LONGEST_SECTION = 0.1  # |γl| of the slowest mode, at which a π section's surge impedance is 0.13 % off.
_MOST_SECTIONS = 999


def pi_cards(computed: ComputedLine) -> Export:
    """A chain of coupled π sections, in the high-precision form that LINE CONSTANTS punches."""
    line, constants = computed.line, computed.constants
    z, y, frequency = constants.impedance[0], constants.admittance[0], constants.frequency[0]
    needed = int(np.ceil(np.sqrt(np.abs(np.linalg.eigvals(z @ y)).max()) * line.length / _LONGEST_SECTION))
    count = min(max(needed, 1), _MOST_SECTIONS)
    letters = ascii_uppercase[: len(line.phase_names)]
    stations = ["IN___", *(f"P{k:03}_" for k in range(1, count)), "OUT__"]
    cards = [
        f"C {label(line.name)}"[:80],
        f"C {line.length / 1e3:.8g} km as {counted(count, 'pi section')}, at {frequency:.8g} Hz.",
        *(
            f"C Phase {label(name)[:40]} runs from IN___{letter} to OUT__{letter}."
            for name, letter in zip(line.phase_names, letters, strict=True)
        ),
        "$VINTAGE, 1",
        f"$UNITS, {frequency:#.8g}, {frequency:#.8g}",
        *_first_section(z * line.length / count, y * line.length / count, stations, letters),
        *(card for k in range(1, count) for card in _copied_section(k, stations, letters)),
        "$VINTAGE, -1,",
        "$UNITS, -1., -1.,",
    ]
    warnings = [*computed.warnings]
    if constants.conductance.any():
        warnings.append("a π card has no conductance, so the leakage is left out")
    if needed > count:
        warnings.append(f"at this frequency the line needs {needed} π sections, and only {count} are written")
    return Export([f"{card}\n" for card in cards], ".pch", tuple(warnings))


def _first_section(z: Complex, y: Complex, stations: list[str], letters: str) -> Iterator[str]:
    """The lower triangle, an entry to a card: R and X in Ω, and the nodal ωC of both ends in µS."""
    for row, letter in enumerate(letters):
        for column in range(row + 1):
            nodes = f"{row + 1:2}{stations[0]}{letter}{stations[1]}{letter}" if column == 0 else ""
            values = (z[row, column].real, z[row, column].imag, y[row, column].imag * 1e6)
            yield f"{nodes:26}" + "".join(f"{value:16.8E}" for value in values)


def _copied_section(index: int, stations: list[str], letters: str) -> Iterator[str]:
    """Its first card names the first section as its reference branch."""
    for row, letter in enumerate(letters):
        reference = f"{stations[0]}A{stations[1]}A" if row == 0 else ""
        yield f"{row + 1:2}{stations[index]}{letter}{stations[index + 1]}{letter}{reference}"


def zy_file(computed: ComputedLine) -> Export:
    """Z in Ω/m and Y in S/m. With `Length` 1 they are right whether read per metre or per `Length`."""
    constants = computed.constants.at(np.unique(computed.constants.frequency, return_index=True)[1])

    def pieces() -> Iterator[str]:
        yield f'<ZY NumPhases="{len(computed.line.phase_names)}" Length="1.0000" ZFmt="R+Xi" YFmt="G+Bi">\n'
        for tag, matrices in (("Z", constants.impedance), ("Y", constants.admittance)):
            for frequency, matrix in zip(constants.frequency, matrices, strict=True):
                yield f'  <{tag} Freq="{frequency:.16E}">\n'
                yield from (",".join(f"{v.real:.16E}{v.imag:+.16E}i" for v in row) + "\n" for row in matrix)
                yield f"  </{tag}>\n"
        yield "</ZY>\n"

    length = f"the values are for one metre; set the line's length, {computed.line.length:.8g} m, in ATPDraw"
    return Export(pieces(), ".xml", (*computed.warnings, length))
