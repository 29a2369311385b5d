"""The figures of docs/first-configuration.md: the recipe of `init`, unfitted, on public data.

    python benchmarks/first_guess.py DATA

DATA holds well_qsi2/qsiwell2.csv, well_volve_15_9_19/15_9-19.csv and
lab/carbonate_plugs/plugs.csv.
"""

import argparse
from pathlib import Path

import pandas as pd

import petro2seis as p2s

_US_PER_FT = 304_800  # times m/s


def cases(data: Path) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    """What `init` is shown of each set, and the velocities that are withheld from it."""
    qsi = pd.read_csv(data / "well_qsi2/qsiwell2.csv")
    volve = pd.read_csv(data / "well_volve_15_9_19/15_9-19.csv", skiprows=[1], na_values=[-999])
    plugs = pd.read_csv(data / "lab/carbonate_plugs/plugs.csv")
    return {
        "QSI Well 2": (qsi[["DEPTH", "PHI", "VSH", "SW"]], qsi[["VP", "VS"]]),
        "Volve 15/9-19": (
            volve[["DEPTH", "PHIT", "GR", "TEMP"]],
            _US_PER_FT / volve[["DT", "DTS"]],
        ),
        "carbonate plugs": (plugs[["porosity"]], plugs[["vp_water_m_s", "vs_water_m_s"]]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of the public data")
    for title, (shown, withheld) in cases(parser.parse_args().data).items():
        result = p2s.convert(p2s.open_grid(shown), p2s.init(shown)).compute()
        for name, (_, measured) in zip(("vp", "vs"), withheld.items(), strict=True):
            error = (result[name].values - measured).dropna()
            mean, rms = measured[error.index].mean(), (error**2).mean() ** 0.5
            print(
                f"{title}, {name}: {len(error)} rows, mean {mean:.0f} m/s, "
                f"error of the mean {error.mean() / mean:+.1%}, rms {rms:.0f} m/s"
            )


if __name__ == "__main__":
    main()
