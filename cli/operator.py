"""The person at the terminal as a bench's operator. It speaks on standard error, so `--json` stays clean."""

import sys

from ..instruments.operator import Cancelled
from ..instruments.procedures.sketch import SketchRow, sketch
from ..instruments.procedures.wording import earth_name
from ..schemas.measurement import Answer, LiveReading, Prompt, Status
from ..schemas.units import engineering
from .output import stderr

_OFFERS: dict[Answer, str] = {
    "done": "Enter when done",
    "retry": "r to retry",
    "accept": "a to accept it as it is",
    "redo": "b to go back and redo the last step",
}
_KEYS: dict[str, Answer] = {"": "done", "d": "done", "r": "retry", "a": "accept", "b": "redo", "back": "redo"}
_FAR_ENDS = {"open": "open", "earthed": "strap to the {}", "linked": "link", "matched": "50 ohm"}


class TerminalOperator:
    """Ctrl-C stops a measurement at any moment; at a prompt, so does `q`."""

    def __init__(self) -> None:
        self._shown: tuple[LiveReading, ...] = ()
        self._asked = False
        self._source_on = False

    def ask(self, prompt: Prompt) -> Answer:
        self._asked = True
        marked = " (SIMULATED bench)" if prompt.simulated else ""
        stderr.print(f"\nStep {prompt.step} of {prompt.steps}: {prompt.title}{marked}", style="bold")
        if prompt.generator:
            stderr.print("The source may be on: keep off the wiring.", style="bold red")
        else:
            stderr.print("The source is off.", style="green")
        if prompt.problem:
            stderr.print(f"The check failed: {prompt.problem}.", style="yellow")
        if not (prompt.generator or prompt.finishing):
            stderr.print("", *_picture(prompt), "", sep="\n", soft_wrap=True)
        for index, line in enumerate(prompt.instructions):
            changed = index in prompt.changed
            stderr.print(f"  {'>' if changed else ' '} {line}", style=None if changed else "dim")
        offers = _OFFERS | ({"done": "Enter to finish"} if prompt.finishing else {})
        while True:
            stderr.print(f"{', '.join(offers[choice] for choice in prompt.answers)}, q to stop: ", end="")
            if answer := _answer(prompt, sys.stdin.readline()):
                return answer

    def tell(self, status: Status) -> None:
        """Silent until somebody is asked to work the bench; then the last reading of each step is shown."""
        if self._asked and status.source_on and not self._source_on:
            stderr.print("The source is ON.", style="bold red")
        if self._asked and not status.source_on:
            for reading in self._shown:
                stderr.print(f"  {_describe(reading)}", soft_wrap=True)
        self._source_on, self._shown = status.source_on, status.readings

    def cancelled(self) -> bool:
        return False


def _answer(prompt: Prompt, line: str) -> Answer | None:
    if not line:
        raise Cancelled("standard input ended before the operator answered", "run it in a terminal")
    typed = line.strip().casefold()
    if typed in ("q", "quit", "stop"):
        raise Cancelled
    # A bare Enter never answers a failed check, so that one pressed twice cannot wave it through.
    return next((choice for choice in prompt.answers if choice in (typed, _KEYS.get(typed))), None)


def _picture(prompt: Prompt) -> list[str]:
    rows, earth = sketch(prompt), earth_name(prompt.earth)
    near = [" + ".join(_near_end(prompt, row)) for row in rows]
    width, name_width = max(map(len, near)), max(len(row.name) for row in rows) + 2
    if prompt.wiring.standard:
        other_side = "balun −" if prompt.wiring.meter == "impedance_analyser" else earth
        return [f"  {near[0]} o---[ {rows[0].name} ]---o {other_side}"]
    turned = [f"  {'far end':>{width + 2}}{'':{name_width + 18}}near end"] * prompt.wiring.from_far_end
    return turned + [
        f"  {attached:>{width}} o========={f' {row.name} ':=^{name_width}}=========o "
        f"{row.far_port or _FAR_ENDS[row.far_end].format(earth)}"
        for attached, row in zip(near, rows, strict=True)
    ]


def _near_end(prompt: Prompt, row: SketchRow) -> list[str]:
    source = row.source or ("50 ohm" if prompt.wiring.far_ends == "matched" else None)
    strap = _FAR_ENDS["earthed"].format(earth_name(prompt.earth)) if row.near_strap else None
    return [*filter(None, [source, strap]), *(f"CH{channel}" for channel in row.channels)]


def _describe(reading: LiveReading) -> str:
    def polar(magnitude: float, angle: float) -> str:
        return f"{engineering(magnitude, 'Ω') if reading.unit else f'{magnitude:.4f}'} at {angle:.1f}°"

    read = polar(reading.magnitude, reading.phase_deg)
    predicted = polar(reading.predicted_magnitude, reading.predicted_phase_deg)
    return f"{reading.name} at {engineering(reading.frequency_hz, 'Hz')}: {read} (design: {predicted})"
