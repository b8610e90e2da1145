import json

import numpy as np
import pytest

from scaleline.physics.lines.rlgc import Rlgc
from scaleline.schemas.errors import InputError
from scaleline.schemas.prediction import Prediction, PredictionRequest
from scaleline.services.lines import predict_line
from support.cases import example_line
from support.specs import circuit, sequence_spec, span, spec

ROTATION = np.exp(2j * np.pi / 3)
FORTESCUE = np.kron(np.eye(2), [[1, 1, 1], [1, ROTATION**2, ROTATION], [1, ROTATION, ROTATION**2]])


def predict(line, **keys):
    return predict_line(PredictionRequest.parse({"line": line, **keys}))


def test_sequence_values_and_couplings_are_fortescues():
    prediction = predict(example_line("500-750kv-plate"))
    z = np.linalg.solve(FORTESCUE, Rlgc.from_table(prediction.constants).impedance[0] @ FORTESCUE)
    (upper, lower), [coupling] = prediction.circuits, prediction.couplings
    pairs = [(upper.zero, z[0, 0]), (upper.positive, z[1, 1]), (lower.positive, z[4, 4])]
    for values, expected in [*pairs, (coupling.zero, z[0, 3]), (coupling.positive, (z[1, 4] + z[4, 1]) / 2)]:
        assert values.r_ohm_per_m[0] + 100j * np.pi * values.l_h_per_m[0] == pytest.approx(expected, rel=1e-9)


def test_the_capacitors_draw_the_charges_of_the_nodal_matrix():
    prediction, volts = predict(example_line("400kv-double")), np.array([1, -2, 3, 5, 0, 7])
    to_earth, between = map(np.array, dict(prediction.capacitances).values())
    charges = to_earth * volts + (between * (volts[:, None] - volts)).sum(axis=1)
    np.testing.assert_allclose(charges, prediction.constants.c_f_per_m[0] @ volts, rtol=1e-12)
    assert to_earth.min() > 0 == between.min()


def test_hand_formulas_approach_the_exact_values_far_above_the_earth():
    spans = [
        span(x, 390 + up, bundle={"count": 3, "spacing": "40 cm"}) for x, up in ((-5, 0), (0, 8), (5, 0))
    ]
    [found] = predict(spec(*spans), frequencies=["1 Hz"]).circuits
    assert found.hand_formulas.l_h_per_m / found.positive.l_h_per_m[0] == pytest.approx(1, abs=1e-3)
    assert found.hand_formulas.c_f_per_m / found.positive.c_f_per_m[0] == pytest.approx(1, abs=1e-3)


def test_sequence_data_gives_the_textbook_wave_and_its_warnings():
    prediction = predict(sequence_spec(r="1e-9 ohm/km", x="0.36 ohm/km", b="4 uS/km"))
    assert prediction.modes[0].surge_impedance_ohm == pytest.approx([300])
    assert prediction.modes[0].velocity_m_per_s == pytest.approx([100 * np.pi / 1.2e-6])
    assert prediction.circuits[0].hand_formulas is None
    assert "without r0 and x0" in prediction.warnings[0]


def test_unlike_circuits_couple_only_in_zero_sequence():
    prediction = predict(
        spec(circuits=[circuit(span(0, 9), span(3, 9)), circuit(span(9, 9), name="2", names="w")])
    )
    assert prediction.couplings[0].positive is None
    assert prediction.circuits[1].positive == prediction.circuits[1].zero
    assert Prediction.parse(json.loads(prediction.model_dump_json())) == prediction


def relay_figures(prediction):
    return [{figure.key: figure.computed for figure in item.figures} for item in prediction.protection]


def test_a_mutual_impedance_in_per_unit_lies_between_both_circuits_bases():
    upper, lower = relay_figures(predict(example_line("500-750kv-plate"), protection=True))
    # One per unit of current in the 500 kV circuit, and the voltage that it induces in the 750 kV one.
    induced = upper["x0m[lower]"] * 100e6 / (3**0.5 * 500e3) / (750e3 / 3**0.5)
    assert [upper["x0m_pu[lower]"], lower["x0m_pu[upper]"]] == pytest.approx([induced, induced])


def test_mutual_compensation_gives_the_voltage_that_an_unlike_circuit_induces():
    three = circuit(span(0, 20), span(8, 20), span(16, 20))
    prediction = predict(
        spec(circuits=[three, circuit(span(4, 14), span(12, 14), name="two", names="uv")]), protection=True
    )
    reactance = Rlgc.from_table(prediction.constants).impedance[0].imag * 100e3
    one_ampere_in_all = (reactance @ [0, 0, 0, 0.5, 0.5])[:3].mean()
    one, two = relay_figures(prediction)
    assert [one["xm_xl[two]"] * one["x1"], two["xm_xl[one]"] * two["x1"]] == pytest.approx(
        [one_ampere_in_all] * 2
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sweep": {"start": "1 Hz", "stop": "1 MHz", "points": 10_001}}, "sweep.points: .*too many"),
        ({"sweep": {"start": "2 Hz", "stop": "1 Hz", "points": 5}}, "sweep.stop"),
        (
            {"sweep": {"start": "1 Hz", "stop": "2 Hz", "points": 5}, "frequencies": ["1 Hz"]},
            "one or the other",
        ),
        ({"frequencies": ["1 Hz", "1e15 Hz"]}, r"frequencies\[1\]"),
    ],
)
def test_bad_frequencies_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        predict(spec(), **keys)


def extreme_spec(random):
    """Every value anywhere in the range that a spec allows."""

    def power(least, most):
        return 10 ** random.uniform(least, most)

    size, resistance = power(-8, 2), f"{power(-15, 9)} ohm/m"
    tube = {"core_diameter": f"{size * random.choice([0, 1e-12, 0.5, 0.998])} m", "dc_resistance": resistance}
    tube["relative_permeability"] = power(0, 5)
    fixed = {"gmr": f"{max(size * power(-9, -0.31), 1e-8)} m", "ac_resistance": resistance}
    model = random.choice(["carson", "carson", "carson-leading", "carson-two-term", "deri", "perfect"])
    spans = [span(size * power(0, 8), size * power(-0.3, 8)) for _ in range(3)]
    return spec(
        *spans[:2],
        shield_wires=spans[2:],
        wire={"diameter": f"{size} m"} | (tube if random.random() < 0.7 else fixed),
        earth={"model": model, "resistivity": f"{power(-9, 12)} ohm*m"},
    )


def accepted_extremes(seed, count):
    random = np.random.default_rng(seed)
    while count:
        try:
            yield PredictionRequest.parse(
                {"line": extreme_spec(random), "frequencies": ["1 nHz", "50 Hz", "100 GHz"]}
            )
        except InputError:
            continue
        count -= 1


@pytest.mark.filterwarnings("error")
def test_every_spec_that_is_accepted_gives_finite_numbers_unless_a_series_diverges():
    refusals = set()
    for request in accepted_extremes(seed=1, count=150):
        try:
            constants = Rlgc.from_table(predict_line(request).constants)
        except InputError as error:
            refusals.add((request.line.earth.model, error.problems[0].field))
        else:
            assert np.isfinite(constants.impedance).all()
    assert refusals <= {("carson-two-term", "earth.model")}


def test_the_values_for_relays_come_when_asked_for_or_given_a_base():
    line = example_line("500kv-flat")
    asked = ({}, {"protection": True}, {"base": {"power": "1000 MVA"}})
    found = [predict_line(PredictionRequest.parse({"line": line, **keys})).model_dump() for keys in asked]
    assert [len(one.get("protection", ())) for one in found] == [0, 1, 1]
