"""Reads XML with its line numbers, and refuses entities."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.sax import parseString

from sim.formats.files.limits import DEEPEST_XML, MOST_ELEMENTS
from sim.formats.files.text import read_bytes, read_text
from sim.model.messages import Message
from sim.model.problems import InputError, Problem

_LONGEST_LABEL = 10_000


@dataclass
class XmlElement:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["XmlElement"] = field(default_factory=list)
    text: str = ""


class _Builder(ContentHandler):
    def __init__(self, file: str) -> None:
        super().__init__()
        self._file = file
        self._place: Any = None
        self.open = [XmlElement("", {}, 0)]

    @property
    def line(self) -> int:
        return int(self._place.getLineNumber()) if self._place else 1

    def setDocumentLocator(self, locator: Any) -> None:
        self._place = locator

    def startElement(self, name: str, attrs: Any) -> None:
        if len(self.open) > DEEPEST_XML:
            raise InputError(
                str(Problem(Message("elements are nested more than {0} deep.", DEEPEST_XML), self._file, self.line))
            )
        element = XmlElement(name, {key: value.strip() for key, value in attrs.items()}, self.line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def characters(self, content: str) -> None:
        if self.open[-1].tag == "label" and len(self.open[-1].text) < _LONGEST_LABEL:
            self.open[-1].text += content

    def endElement(self, name: str) -> None:
        self.open.pop()


def read_xml(path: Path) -> XmlElement:
    builder, data = _Builder(str(path)), read_bytes(path)
    if data.count(b"<") - data.count(b"</") > MOST_ELEMENTS:
        raise InputError(Message("{0}: holds more than the limit of {1:,} elements.", path, MOST_ELEMENTS))
    if not re.match(rb"<\?xml[^>]*encoding *= *[\"'](?!utf)", data, re.IGNORECASE):
        # An editor that saves the file in another encoding leaves its declaration as it was.
        data = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", read_text(path)).encode()
    try:
        parseString(data, builder)
    except SAXParseException as error:
        problem = Problem(Message("this is not valid XML: {0}.", error.getMessage()), str(path), error.getLineNumber())
    except DefusedXmlException:
        problem = Problem("XML entities and references to other files are not allowed.", str(path), builder.line)
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        problem = Problem(Message("its declared encoding cannot be read: {0}.", error), str(path), 1)
    else:
        return builder.open[0].children[0]
    raise InputError(str(problem))
