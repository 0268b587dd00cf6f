"""Solves a chunked grid on Dask's distributed scheduler. Give Client an address for a cluster."""

from pathlib import Path

import chem
import chem.xarray
import numpy as np
import xarray as xr
from dask.distributed import Client


def main() -> None:
    mechanism = chem.load(Path(__file__).with_name("chapman.kpp"))
    latitude = xr.DataArray(np.linspace(-80, 80, 64), dims="latitude")
    height = xr.DataArray(np.linspace(20, 40, 32), dims="height")  # km
    air = 2.5e19 * np.exp(-height / 7)
    sun = np.cos(np.radians(latitude))

    start = dict(zip(mechanism.species, mechanism.concentrations(), strict=True))
    grid = xr.Dataset(start).expand_dims(latitude=latitude.values, height=height.values)
    frequencies = {"jO2": 4e-11, "jO3": 5e-4, "jO1D": 1e-4, "jNO2": 1e-2}
    conditions = {
        "temperature": 190 + 1.5 * height,
        "air": air,
        "inputs": {name: overhead * sun for name, overhead in frequencies.items()},
    }

    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None):  # type: ignore[no-untyped-call]
        chunks = grid.chunk(latitude=16)
        shared = chem.xarray.integrate(mechanism, chunks, 3600, **conditions).compute()
    alone = chem.xarray.integrate(mechanism, grid, 3600, **conditions)
    print(f"O: {float(shared['O'].min()):.1e} to {float(shared['O'].max()):.1e} {mechanism.unit}")
    print("the same bits as one process:", shared.equals(alone))


if __name__ == "__main__":
    main()
