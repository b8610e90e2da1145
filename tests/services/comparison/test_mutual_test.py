"""A double circuit's field test, solved span by span in OpenDSS from its own line constants."""

import numpy as np
import pytest

from scaleline.physics.field.connections import Hookup
from scaleline.physics.field.readings import FieldReadings
from scaleline.physics.field.sequences import by_simple_arithmetic, whole_line
from support import specs
from support.field_campaign import evaluate

PLACES = [(-7, 36), (-9, 27), (-7.5, 18), (7, 36), (9, 27), (7.5, 18), (0, 45)]
SPANS, NODES = 60, ".1.2.3.4.5.6.7"
SPEC = {
    "name": "double",
    "frequency": "50 Hz",
    "length": f"{SPANS * 400} m",
    "earth": {"resistivity": "100 ohm*m"},
    "conductors": {"wire": {"diameter": "28 mm", "gmr": "11 mm", "ac_resistance": "0.08 ohm/km"}},
    "circuits": [
        {
            "name": name,
            "phases": [
                {"name": phase, "conductor": "wire", "x": f"{x} m", "height": f"{height} m"}
                for phase, (x, height) in zip(phases, PLACES[first:], strict=False)
            ],
        }
        for name, phases, first in (("left", "abc", 0), ("right", "ABC", 3))
    ],
    "shield_wires": [{"conductor": "wire", "x": "0 m", "height": "45 m"}],
    "earthing": {"near": "0.3 ohm", "far": "0.6 ohm", "tower": "12 ohm", "span": "400 m"},
}


def tower(engine, frequency):
    engine.Text.Commands(
        [
            "clear",
            f"set defaultbasefrequency={frequency}",
            "new circuit.c bus1=unused",
            "set earthmodel=fullcarson",
            "new wiredata.wire diam=28 radunits=mm gmrac=11 gmrunits=mm rac=0.08 rdc=0.08 runits=km",
            "new linegeometry.tower nconds=7 nphases=7 reduce=no",
            *(f"~ cond={k} wire=wire x={x} h={h} units=m" for k, (x, h) in enumerate(PLACES, 1)),
        ]
    )


def solved(engine, frequency, near_end, fed, read):
    """V/I. `near_end` gives each wire's node there, where 7 is the grid; the far ends are all on theirs."""
    tower(engine, frequency)
    buses = [f"t0.{'.'.join(near_end)}.7", *(f"t{k}{NODES}" for k in range(1, SPANS)), "far" + ".7" * 7]
    earths = {"t0": 0.3, "far": 0.6} | {f"t{k}": 12 for k in range(1, SPANS)}
    engine.Text.Commands(
        [
            *(
                f"new line.s{k} bus1={buses[k]} bus2={buses[k + 1]} geometry=tower length=400 units=m rho=100"
                for k in range(SPANS)
            ),
            *(f"new reactor.{bus} phases=1 bus1={bus}.7 r={ohm} x=0" for bus, ohm in earths.items()),
            f"new isource.test phases=1 bus1=t0.{fed[0]} bus2=t0.{fed[1]} amps=1 frequency={frequency}",
            "solve",
        ]
    )
    circuit = engine.ActiveCircuit
    volts = dict(zip(circuit.AllNodeNames, np.array(circuit.AllBusVolts).view(complex), strict=True))
    return volts[f"t0.{read[0]}"] - volts[f"t0.{read[1]}"]


@pytest.mark.parametrize(
    "mutual_row", [("abc-E,open,ABC", "111444", "17", "47"), ("abc-E,earthed,", "111777", "17", "17")]
)
def test_the_mutual_test_agrees_with_opendss(mutual_row):
    from dss import DSS

    engine, rows = DSS.NewContext(), ["frequency (Hz),far end,loop,other circuit,voltage on,R (ohm),X (ohm)"]
    own = [("a-b,open,", "123456", "12", "12"), ("abc-E,open,", "111456", "17", "17")]
    for frequency in (30, 70):
        for labels, *wiring in (*own, ("ABC-E,open,", "123444", "47", "47"), mutual_row):
            z = solved(engine, frequency, *wiring)
            rows.append(f"{frequency},short,{labels},{z.real},{z.imag}")
    comparison = evaluate(SPEC, "\n".join(rows))

    solved(engine, 50, *own[0][1:])
    engine.ActiveCircuit.Lines.Name = "s0"
    span = np.reshape(np.array(engine.ActiveCircuit.ActiveCktElement.Yprim).view(complex), (14, 14))
    z0m = np.linalg.inv(-span[:6, 7:13])[:3, 3:].sum() / 3 * SPANS
    assert comparison.protection[0].z0m_ohm == pytest.approx((z0m.real, z0m.imag), rel=5e-3)
    for loop in comparison.readings:
        assert complex(*loop.expected_ohm) == pytest.approx(complex(*loop.read_ohm), rel=5e-3)


@pytest.mark.parametrize(("fed", "sensed"), [((0, 1, 2), (3,)), ((3,), (0, 1, 2))])
@pytest.mark.filterwarnings("ignore:invalid value")  # What was not read is NaN.
def test_a_test_sets_mutual_figure_between_unlike_circuits_is_the_lines_either_way(fed, sensed):
    three = specs.circuit(*(specs.span(x, 20) for x in (0, 8, 16)))
    line = specs.line(circuits=[three, specs.circuit(specs.span(8, 14), name="two", names="u")])
    hookup = Hookup(fed, sensed=sensed, far_earthed=(0, 1, 2, 3))
    # One ohm between any two wires induces one volt for each ampere in all.
    readings = FieldReadings(
        (hookup,), np.array([50.0]), np.array([1 + 0j]), (), np.empty((0, 1)), np.zeros(1)
    )
    expected = whole_line(line, "one", np.ones((4, 4)), np.ones((4, 4))).z0m
    assert by_simple_arithmetic(line, "one", readings).z0m == pytest.approx(expected)
