"""The elements of a RESQML part, with errors that say where a fault lies."""

from math import isfinite
from typing import NamedTuple
from xml.etree.ElementTree import Element

from petro2seis._base.errors import InputError


class XmlItem(NamedTuple):
    """An element. Where several paths are given, the versions of RESQML differ in its name."""

    element: Element
    where: str
    """The file and the part."""

    @property
    def type(self) -> str:
        """The schema's name for what it holds."""
        stated = self.element.get("type", self.element.tag)
        return stated.rpartition(":")[2].removeprefix("obj_")

    @property
    def uuid(self) -> str:
        """Of a part, or of the part that a reference names."""
        return (self.element.get("uuid") or self.word("UUID", "Uuid")).lower()

    @property
    def title(self) -> str:
        """Likewise."""
        return self.word("Citation/Title", "Title")

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.where} is damaged: {cause}. Export it again.")

    def unsupported(self, feature: str) -> InputError:
        return InputError(
            f"{self.where} has {feature}, which is not supported. Export the grid with explicit "
            "points, or as GRDECL or ROFF."
        )

    def all(self, path: str) -> list["XmlItem"]:
        return [XmlItem(each, self.where) for each in self.element.iterfind(path)]

    def find(self, *paths: str) -> "XmlItem | None":
        return next((item for path in paths for item in self.all(path)), None)

    def child(self, *paths: str) -> "XmlItem":
        if item := self.find(*paths):
            return item
        raise self.damaged(f"{self.element.tag} has no {paths[0]}")

    def word(self, *paths: str) -> str:
        """The text of an element; empty if there is none."""
        item = self.find(*paths)
        return (item.element.text or "").strip() if item else ""

    def number(self, *paths: str) -> float:
        text = self.child(*paths).word(".")
        try:
            if isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise self.damaged(f"{paths[0]} is '{text[:40]}', where a number is expected")

    def integer(self, *paths: str) -> int:
        value = self.number(*paths)
        if not value.is_integer():
            raise self.damaged(f"{paths[0]} is {value}, where a whole number is expected")
        return int(value)

    def flag(self, *paths: str) -> bool:
        text = self.child(*paths).word(".").lower()
        if text not in ("true", "false", "1", "0"):
            raise self.damaged(f"{paths[0]} is '{text[:40]}', where true or false is expected")
        return text in ("true", "1")
