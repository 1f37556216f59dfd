"""The quicker parser against rdata's own."""

import numpy as np
import pytest
import rdata

from discardkit.readers.r_parser import parse


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("file_format", ["xdr", "ascii"])
@pytest.mark.parametrize("write", [rdata.write_rda, rdata.write_rds])
def test_it_gives_the_same_tree(tmp_path, write, file_format):
    random = np.random.default_rng(1)
    words = random.choice(np.array(["cod", "", None, "ýsa", "cod ", "\t"], object), 60)
    table = {"word": words, "x": random.normal(size=60)}
    objects = {"table": table, "mixed": ["cod", 9, "cod", None, [], ["cod"]], "last": "cod"}
    write(tmp_path / "file", objects, file_format=file_format, compression=None)
    content = (tmp_path / "file").read_bytes()
    assert parse(content, {}) == rdata.parser.parse_data(content).object
    with pytest.raises(Exception):  # noqa: B017
        parse(content[: len(content) // 2], {})
