"""Make the land that maps show, from Natural Earth's countries at 1:110 million (public domain).

pip install pyshp
python lifehistory/scripts/make_land.py ne_110m_admin_0_countries.shp
"""

import sys
from importlib import import_module
from pathlib import Path

import numpy as np
from matplotlib.path import Path as Outline

DEGREES = 0.5
LAND = Path(__file__).parents[1] / "msykit_lifehistory/plugin/figures/land.npz"


def main(shapefile: str) -> None:
    """Save a grid from 90°S and 180°W, which is true where a cell's centre is on land."""
    east, north = np.meshgrid(*(np.arange(-end, end, DEGREES) + DEGREES / 2 for end in (180, 90)))
    centres = np.column_stack([east.ravel(), north.ravel()])
    is_land = np.zeros(len(centres), bool)
    for shape in import_module("shapefile").Reader(shapefile).shapes():
        for ring in np.split(np.array(shape.points), shape.parts[1:]):
            is_land |= Outline(ring).contains_points(centres)
    np.savez_compressed(LAND, is_land=is_land.reshape(east.shape))


if __name__ == "__main__":
    main(sys.argv[1])
