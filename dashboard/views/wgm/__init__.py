"""The whispering-gallery lab's page."""

from dashboard.models.wgm import WGM
from dashboard.views.base import LabView, Tab
from dashboard.views.sizing import sizing_tab
from dashboard.views.wgm import _detection, _resonator, line, methods, mode, plasmon, rods
from dashboard.views.wgm.pictures import cover, sketch
from dashboard.views.wgm.readout import Parts
from dashboard.views.wgm.scene import Scene
from dashboard.views.wgm.words import MEASURED, headline

_PARTICLE = ("core_ratio", "distance_nm", "particle_radius_nm", "rod_length_nm", "particle")
_ROD = ("rod_alpha_deg", "rod_beta_deg", "rod_length_nm", "particle")

VIEW = LabView(
    key_controls=_PARTICLE,
    sketch=sketch,
    headline=headline,
    cover=cover,
    scene=Scene,
    swept_output="mean_shift_pm",
    tabs=(
        Tab(
            "line",
            "Shift",
            [_detection.Around, line.LineCard, line.RedToBlue, line.Approach],
            manual="wgm#which-shift",
            sections=(
                Tab("parts", "Peak shift and splitting", [Parts]),
                Tab(
                    "mode",
                    "Choose a mode",
                    [mode.NearbyModes, mode.RadialProfiles, mode.Weights],
                    ("resonator_radius_um", "radial_order", "mode_by", "polar_number"),
                    manual="wgm#the-bare-resonator",
                ),
                Tab(
                    "methods",
                    "Compare approximations",
                    [
                        methods.ByDistance,
                        methods.ByIndex,
                        methods.Polarizations,
                        methods.FullSolve,
                        methods.Conditions,
                        methods.NeedsParticle,
                    ],
                    ("method", "distance_nm", "particle_radius_nm", "particle"),
                    manual="wgm#methods",
                ),
            ),
        ),
        Tab(
            "detect",
            "Detect",
            [_detection.Readout, _detection.Trace, _detection.Spread, methods.NeedsParticle],
            ("analyte", "analyte_radius_nm", "noise_floor_pm", "noise_linewidths"),
            manual="wgm#would-it-be-seen",
            sections=(
                Tab(
                    "dip",
                    "Coupling and the transmission dip",
                    [_resonator.Dip],
                    ("coupler", "coupling_ratio", "limit_q", "q_limit"),
                    manual="wgm#the-bare-resonator",
                ),
                Tab(
                    "data_sheet",
                    "Bulk sensitivity and coats",
                    [_resonator.DataSheet],
                    ("coat_thickness_nm", "coat_material", "medium", "resonator_radius_um"),
                    manual="wgm#the-bare-resonator",
                ),
            ),
        ),
        Tab(
            "plasmon",
            "Tune plasmon",
            [plasmon.Tuning, line.RedToBlue, plasmon.RodTuning, plasmon.LevelRepulsion, plasmon.NeedsShell],
            manual="wgm#the-plasmon",
        ),
        Tab(
            "rod",
            "Turn a rod",
            [rods.SurfaceTM, rods.SurfaceTE, *rods.CUTS, rods.NeedsRod],
            _ROD,
            manual="wgm#rods",
            sections=(
                Tab(
                    "orientation",
                    "Find the angle from two shifts",
                    [rods.Orientation, rods.NeedsRod],
                    (*MEASURED, "particle"),
                    manual="wgm#orientation-from-two-shifts",
                ),
            ),
        ),
        sizing_tab(WGM, mode.adopted, adopt_peak=mode.adopted_peak),
    ),
)
