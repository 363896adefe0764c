"""A result's figures as plain data, in the scenario's unit: for `result.json` and for DataFrames."""

from typing import Any

from fmssim.analysis.risk import Risk
from fmssim.analysis.run import Analysis
from fmssim.analysis.statistics import Estimate
from fmssim.model.schedule.records import RunRecord
from fmssim.model.ticks import to_time


def run_figures(run: RunRecord, analysis: Analysis) -> dict[str, Any]:
    """Empty for a run that fails the audit, since its figures would mean nothing."""
    if run.violations:
        return {}
    found = analysis.figures
    return {
        "work_in_progress": found.work_in_progress,
        "peak_work_in_progress": found.peak_work_in_progress,
        "late_parts": found.late_parts,
        "late_jobs": list(found.late_jobs),
        "tool_changes": found.tool_changes,
        "setups": found.setups,
        "empty_travel": found.empty_travel,
        "bottleneck": found.bottleneck.name if found.bottleneck else None,
        "time_by_state": {
            resource: {state: to_time(ticks) for state, ticks in states.items()}
            for resource, states in zip(analysis.names, analysis.ticks, strict=True)
        },
    }


def risk_figures(risk: Risk) -> dict[str, Any]:
    return {
        "mode": risk.mode,
        **_interval("mean", risk.estimate),
        "p90": risk.p90,
        "baseline": risk.baseline,
        **_interval("difference", risk.difference),
        "significant": risk.difference.significant if risk.difference else None,
        "on_time": risk.on_time,
        "promised": risk.promised,
    }


def _interval(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    values = (estimate.mean, estimate.low, estimate.high) if estimate else (None, None, None)
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
