"""The materials that have a plain name: their other spellings, and the data sets behind each."""

import math
from dataclasses import dataclass

from physics.materials.base import Constant, Material, Span
from physics.materials.drude import DrudeSilver


@dataclass(frozen=True)
class Band:
    """A page's n with another page's k."""

    page: str
    k_from: str
    within_nm: Span = (0.0, math.inf)


@dataclass(frozen=True)
class Reach:
    """A continuation from the data's end near `edge_nm` to `to_nm`, shaped like the page `guide` or like the data."""

    edge_nm: float
    to_nm: float
    guide: str = ""


@dataclass(frozen=True)
class StandIn:
    """Data of another form of the substance, where nothing else reaches. A warning names that `sample`."""

    data: str | Band
    sample: str


@dataclass(frozen=True)
class _Meets:
    """Data whose n is shifted to meet that of the earlier parts at `edge_nm`. The shift fades out by `to_nm`."""

    data: str | Band
    edge_nm: float
    to_nm: float


Part = str | Band | Reach | StandIn | _Meets | Material


@dataclass(frozen=True)
class Substance:
    """A name's data sets, of which the first that covers a wavelength is used.

    `spellings` are its other names and its formula. `note` and `caution` are those of `Joined`.
    `other_forms` are the names that a user may have meant instead, which the caution offers.
    """

    parts: tuple[Part, ...]
    spellings: tuple[str, ...]
    note: str = ""
    caution: str = ""
    other_forms: tuple[str, ...] = ()

    @property
    def _pages(self) -> list[str]:
        """The database pages that give its own n."""
        own = (part.data if isinstance(part, _Meets) else part for part in self.parts)
        return [each.page if isinstance(each, Band) else each for each in own if isinstance(each, str | Band)]


def _of(spellings: str, *parts: Part, note: str = "", caution: str = "", other_forms: str = "") -> Substance:
    return Substance(parts, tuple(spellings.split()), note, caution, tuple(other_forms.split()))


def _precise(page: str, broad: str, from_nm: float, to_nm: float) -> tuple[Part, ...]:
    """A refractometer's n from `from_nm` to `to_nm`, set into the k and the wider range of the page `broad`."""
    sides = _Meets(broad, from_nm, from_nm / 2), _Meets(broad, to_nm, 2 * to_nm)
    return Band(page, broad), *sides, broad, Reach(400, _UV_NM, broad)


# The frequency-tripled Nd:YAG line is 355 nm, and each of these materials is still clear there.
_UV_NM = 350.0
_ORDINARY = "The crystal's ordinary ray."
_AIR = "other:air:Ciddor"
_WATER = "main:H2O:Daimon-20.0C"
# Hale & Querry list k only every 200 nm between 1000 and 2400 nm, across four absorption bands.
_WATER_NEAR_INFRARED = Band("main:H2O:Hale", "main:H2O:Segelstein", (1001.0, 2400.0))
_TITANIA = "main:TiO2:Siefke"
_PMMA = "organic:poly_methyl_methacrylate"
_HEXANE = "organic:hexane:Chang"
_DECANE = Constant(
    1.41,
    (450.0, 1100.0),
    name="decane",
    citation="The constant 1.41 of Vennes & Preston 2020, without dispersion: the database has no decane.",
)

