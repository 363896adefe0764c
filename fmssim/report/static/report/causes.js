// Why a run takes so long: its critical path, the use of each resource, and work in progress.
"use strict";

class Causes {
  view = new TimeView();
  chart = new LaneChart(byId("critical-chart"), this.view);

  constructor() {
    addViewButtons(byId("critical-zoom"), this.view);
    byId("critical-page").addEventListener("change", () => this.drawPath());
  }

  show(run) {
    this.run = run;
    this.view.setHorizon(run.makespan);
    this.drawSplit();
    this.drawPath();
    byId("state-table").replaceChildren(tableOf(run.states.headings, run.states.rows, 1));
    // The page's own legend wraps on a narrow screen, where Plotly's would squeeze the bars.
    const states = shop.looks.filter(({ label }) => run.states.headings.includes(label));
    byId("utilization-legend").replaceChildren(...states.map((look) => legendItem(look)));
    run.figures.utilization.layout.showlegend = false;
    return Promise.all(Object.entries(run.figures).map(([name, figure]) => drawFigure(byId(name), figure)));
  }

  drawSplit() {
    const { split } = this.run;
    const block = ({ colour, share }) =>
      html("span", { style: `background: ${colour}; flex: ${1000 * share}` });
    byId("critical-split").replaceChildren(...split.map(block));
    byId("critical-legend").replaceChildren(...split.map((share) => legendItem(share)));
  }

  drawPath() {
    const { critical } = this.run;
    const onPath = new Set(critical.map((stretch) => stretch.resource));
    const used = resourceLanes(this.run).filter((lane) => onPath.has(lane.resource));
    const lanes = pageOfLanes(byId("critical-page"), used);
    const isCritical = criticalTest(this.run);
    const route = placedInLanes(critical, lanes, "resource");
    this.chart.show({
      lanes,
      lookOf: (bar) => bar.look,
      labelsOf: labelsInResourceLane,
      describe: describeBar,
      isFaded: (bar) => !isCritical(bar),
      decorate: (chart) => chart.drawRoute(route),
    });
  }
}
