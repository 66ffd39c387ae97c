"""XML as a tree without namespaces, and without what makes XML dangerous."""

from __future__ import annotations

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tabjax.errors import InputError
from tabjax.readers import limits


def xml_tree(text: str, name: str) -> Element:
    """The document without namespaces. Entities are refused: they can expand without end, or name other files."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate("utf-8"), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        limits.check(name, depth, limits.NESTING, "levels of nesting")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{name}: XML that declares entities is not read")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(f"{name}: not valid XML: {error}") from None
    return builder.close()


def text_at(element: Element | None, *paths: str) -> str:
    """The first text at any of `paths`, on one line; "" if there is none."""
    found = (inner for path in paths for inner in (() if element is None else element.iterfind(path)))
    return next(filter(None, (" ".join("".join(inner.itertext()).split()) for inner in found)), "")


def texts_at(element: Element | None, *paths: str) -> list[str]:
    found = (inner for path in paths for inner in (() if element is None else element.iterfind(path)))
    return list(filter(None, (text_at(inner, ".") for inner in found)))


def attribute_at(element: Element, attribute: str, *paths: str) -> str:
    return next((inner.get(attribute, "") for path in paths for inner in element.iterfind(path)), "")
