import fmssim

SHOP = {
    "objective": {"makespan": 1, "jobs_late": 10},
    "crews": {"Ann": {}},
    "machines": {"M1": {"operator": "Ann"}, "M2": {"operator": "Ann"}},
    "jobs": {
        "A": {"due": 1, "quantity": 2, "batch": 2, "operations": [{"times": {"M1": 1}}]},
        "B": {"operations": [{"times": {"M2": 5}, "setup": 1}]},
    },
}


def test_the_summary_has_every_term_after_its_first_columns():
    summary = fmssim.solve(SHOP, "spt").summary()
    assert list(summary.columns[:5]) == ["makespan", "tardiness", "flow_time", "gap", "work_in_progress"]
    terms = ["makespan", "tardiness", "job_tardiness", "jobs_late", "changeover", "objective"]
    assert summary.loc["spt", terms].tolist() == [7, 2, 1, 1, 1, 17]
    assert summary.loc["spt", "bottleneck"] == "Ann"


def test_a_person_has_a_row_and_waiting_for_one_has_a_column():
    times = fmssim.solve(SHOP, "spt").utilization()
    assert times.sum(axis="columns").to_dict() == {"M1": 7, "M2": 7, "Ann": 7}
    assert times["no_person"].to_dict() == {"M1": 0, "M2": 1, "Ann": 0}
