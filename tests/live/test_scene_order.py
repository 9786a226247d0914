import queue

from dashboard.live.lab import LiveLab
from dashboard.models import Sphere


def test_plots_are_drawn_before_the_scene_and_an_edit_is_answered_only_with_both():
    calls, seen = queue.Queue(), []

    def note():
        seen.append((*(live.shown.study.model.radius_nm for live in lab.cards), lab.settled))

    lab = LiveLab(Sphere(), calls.put, note, lambda _: None)
    lab.kinds = [lab.view.scene, lab.view.card("spectrum")]
    for radius in 60, 70:
        lab.model = Sphere(radius_nm=radius)
        lab.refresh()
        while not lab.settled:
            calls.get(timeout=60)()
    lab.close()
    assert seen == [(60, 60, True), (60, 70, False), (70, 70, True)]
