import pytest
from msykit_example.components import HarvestCap, LightlyFished, Mean, Sine
from msykit_example.dcac import Dcac

import msykit
from msykit.testing import check_component


@pytest.mark.parametrize("component", [LightlyFished(), Sine(), HarvestCap(), Mean(), Dcac()])
def test_conforms(component):
    check_component(component)


def test_dcac_matches_its_formula():
    # With priors this narrow: 2000 / (20 + 0.4 / (0.4 * 0.1)).
    narrow = {"r": (0.1999, 0.2001), "start": (0.899, 0.901), "end": (0.499, 0.501)}
    stock = msykit.Stock("flat", [100] * 20, years=range(2001, 2021), **narrow)
    assert msykit.assess(stock, "dcac").estimates["dcac"].value == pytest.approx(2000 / 30, 1e-3)
