"""QIF 3.0: a plan that measures the nominal points, and the points of a results file."""

import base64
import hashlib
import re
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points
from gearcad.base.errors import DesignError
from gearcad.metrology.formats.measured import MAX_DOCUMENT_BYTES, UNITS, Measured, unit_named
from gearcad.metrology.nominal import Nominals

_NAMESPACE = "http://qifstandards.org/xsd/qif3"
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_INERT = {"resolve_entities": False, "load_dtd": False, "no_network": True}

Element = Any


def write_qif(path: Path, title: str, nominals: Nominals) -> None:
    from lxml import etree
    from lxml.builder import ElementMaker

    tag = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
    count, places = len(nominals.points), nominals.targets
    nominal_ids = [str(2 + index) for index in range(count)]
    item_ids = [str(2 + count + index) for index in range(count)]
    features = [
        tag.PointFeatureNominal(
            tag.FeatureDefinitionId("1"),
            tag.Location(" ".join(f"{value:z.7f}" for value in place)),
            tag.Normal(" ".join(f"{value:z.12f}" for value in normal)),
            id=number,
        )
        for number, place, normal in zip(
            nominal_ids, places.tolist(), nominals.normals.tolist(), strict=True
        )
    ]
    items = [
        tag.PointFeatureItem(
            tag.FeatureNominalId(nominal),
            tag.FeatureName(label),
            tag.DeterminationMode(tag.Checked(tag.CheckDetails(tag.Measured()))),
            id=number,
        )
        for number, nominal, label in zip(item_ids, nominal_ids, nominals.labels(), strict=True)
    ]
    radius = nominals.probe_radius
    kind = f"centers of a ball of radius {radius:g} mm" if radius else "surface points"
    description = _NOT_XML.sub("_", f"{title}: {kind}; teeth count by rising polar angle about +Z")
    digest = hashlib.sha256(description.encode() + places.round(7).tobytes()).hexdigest()
    millimeter = tag.LinearUnit(
        tag.SIUnitName("meter"), tag.UnitName("mm"), tag.UnitConversion(tag.Factor("0.001"))
    )
    step = tag.MeasureSpecifiedFeatures(tag.FeatureItemIds(*map(tag.Id, item_ids), n=str(count)))
    document = tag.QIFDocument(
        tag.QPId(str(uuid.uuid5(uuid.NAMESPACE_OID, digest))),
        tag.Header(tag.Application(tag.Name("gearcad")), tag.Description(description)),
        tag.FileUnits(tag.PrimaryUnits(millimeter)),
        tag.Features(
            tag.FeatureDefinitions(tag.PointFeatureDefinition(id="1"), n="1"),
            tag.FeatureNominals(*features, n=str(count)),
            tag.FeatureItems(*items, n=str(count)),
        ),
        tag.Plan(tag.UnorderedPlanRoot(tag.Steps(step, n="1"))),
        versionQIF="3.0.0",
        idMax=item_ids[-1],
    )
    options = {"encoding": "UTF-8", "xml_declaration": True, "pretty_print": True}
    path.write_bytes(etree.tostring(document, **options))


def read_qif(path: Path) -> Measured:
    """The measured point features, and then the point sets that are not those again."""
    try:
        return _measured(_parse(path))
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


def _parse(path: Path) -> Element:
    from lxml import etree

    if path.stat().st_size > MAX_DOCUMENT_BYTES:
        raise DesignError(
            f"is larger than the limit of {MAX_DOCUMENT_BYTES / 1e6:g} MB. Export a table or a PLY."
        )
    try:
        with path.open("rb") as file:
            # Long point lists need the parser's limits lifted, so entities are ruled out first.
            _, root = next(etree.iterparse(file, events=("start",), **_INERT))
            if root.getroottree().docinfo.doctype:
                raise DesignError("has a DOCTYPE, whose entities are not expanded. Take it out.")
            file.seek(0)
            parser = etree.XMLParser(huge_tree=True, remove_comments=True, **_INERT)
            root = etree.parse(file, parser).getroot()
    except etree.XMLSyntaxError as error:
        raise DesignError(f"line {error.lineno}: is not well-formed XML: {error.msg}.") from None
    if etree.QName(root).localname != "QIFDocument":
        raise DesignError("is XML, but no QIFDocument. Export the results as QIF, or as a table.")
    return root


