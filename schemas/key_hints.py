"""What was meant by a key that a spec or a bench does not have. Each pattern is sought in its lower case."""

_SAG = "give height at the tower, and sag: how much lower the wire hangs at mid-span"
_SHIELD_WIRES = "list earth wires and earthed neutrals under 'shield_wires'"
_BUNDLE = "give it in the bundle, such as 'bundle: {count: 4, spacing: 40 cm}'"
_OWN_CONDUCTOR = "give it in an entry of 'conductors', and name that entry as the conductor"
_EARTHED_WIRE = r"(earth|ground|guard|static|sky|shield).?(wire|conductor)|neutral|opgw|ohgw|^gw$"

LINE = {
    _EARTHED_WIRE: _SHIELD_WIRES,
    r"^(ground|soil)$|resistivity|^rho": "give the soil as 'earth: {resistivity: 100 ohm*m}'",
    r"^(phases|voltage|kv|transposed)$": "give it in each entry of 'circuits'",
    r"^(grounding|earths)$|footing|station": "give the stations' and towers' earths under 'earthing'",
    r"^(transpositions?|segments|stretches)$": "list them under 'sections', each with its length and order",
    r"^(f|hz)$": "did you mean 'frequency'?",
    r"^(wires|wire.?data)$": "did you mean 'conductors'?",
}
SECTION = {
    r"^(tower|phases|geometry)$": "give its own tower as 'circuits' and 'shield_wires', as for the line",
    r"^(ground|soil)$|resistivity|^rho": "give its soil as 'earth: {resistivity: 100 ohm*m}'",
    r"^(sequence|phasing|rotation|transposition)$": "did you mean 'order'?",
    r"footing|^span$": "give it as 'earthing: {tower: 15 ohm, span: 400 m}'",
}
EARTH = {r"^rho|conductivity|^resistance$": "give the soil's resistivity, such as 'resistivity: 100 ohm*m'"}
CIRCUIT = {
    _EARTHED_WIRE: f"{_SHIELD_WIRES}, beside 'circuits'",
    r"^(conductor|bundle|sag)$": "give it in each phase",
    r"^(kv|u|un|v)$": "did you mean 'voltage'?",
    r"^[rxbclg][01]?$": "give sequence data within 'sequence', as r, x and b, and r0, x0 and b0",
}
SPAN = {
    r"mid|lowest|min.*height|height.*min|clearance|(mean|av\w*).?height": _SAG,
    r"^(y|z|h)$": "did you mean 'height'?",
    r"^(offset|position|horizontal|distance)": "did you mean 'x'?",
    r"^(wire|type|cable)$": "did you mean 'conductor'?",
    r"diameter|radius|gmr|resistance": _OWN_CONDUCTOR,
}
PHASE = SPAN | {r"^(count|spacing|n|wires)$|sub.?conductor|^bundle.": _BUNDLE}
SHIELD_WIRE = SPAN | {
    r"^name$": "remove it: shield wires go by their place in the list",
    r"^bundle$": "list each wire by itself",
    r"insulated": "set 'segmented: true' for a wire that carries no current along the line",
}
BUNDLE = {
    r"^(n|number|wires|(sub.?)?conductors)$": "did you mean 'count'?",
    r"radius|diameter": "give the spacing between neighbours, or each wire's offsets",
    r"angle|rotation": "give each wire's place as 'offsets: [[dx, dy], …]'",
}
CONDUCTOR = {
    r"^(geometric|gmr)": "did you mean 'gmr'?",
    r"radius": "give the diameter, which is twice the radius",
    r"^(r|resistance)$": "say which it is: 'dc_resistance' or 'ac_resistance'",
    r"^r.?dc": "did you mean 'dc_resistance'?",
    r"^r.?ac": "did you mean 'ac_resistance'?",
    r"section|^size$": "did you mean 'area'?",
    r"strand|mass|weight|strength|ampacity|rating": "remove it: the constants do not need it",
}

_PLAN = "it belongs to the measurement plan, a file of its own for 'scaleline validate --plan'"
BENCH = {
    r"^drive$": f"{_PLAN}; the bench's own limit is 'highest_drive'",
    r"^(plan|sweep|repeats|method|loops|guided)$": _PLAN,
    r"^(find.?strays|both.?ends|others.?earthed|confirm.?finish)$": _PLAN,
}
