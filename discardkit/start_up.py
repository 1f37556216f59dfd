"""What the processes that discardkit starts can leave undone. An import of the library does not."""

import sys
from typing import Any


def shorten() -> None:
    """Keep jsonschema from loading its optional parser of web addresses, which takes seconds.

    It comes with JupyterLab. Nothing here has such addresses validated.
    """
    modules: dict[str, Any] = sys.modules
    modules.setdefault("rfc3987_syntax", None)