FAMILIES: dict[str, dict[str, Substance]] = {
    "Metals": {
        "gold": _of("Au", "main:Au:Johnson", "main:Au:Olmon-ev"),
        "silver": _of("Ag", "main:Ag:Johnson", "main:Ag:Yang"),
        "silver_drude": _of("drude_silver", DrudeSilver()),
        "copper": _of("Cu", "main:Cu:Johnson", "main:Cu:Ordal"),
        "aluminium": _of("Al aluminum", "main:Al:Rakic"),
        "platinum": _of("Pt", "main:Pt:Rakic-BB"),
        "palladium": _of("Pd", "main:Pd:Johnson", "main:Pd:Rakic-BB"),
        "nickel": _of("Ni", "main:Ni:Johnson", "main:Ni:Ordal"),
        "iron": _of("Fe", "main:Fe:Johnson", "main:Fe:Ordal"),
        "titanium": _of("Ti", "main:Ti:Johnson", "main:Ti:Ordal"),
        "chromium": _of("Cr", "main:Cr:Johnson", "main:Cr:Rakic-BB"),
    },
    "Glasses and crystals": {
        "fused_silica": _of(
            "SiO2 silica silicon_dioxide fused_quartz silica_glass", "main:SiO2:Malitson", "main:SiO2:Franta"
        ),
        "bk7": _of("n_bk7 nbk7 bk_7 bk7_glass crown_glass", "specs:SCHOTT-optical:N-BK7", "glass:BK7-Schott:Lane"),
        "soda_lime_glass": _of(
            "glass soda_lime window_glass",
            "glass:soda-lime:Rubin-clear",
            "glass:soda-lime:Rubin-IR",
            note="Clear window glass.",
        ),
        "quartz": _of(
            "crystal_quartz crystalline_quartz",
            "main:SiO2:Ghosh-o",
            "main:SiO2:Radhakrishnan-o",
            note=f"{_ORDINARY} For the glass, use fused_silica.",
        ),
        "sapphire": _of(
            "Al2O3 alumina aluminium_oxide aluminum_oxide corundum",
            "main:Al2O3:Malitson-o",
            "main:Al2O3:Malitson",
            "main:Al2O3:Querry-o",
            note=_ORDINARY,
        ),
        "titania": _of(
            "TiO2 titanium_dioxide",
            _TITANIA,
            note="A film grown by atomic layer deposition. For a pigment or a crystal, use rutile or anatase.",
            caution="titania (TiO2) stands for a thin film. For a pigment or a crystal use rutile, whose index is "
            "about 0.2 higher, or anatase.",
            other_forms="rutile anatase",
        ),
        "rutile": _of(
            "",
            "main:TiO2:Devore-o",
            "main:TiO2:Bond-o",
            Reach(430, 400),
            StandIn(_TITANIA, "a titania film of lower index"),
            note=_ORDINARY,
            caution="rutile is birefringent. Its ordinary index is used; the extraordinary one is about 0.3 higher.",
        ),
        "anatase": _of(
            "",
            "main:TiO2:Jolivet-anatase",
            Reach(827, 1100),
            StandIn(_TITANIA, "another titania film"),
            note="A polycrystalline film.",
        ),
        "zirconia": _of("ZrO2 zirconium_dioxide", "main:ZrO2:Synowicki"),
        "zinc_oxide": _of(
            "ZnO",
            "main:ZnO:Bond-o",
            Reach(450, 400),
            StandIn("main:ZnO:Aguilar", "a film of lower index"),
            StandIn("main:ZnO:Querry", "a pellet of lower index"),
            note=_ORDINARY,
        ),
        "barium_titanate": _of(
            "BaTiO3 BTO",
            "main:BaTiO3:Wemple-o",
            Reach(700, 1100),
            StandIn("main:BaTiO3:Timpu", "another sample of lower index"),
            note=f"{_ORDINARY} Barium titanate glass, as in beads, is lower: 1.9 to 2.2.",
        ),
        "lithium_niobate": _of("LiNbO3", "main:LiNbO3:Zelmon-o", Reach(400, _UV_NM), note=_ORDINARY),
        "calcite": _of(
            "CaCO3 calcium_carbonate",
            "main:CaCO3:Ghosh-o",
            note=_ORDINARY,
            caution="calcite is birefringent. Its ordinary index is used; the extraordinary one is about 0.17 lower.",
        ),
        "barium_fluoride": _of("BaF2", "main:BaF2:Malitson", "main:BaF2:Li"),
        "calcium_fluoride": _of("CaF2 fluorite", "main:CaF2:Malitson", "main:CaF2:Kaiser", "main:CaF2:Li"),
        "magnesium_fluoride": _of("MgF2", "main:MgF2:Dodge-o", "main:MgF2:Li-o", "main:MgF2:Franta", note=_ORDINARY),
        "sodium_chloride": _of("NaCl salt rock_salt halite", "main:NaCl:Li"),
        "potassium_chloride": _of("KCl", "main:KCl:Li"),
        "potassium_bromide": _of("KBr", "main:KBr:Li"),
        "silicon_nitride": _of("Si3N4", "main:Si3N4:Luke", "main:Si3N4:Kischkat"),
        "diamond": _of("", "main:C:Phillip", "main:C:Dore"),
        "ice": _of("water_ice", "main:H2O:Warren-2008"),
    },
    "Semiconductors and absorbers": {
        "silicon": _of(
            "Si c_si", "main:Si:Green-2008", Band("main:Si:Li-293K", "main:Si:Franta-20C"), "main:Si:Franta-20C"
        ),
        "germanium": _of("Ge", "main:Ge:Nunley", "main:Ge:Burnett"),
        "gallium_arsenide": _of("GaAs", "main:GaAs:Papatryfonos", "main:GaAs:Skauli"),
        "gallium_phosphide": _of("GaP", "main:GaP:Jellison", "main:GaP:Bond", "main:GaP:Adachi"),
        "zinc_selenide": _of("ZnSe", "main:ZnSe:Connolly", "main:ZnSe:Amotchkina", "main:ZnSe:Adachi"),
        "zinc_sulfide": _of("ZnS zinc_sulphide", "main:ZnS:Debenham", "main:ZnS:Querry"),
        "indium_tin_oxide": _of(
            "ITO",
            "other:In2O3-SnO2:Minenkov-glass",
            note="A film on glass. In the infrared, films differ widely with their doping.",
        ),
        "magnetite": _of("Fe3O4", "main:Fe3O4:Querry"),
        "hematite": _of("Fe2O3 haematite", "main:Fe2O3:Querry-o", note=_ORDINARY),
        "graphite": _of(
            "",
            "main:C:Djurisic-o",
            note=_ORDINARY,
            caution="graphite is strongly anisotropic. The index for a field along its layers is used.",
        ),
        "soot": _of(
            "black_carbon",
            "other:propane_soot:Dlazell",
            StandIn("other:diesel_soot:Querry-NMSU", "a diesel soot of far lower k"),
            note="From a propane flame, and from diesel beyond those data. Soots differ widely, and so does their k.",
        ),
    },
    "Polymers": {
        "polystyrene": _of("PS PSL latex polystyrene_latex", "organic:polystyrene:Zhang", Reach(400, _UV_NM)),
        "pmma": _of(
            "acrylic plexiglas plexiglass perspex polymethyl_methacrylate poly_methyl_methacrylate",
            *_precise(f"{_PMMA}:Beadie", f"{_PMMA}:Zhang-Mitsubishi", 420, 1620),
        ),
        "polycarbonate": _of(
            "PC", *_precise("organic:polycarbonate:Sultanova", "organic:polycarbonate:Zhang", 437, 1052)
        ),
        "pdms": _of(
            "polydimethylsiloxane silicone",
            "organic:polydimethylsiloxane:Gupta",
            "organic:polydimethylsiloxane:Zhang-10-1",
            note="Cured at a ratio of 10 to 1.",
        ),
        "pet": _of("polyethylene_terephthalate", "organic:polyethylene_terephthalate:Zhang", Reach(400, _UV_NM)),
        "pvc": _of("polyvinyl_chloride", "organic:polyvinil_chloride:Zhang", Reach(400, _UV_NM)),
        "protein": _of(
            "",
            "other:Bombyx_mori:Bucciarelli-rSF_H2O",
            Reach(400, _UV_NM),
            Reach(1500, 1600),
            note="A dry film of silk fibroin.",
            caution="Dry silk fibroin stands for protein. For a molecule in water, 1.45 to 1.5 is often taken instead.",
        ),
    },
    "Liquids and gases": {
        "water": _of(
            "H2O",
            Band(_WATER, "main:H2O:Hale", (200.0, 1001.0)),
            Band(_WATER, "main:H2O:Segelstein"),
            _Meets(_WATER_NEAR_INFRARED, 1129, 2400),
            "main:H2O:Hale",
        ),
        "heavy_water": _of("D2O deuterium_oxide", "main:H2O:Kedenburg-D2O", Reach(500, _UV_NM, _WATER)),
        "phosphate_buffered_saline": _of(
            "PBS",
            Band("other:PBS:Barroso", "main:H2O:Segelstein"),
            Reach(500, _UV_NM, _WATER),
            StandIn(_WATER_NEAR_INFRARED, "pure water"),
            note="With the absorption of pure water.",
        ),
        "ethanol": _of("EtOH C2H5OH ethyl_alcohol", "organic:ethanol:Sani"),
        "methanol": _of(
            "MeOH CH3OH",
            "organic:methanol:Kozma",
            _Meets("organic:methanol:Moutzouris", 641, 1551),
            _Meets("organic:methanol:Chang", 1551, 2000),
            "organic:methanol:Myers",
        ),
        "isopropanol": _of("IPA 2_propanol isopropyl_alcohol", "organic:propanol:Sani"),
        "glycerol": _of(
            "glycerin glycerine C3H8O3",
            "organic:glycerol:Gupta",
            "organic:glycerol:Rheims",
            Band("organic:glycerol:Nyakuchena", "organic:glycerol:Wang", (1200.0, 1650.0)),
            "organic:glycerol:Nyakuchena",
            Reach(400, _UV_NM),
            Reach(1050, 1100),
        ),
        "ethylene_glycol": _of("glycol", "organic:ethylene_glycol:Sani"),
        "acetone": _of("", "organic:acetone:Chang", Reach(400, _UV_NM)),
        "dmso": _of("dimethyl_sulfoxide", "organic:dimethyl_sulfoxide:Li"),
        "toluene": _of("", "organic:toluene:Chang", "organic:toluene:Kozma", "organic:toluene:Myers"),
        "chloroform": _of("CHCl3", "organic:chloroform:Chang", Reach(400, _UV_NM)),
        "hexane": _of("n_hexane", _HEXANE, "organic:hexane:Kozma"),
        "decane": _of("n_decane C10H22", _DECANE, Reach(450, _UV_NM, _HEXANE), Reach(1100, 1600, _HEXANE)),
        "air": _of(
            "",
            _AIR,
            *(f"other:air:Mathar-{start}" for start in ("1.3", "2.8", "4.35", "7.5")),
            # Mathar leaves out the bands of water vapour and carbon dioxide.
            *(Reach(edge, to, _AIR) for edge, to in ((2500, 2800), (4200, 4350), (5200, 7500))),
        ),
        "nitrogen": _of("N2", "main:N2:Peck-15C", Reach(468, _UV_NM, _AIR), note="The gas at 15 °C and 1 atm."),
        "vacuum": _of("", Constant(1.0, name="vacuum")),
    },
}
NAMED = {name: substance for family in FAMILIES.values() for name, substance in family.items()}
_NAMES_BY_PAGE = {page: name for name, substance in NAMED.items() for page in substance._pages}
