// Why a run takes so long: its critical path, and work in progress.
"use strict";

class Causes extends LaneSection {
  constructor() {
    super("critical");
  }

  show(run) {
    super.show(run);
    this.drawSplit();
    return drawFigure(byId("work-in-progress"), run.progress);
  }

  drawSplit() {
    const total = sum(Object.values(this.run.split));
    const shares = Object.entries(this.run.split)
      .filter(([, ticks]) => ticks)
      .map(([key, ticks]) => {
        const label = `${LOOKS[key].label} ${formatDuration(ticks)} (${formatShare(ticks / total)})`;
        return { look: LOOKS[key], ticks, label };
      });
    byId("critical-split").replaceChildren(splitBar(shares));
    byId("critical-legend").replaceChildren(...shares.map(({ look, label }) => legendItem(look, label)));
  }

  draw() {
    const { critical } = this.run;
    const onPath = new Set(critical.flatMap(({ resource, person }) => [resource, person]));
    const used = resourceLanes(this.run).filter((lane) => onPath.has(lane.resource));
    const lanes = pageOfLanes(byId("critical-page"), used);
    const route = placedInLanes(critical, lanes, "resource");
    this.chart.show({
      lanes,
      lookOf: (bar) => bar.look,
      labelsOf: labelsInResourceLane,
      describe: describeBar,
      isFaded: (bar) => !this.run.criticalBars.has(bar),
      decorate: (chart) => chart.drawRoute(route),
    });
  }
}
