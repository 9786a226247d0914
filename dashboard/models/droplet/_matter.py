"""What a material's name says besides its index: whether it flows, and its viscosity or density at 20 °C."""

from physics.materials.short_list import _NAMES_BY_PAGE, FAMILIES, NAMED

_FLUIDS = "Liquids and gases"
# The database's shelves that hold nothing but glasses.
_GLASS_SHELVES = ("glass:", "specs:")

VISCOSITIES_MPA_S = {
    "vacuum": 0.0,
    "air": 0.0181,
    "nitrogen": 0.0176,
    "water": 1.002,
    "heavy_water": 1.25,
    "phosphate_buffered_saline": 1.02,
    "ethanol": 1.2,
    "methanol": 0.59,
    "isopropanol": 2.4,
    "glycerol": 1410.0,
    "ethylene_glycol": 21.0,
    "acetone": 0.32,
    "dmso": 2.2,
    "toluene": 0.59,
    "chloroform": 0.57,
    "hexane": 0.31,
    "decane": 0.92,
}
# Of the solids that beads are made of.
DENSITIES_KG_M3 = {
    "fused_silica": 2200.0,
    "soda_lime_glass": 2500.0,
    "bk7": 2510.0,
    "polystyrene": 1050.0,
    "pmma": 1190.0,
    "gold": 19300.0,
    "silver": 10490.0,
    "silicon": 2330.0,
    "diamond": 3510.0,
    "sodium_chloride": 2170.0,
    "ice": 917.0,
}


def plain_name(material: object) -> str:
    """The short-list name of a material or of one of its database pages; empty for any other, or an index."""
    if not isinstance(material, str):
        return ""
    return material if material in NAMED else _NAMES_BY_PAGE.get(material, "")


def is_known_solid(material: object) -> bool:
    """By its name, or because a typed index is opaque. Any other page is judged by the names that share its book."""
    if not isinstance(material, str):
        return isinstance(material, complex) and material.imag > material.real / 2
    if name := plain_name(material):
        return name not in FAMILIES[_FLUIDS]
    book = material.rpartition(":")[0] + ":"
    names = {name for page, name in _NAMES_BY_PAGE.items() if page.startswith(book)}
    return names.isdisjoint(FAMILIES[_FLUIDS]) if names else material.startswith(_GLASS_SHELVES)
