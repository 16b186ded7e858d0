"""From forty years of daily wind speeds (synthetic) to the reliability of a cladding panel."""

import numpy as np

import fractile as fr

days = np.arange("1981-01-01", "2021-01-01", dtype="datetime64[D]")
speeds = fr.Weibull(shape=2, scale=10).sample(days.size, seed=1)  # m/s

annual = fr.data.maxima(speeds, days, interval="year")
storms = fr.data.maxima(speeds, days, level=21, duration="3 days")
print(fr.data.compare(annual.values, ["gumbel", "gev", "lognormal"]))
for record in (annual, storms):
    print(record, record.return_value(50), sep="\n")

problem = fr.Problem(
    "resistance - 0.5 * 1.25 * v^2 / 1000",  # kPa
    {"resistance": fr.LogNormal(mean=1.3, cov=0.1), "v": annual.lifetime(50)},
)
print(fr.form(problem))
