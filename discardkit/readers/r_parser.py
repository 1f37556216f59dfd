"""rdata's parser, made quicker for R's usual binary format.

A large table is mostly a few strings, repeated. rdata makes several objects for each repeat, which
takes most of its time and memory.
"""

import struct
from collections.abc import Mapping
from typing import Any

from rdata import parser
from rdata.parser._xdr import ParserXDR

_XDR_HEADS = (b"RDX2\nX\n", b"RDX3\nX\n", b"X\n")
_PLAIN_STRING = b"\x09"  # The last byte of a value's flags is its type.


class _Parser(ParserXDR):
    def parse_int(self) -> int:
        return struct.unpack(">i", self.file.read(4))[0]

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[Any]:
        file, items, seen = self.file, [], dict[bytes, Any]()
        for _ in range(self.parse_int()):
            start, head = file.tell(), file.read(8)
            if head[3:4] == _PLAIN_STRING:
                head += file.read(max(0, int.from_bytes(head[4:], signed=True)))
                if item := seen.get(head):
                    items.append(item)
                    continue
            file.seek(start)
            items.append(self.parse_R_object(reference_list, bytecode_rep_list))
            if head[3:4] == _PLAIN_STRING and file.tell() == start + len(head):
                seen[head] = items[-1]
        return items


def parse(content: bytes, expanders: Mapping[bytes, Any]) -> Any:
    """The root of an unpacked file."""
    for head in _XDR_HEADS:
        if content.startswith(head):
            body = memoryview(content)[len(head) :]
            quick = _Parser(body, expand_altrep=True, altrep_constructor_dict=expanders)
            root = quick.parse_all().object
            quick.check_complete()
            return root
    return parser.parse_data(content, altrep_constructor_dict=expanders).object
