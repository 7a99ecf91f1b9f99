"""A method may be a name, a class or an instance."""

import pytest

import rtwidgets as rt

EPIDEMIC = rt.simulate.renewal(1.1, days=60, initial=200)
VARIANTS = rt.simulate.variants(1, days=60)
USES = {
    "fit_regions": lambda method: rt.fit_regions(method, VARIANTS, progress=False).to_frame(),
    "score": lambda method: rt.score(method, EPIDEMIC),
    "score in real time": lambda method: rt.score(method, EPIDEMIC, real_time=True, days=(58, 60)),
    "repeat": lambda method: rt.analysis.repeat(method, lambda seed: EPIDEMIC, 2),
    "detection_study": lambda method: rt.analysis.detection_study(
        {1: 2, 30: 1}, kalman=method, replications=2
    ),
    "Advantage.estimates": lambda method: (
        rt.variant_advantage(VARIANTS, EPIDEMIC.generation).estimates(method)["New"].to_frame()
    ),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_name_and_a_class_give_what_an_instance_gives(use):
    expected = use(rt.Kalman())
    assert use("kalman").equals(expected)
    assert use(rt.Kalman).equals(expected)
    with pytest.raises(rt.InputError, match="Did you mean 'Kalman'"):
        use("Kalmann")
    with pytest.raises(rt.InputError, match="Expected a method"):
        use(7)


@pytest.mark.parametrize("method", ["Cori", rt.Cori, rt.Cori()], ids=["name", "class", "instance"])
def test_a_method_is_checked_however_it_is_given(method):
    assert rt.check_estimator(method) is None
