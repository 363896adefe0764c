from argparse import Namespace

from benchmarks import risk
from fmssim.formats.scenarios import parse_scenario
from fmssim.model.shop.build import build_shop

ROW = {
    **{"rule": "spt", "rule_mean": 200, "mode": "plan", "mean": 150, "margin": 4},
    **{"on_paper": 120, "nominal_mean": 190, "nominal_on_paper": 110},
}


def test_the_generated_cells_are_sound_and_have_tools_vehicles_and_randomness():
    generated = [case for case in risk.cases(1) if case.group.startswith("generated")]
    shops = [build_shop(parse_scenario(case.scenario.to_data())) for case in generated]
    assert all(shop.tools and shop.transport and shop.has_randomness for shop in shops)
    assert len({(shop.objective, shop.machines[0].calendar) for shop in shops}) == 4


def test_a_second_run_measures_only_the_new_cases(tmp_path, monkeypatch):
    measured = []
    monkeypatch.setattr(risk, "measure", lambda case, _: measured.append(case) or ROW)
    settings = {"out": tmp_path / "risk.jsonl", "time_limit": 10, "workers": 2, "replications": 200}
    risk.run(Namespace(cells=0, **settings))
    rows = risk.run(Namespace(cells=1, **settings))
    assert len(measured) == len(rows) == 9
    assert "| spt | 200 | 150 | plan | 25.0 ± 2.0 | 120 | 5.0 | 110 |" in risk.summary(rows)
    assert "| two-shift cell | 5 | 25.0 | 25.0 |" in risk.summary(rows)
