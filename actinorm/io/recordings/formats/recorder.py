"""The CSV that `actinorm record` writes: a plain table whose last column is the wear site."""

import re
from dataclasses import replace

from actinorm.core.notices import Notice
from actinorm.core.person import site_in
from actinorm.core.records import Epochs, Recording
from actinorm.io.recordings.options import Options
from actinorm.io.recordings.plain_table import read_table
from actinorm.io.source import Source
from actinorm.io.tables.cells import open_table

_ROW_WITH_ROTATION = rb"\n\d(?:[^,\n]+,){7}"


def read(source: Source, options: Options) -> Recording | Epochs:
    notices: list[Notice] = []
    table = open_table(source, notices)
    cells = dict(zip(table.names, table.sample, strict=True))
    # The gyroscope's columns are there even if the device has none.
    turns = re.search(_ROW_WITH_ROTATION, source.head)
    unused = "site" if turns else "site|gyro.*"
    names = ["" if re.fullmatch(unused, name) else name for name in table.names]
    recording = read_table(replace(table, names=names), options, notices)
    site = site_in(cells.get("site", [""])[0])
    return replace(recording, metadata=replace(recording.metadata, format="recorder", site=site))
