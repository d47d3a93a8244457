"""The items of an AVIF file (ISO/IEC 23008-12): which is the picture, which are its tiles and its alpha.

PyAV shows them as unrelated streams, and Pillow cuts them to 8 bits and ignores the crop.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field


class Fields:
    """Reads big-endian numbers one after another."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def take(self, count: int) -> bytes:
        if not 0 <= count <= len(self._data) - self._at:
            raise ValueError("it is cut off or damaged")
        self._at += count
        return self._data[self._at - count : self._at]

    def number(self, size: int, signed: bool = False) -> int:
        return int.from_bytes(self.take(size), "big", signed=signed)

    def version_and_flags(self) -> tuple[int, int]:
        return self.number(1), self.number(3)

    def boxes(self) -> Iterator[tuple[bytes, bytes]]:
        while (left := len(self._data) - self._at) >= 8:
            size, kind = self.number(4), self.take(4)
            yield kind, self.take(self.number(8) - 16 if size == 1 else (size or left) - 8)


@dataclass
class Item:
    kind: bytes
    extents: list[memoryview] = field(default_factory=list)
    properties: list[tuple[bytes, bytes]] = field(default_factory=list)
    references: dict[bytes, list[int]] = field(default_factory=dict)

    @property
    def data(self) -> bytes:
        return b"".join(self.extents)

    def find(self, kind: bytes, start: bytes | tuple[bytes, ...] = b"") -> bytes | None:
        return next((data for name, data in self.properties if name == kind and data.startswith(start)), None)


def _listed_items(iinf: Fields) -> Iterator[tuple[int, Item]]:
    iinf.take(4 if iinf.version_and_flags()[0] else 2)
    for _, entry in iinf.boxes():
        infe = Fields(entry)
        number = infe.number(4 if infe.version_and_flags()[0] > 2 else 2)
        yield number, Item(infe.take(6)[2:])


def _locate(items: dict[int, Item], iloc: Fields, file: bytes, idat: bytes) -> None:
    version, sizes = iloc.version_and_flags()[0], iloc.number(2)
    offset_size, length_size, base_size, index_size = (sizes >> shift & 15 for shift in (12, 8, 4, 0))
    wide = 4 if version > 1 else 2
    for _ in range(iloc.number(wide)):
        item, method = items[iloc.number(wide)], iloc.number(2) & 15 if version else 0
        if iloc.number(2) or method > 1:
            raise ValueError("it refers to data outside itself")
        base, held = iloc.number(base_size), memoryview(idat if method else file)
        for _ in range(iloc.number(2)):
            iloc.take(index_size if version else 0)
            start, length = base + iloc.number(offset_size), iloc.number(length_size)
            if start + length > len(held):
                raise ValueError("it is cut off")
            item.extents.append(held[start : start + length if length else None])


def _associate(items: dict[int, Item], iprp: Fields) -> None:
    boxes = list(iprp.boxes())
    properties = list(Fields(dict(boxes)[b"ipco"]).boxes())
    for ipma in (Fields(data) for kind, data in boxes if kind == b"ipma"):
        version, flags = ipma.version_and_flags()
        for _ in range(ipma.number(4)):
            item = items[ipma.number(4 if version else 2)]
            indices = [ipma.number(2) & 0x7FFF if flags & 1 else ipma.number(1) & 0x7F for _ in range(ipma.number(1))]
            item.properties += [properties[index - 1] for index in indices if index]


def _link(items: dict[int, Item], iref: Fields) -> None:
    wide = 4 if iref.version_and_flags()[0] else 2
    for kind, data in iref.boxes():
        links = Fields(data)
        item = items[links.number(wide)]
        item.references[kind] = [links.number(wide) for _ in range(links.number(2))]


def read_items(file: bytes) -> tuple[int, dict[int, Item]]:
    """The number of the primary item, and all of them. An animation need have none."""
    meta = next((data for kind, data in Fields(file).boxes() if kind == b"meta"), b"")
    boxes = dict(Fields(meta[4:]).boxes())
    if b"pitm" not in boxes:
        return 0, {}
    try:
        items = dict(_listed_items(Fields(boxes[b"iinf"])))
        _locate(items, Fields(boxes[b"iloc"]), file, boxes.get(b"idat", b""))
        _associate(items, Fields(boxes[b"iprp"]))
        _link(items, Fields(boxes.get(b"iref", bytes(4))))
    except LookupError:
        raise ValueError("its list of items is damaged") from None
    return int.from_bytes(boxes[b"pitm"][4:], "big"), items
