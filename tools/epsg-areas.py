"""Writes crates/import/src/map/epsg-areas.txt, the area of use of each EPSG coordinate system.

It needs pyproj, whose database holds the EPSG dataset. Run it from the root of the repository.
"""

import math
from collections import defaultdict
from pathlib import Path

from pyproj.database import get_database_metadata, query_crs_info

HEADER = """# South, west, north and east in whole degrees, and the codes of the systems for that area.
# Rounded outwards from the EPSG Geodetic Parameter Dataset {}, which is owned by IOGP.
"""


def main() -> None:
    codes: dict[str, set[int]] = defaultdict(set)
    for system in query_crs_info("EPSG", allow_deprecated=True):
        area = system.area_of_use
        if area and system.type.name in ("PROJECTED_CRS", "GEOGRAPHIC_2D_CRS", "COMPOUND_CRS"):
            corners = [*map(math.floor, (area.south, area.west))]
            corners += map(math.ceil, (area.north, area.east))
            codes[" ".join(map(str, corners))].add(int(system.code))
    lines = (f"{area}: {' '.join(map(str, sorted(codes[area])))}\n" for area in sorted(codes))
    text = HEADER.format(get_database_metadata("EPSG.VERSION")) + "".join(lines)
    Path("crates/import/src/map/epsg-areas.txt").write_text(text)


if __name__ == "__main__":
    main()
