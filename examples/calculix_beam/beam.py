"""A cantilever in CalculiX, against beam theory. Needs `ccx` on the path."""

from pathlib import Path

import fractile as fr

beam = fr.load(Path(__file__).with_name("beam.toml"), allow_commands=True)
theory = fr.Problem(
    "limit - 4 * F * 2000**3 / (E * b * h**3)", beam.variables, parameters=beam.parameters
)

result = fr.form(beam)
print(result)
print(f"CalculiX:    beta = {result.beta:.3f} from {result.evaluations} evaluations")
print(f"Beam theory: beta = {fr.form(theory).beta:.3f}")
