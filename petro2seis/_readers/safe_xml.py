"""XML from anywhere: no DTD and no entity is read, and size and depth are bounded."""

from collections.abc import Callable
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from petro2seis._base.errors import InputError

MAX_XML_BYTES = 64 * 2**20  # of a document that is held whole
MAX_XML_DEPTH = 100
MAX_XML_ELEMENTS = 500_000


def _local(name: str) -> str:
    return name.rpartition(":")[2]


class GuardedParser:
    """Calls `start` and `end` for each element, with names that have lost their prefixes.

    `where` names the document in messages. Text is passed over, unless `text` takes it.
    """

    def __init__(
        self,
        where: object,
        start: Callable[[str, dict[str, str]], object],
        end: Callable[[str], object],
        text: Callable[[str], object] | None = None,
    ) -> None:
        self._where, self._on_start, self._on_end = where, start, end
        self._depth = self._elements = 0
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = text
        # Entities can be declared only in a DTD, so this refuses them all.
        self._expat.StartDoctypeDeclHandler = self._refuse_dtd

    @property
    def position(self) -> int:
        """Within `start` or `end`, the number of bytes before the tag."""
        return self._expat.CurrentByteIndex

    def feed(self, content: bytes, *, is_last: bool) -> None:
        """Parse the next part of the document."""
        try:
            self._expat.Parse(content, is_last)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:  # or an unknown encoding
            raise InputError(
                f"{self._where} is cut short or damaged, or is not XML: {error}"
            ) from None

    def _refuse_dtd(self, *declaration: object) -> NoReturn:
        raise InputError(
            f"{self._where} has a DOCTYPE, whose entities could read other files or fill the "
            "memory. The format has no use for one. Remove it if you trust the file."
        )

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self._elements += 1
        if self._depth > MAX_XML_DEPTH or self._elements > MAX_XML_ELEMENTS:
            raise InputError(
                f"{self._where} is beyond the limits for XML, which are {MAX_XML_ELEMENTS:,} "
                f"elements and {MAX_XML_DEPTH} levels. Is the file damaged?"
            )
        own = {_local(key): value for key, value in attributes.items() if key[:5] != "xmlns"}
        self._on_start(_local(name), own)

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._on_end(_local(name))


def parse_xml(content: bytes, where: object) -> Element:
    """The root of a document. Tags and attributes lose their prefixes: `xsi:type` is `type`."""
    if len(content) > MAX_XML_BYTES:
        raise InputError(
            f"{where} is beyond the limit of {MAX_XML_BYTES // 2**20} MiB for an XML document. "
            "Is the file damaged?"
        )
    builder = TreeBuilder()
    GuardedParser(where, builder.start, builder.end, builder.data).feed(content, is_last=True)
    return builder.close()
