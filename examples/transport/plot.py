"""Draws the transport model's ozone: plot.py FIELD.csv PICTURE.png"""

import sys

import matplotlib.pyplot as plt
import numpy as np

PPB = 2.46e10  # molecules/cm3, as in scenario.f90


def main(source: str, target: str) -> None:
    cells = np.genfromtxt(source, delimiter=",", names=True)
    east, north = np.unique(cells["east"]), np.unique(cells["north"])
    ozone = cells["O3"].reshape(len(east), len(north)).T / PPB
    emission = cells["emission"].reshape(len(east), len(north)).T

    figure, axes = plt.subplots(figsize=(8, 4.8), layout="constrained")
    mesh = axes.pcolormesh(east, north, ozone, cmap="YlOrRd")
    figure.colorbar(mesh, label="Ozone (ppb)", shrink=0.9)
    cities = axes.contour(east, north, emission, [emission.max() / 3], colors="black")
    axes.legend(cities.legend_elements()[0], ["Outline of a city"], frameon=False)
    axes.set_title("Ozone downwind of four cities, in a clockwise wind")
    axes.set(xlabel="km east", ylabel="km north", aspect="equal")
    figure.savefig(target, dpi=100)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