def _measured(root: Element) -> Measured:
    if (parts := len(root.findall(".//{*}MeasurementResults"))) > 1:
        raise DesignError(f"holds the results of {parts} measurements. Export one at a time.")
    unit = _unit(root.find("{*}FileUnits/{*}PrimaryUnits/{*}LinearUnit"))
    points, probes, taken, warnings = [], [], set(), []
    for feature in root.iterfind(".//{*}PointFeatureMeasurement"):
        if (location := feature.find("{*}Location")) is not None:
            points.append(_triples(location, 1) * _scale(location.get("linearUnit"), unit))
            probes.append(np.zeros(1))
            taken |= {(each.text or "").strip() for each in feature.iterfind("{*}PointList/*")}
    sets = [each for each in root.iterfind(".//{*}MeasuredPointSet") if each.get("id") not in taken]
    for each in sets:
        own = _unit(each.find("{*}Units/{*}LinearUnit")) or each.get("linearUnit")
        points.append(_set_points(each) * _scale(own, unit))
        probes.append(_set_probes(each, len(points[-1])) * _scale(own, unit))
    if any(each.find("{*}TranformId") is not None for each in sets):
        warnings.append("A point set names a transform, which was not applied to it.")
    if not points:
        raise DesignError(
            "has no measured point. If this is the plan, give the results that the machine wrote."
        )
    return Measured(
        np.concatenate(points), unit, np.concatenate(probes) if sets else None, warnings
    )


def _unit(element: Element | None) -> str | None:
    if element is None:
        return None
    name, factor = element.findtext("{*}UnitName") or "", element.find(".//{*}Factor")
    if factor is None:
        known = [unit] if (unit := unit_named(name.strip())) else []
    else:
        size = 1000 * _values(factor, 1)[0]
        known = [unit for unit, each in UNITS.items() if np.isclose(each, size, rtol=1e-9)]
    if not known:
        raise DesignError(f"line {element.sourceline}: the unit {name!r} is not known. Use mm.")
    return known[0]


def _scale(name: str | None, unit: str | None) -> float:
    """From an element's own unit to the file's."""
    if name is None:
        return 1.0
    if (own := unit_named(name)) is None or unit is None:
        raise DesignError(f"the unit {name!r} is not declared in FileUnits. Use one unit, mm.")
    return UNITS[own] / UNITS[unit]


def _values(element: Element, count: int) -> Floats:
    """So many numbers, from a list or from the base64 of a binary element."""
    name = element.tag.rpartition("}")[2]
    try:
        if name.startswith("Binary"):
            values = np.frombuffer(base64.b64decode(element.text or ""), dtype="<f8")
        else:
            values = np.array((element.text or "").split(), dtype=float)
    except ValueError:
        values = np.empty(0)
    if len(values) != count or not np.isfinite(values).all():
        raise DesignError(f"line {element.sourceline}: {name} does not hold {count} numbers.")
    return values


def _triples(element: Element, count: int) -> Points:
    return _values(element, 3 * count).reshape(-1, 3)


def _child(element: Element, name: str) -> Element | None:
    return next(element.iterchildren(f"{{*}}{name}", f"{{*}}Binary{name}"), None)


def _set_points(point_set: Element) -> Points:
    points, count = _child(point_set, "Points"), point_set.get("count", "").strip()
    if points is None or not count.isdecimal():
        raise DesignError(f"line {point_set.sourceline}: a point set needs Points and a count.")
    return _triples(points, int(count))


def _set_probes(point_set: Element, count: int) -> Floats:
    radii = np.full(count, np.nan)
    if (shared := _child(point_set, "ProbeRadius")) is not None:
        radii[:] = _values(shared, 1)
    elif (listed := _child(point_set, "ProbeRadii")) is not None:
        radii = _values(listed, count)
    flags = point_set.findtext("{*}Compensated") or point_set.findtext("{*}Compensations") or ""
    compensated = np.isin(flags.split(), ("true", "1"))
    if len(compensated) not in (1, count):
        raise DesignError(
            f"line {point_set.sourceline}: the point set does not say, in Compensated or "
            "Compensations, whether it holds ball centers."
        )
    return np.where(compensated, 0.0, radii)
