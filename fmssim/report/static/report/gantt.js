// The Gantt chart: one or two methods on one time axis, by resource or by job.
"use strict";

const MOST_JOBS_IN_LEGEND = 24;

class Gantt {
  view = new TimeView();
  charts = [...document.querySelectorAll("#schedule .lanes")].map((node) => new LaneChart(node, this.view));
  runs = [];

  constructor() {
    addViewButtons(byId("gantt-zoom"), this.view);
    for (const part of parts) byId("gantt-part").append(html("option", {}, part.name));
    for (const id of ["gantt-colours", "gantt-critical", "gantt-page"]) {
      byId(id).addEventListener("change", () => this.draw());
    }
    for (const id of ["gantt-rows", "gantt-part"])
      byId(id).addEventListener("change", () => this.pick(this.part));
    byId("schedule").addEventListener("keydown", (event) => event.key === "Escape" && this.pick(NONE));
  }

  get part() {
    return byId("gantt-part").selectedIndex - 1;
  }

  get isByJob() {
    return byId("gantt-rows").value === "job";
  }

  show(runs) {
    this.runs = runs;
    this.view.setHorizon(horizonWithDueDates(Math.max(...runs.map((run) => run.makespan))));
    this.draw();
  }

  pick(part) {
    byId("gantt-part").selectedIndex = part + 1;
    if (this.isByJob && part !== NONE) {
      pageOfLanes(byId("gantt-page"), partLanes(this.runs[0]));
      byId("gantt-page").selectedIndex = Math.floor(part / LANES_PER_PAGE);
    }
    this.draw();
  }

  draw() {
    this.charts.forEach((chart, index) => {
      const run = this.runs[index];
      chart.node.parentNode.hidden = !run;
      if (!run) return;
      chart.node.previousElementSibling.replaceChildren(html("b", {}, run.method), ` · ${run.texts.caption}`);
      chart.show(this.sceneOf(run));
    });
    this.drawLegend();
    byId("part-path").replaceChildren(
      ...(this.part === NONE ? [] : this.runs.map((run) => pathOfPart(run, this.part))),
    );
  }

  sceneOf(run) {
    const { part, isByJob } = this;
    const lanes = pageOfLanes(byId("gantt-page"), isByJob ? partLanes(run) : resourceLanes(run));
    if (!isByJob && dueJobs.length) lanes.unshift(dueLane(run));
    const showsCritical = byId("gantt-critical").checked && part === NONE;
    const isCritical = criticalTest(run);
    const isColouredByJob = byId("gantt-colours").value === "job";
    const route = showsCritical ? run.critical : (run.byPart[part] ?? []);
    return {
      lanes,
      lookOf: (bar) => (isColouredByJob && isWorkOnPart(bar) ? parts[bar.part].job : bar.look),
      labelsOf: isByJob ? labelsInPartLane : labelsInResourceLane,
      describe: (bar) => (bar.look ? describeBar(bar) : describeDueMark(bar)),
      isFaded: (bar) => (showsCritical ? !isCritical(bar) : part !== NONE && bar.part !== part),
      isSlim: (bar) => isByJob && isTrip(bar), // so that more than colour tells it from an operation
      pick: (bar) => this.pick(bar?.part ?? NONE),
      decorate: (chart) => {
        drawEnd(chart, run.makespan);
        chart.drawRoute(placedInLanes(route, lanes, isByJob ? "part" : "resource"));
        if (isByJob) drawWaiting(chart);
        if (isByJob) drawDueDatesOfParts(chart, run);
        else if (dueJobs.length) drawDueLane(chart, lanes[0].bars);
      },
    };
  }

  drawLegend() {
    const looks = new Set();
    for (const { scene } of this.charts.slice(0, this.runs.length)) {
      for (const lane of scene.lanes) for (const bar of lane.bars) looks.add(scene.lookOf(bar));
    }
    const isColoured = shop.jobs.some((job) => looks.has(job));
    const hasCodes = !this.isByJob && shop.jobs.some((job) => job.code !== job.name);
    const hasKey = (isColoured || hasCodes) && shop.jobs.length <= MOST_JOBS_IN_LEGEND;
    byId("job-key").replaceChildren(
      ...(hasKey ? shop.jobs.map((job) => jobKey(job, isColoured, hasCodes)) : []),
    );
    byId("gantt-legend").replaceChildren(
      ...shop.looks.filter((look) => looks.has(look)).map((look) => legendItem(look)),
      ...(dueJobs.length ? DUE_LEGEND.map((look) => legendItem(look)) : []),
      legendItem({ label: "Last part done", symbol: "end" }),
    );
  }
}

const isWorkOnPart = (bar) => bar.part >= 0;

function jobKey(job, isColoured, hasCodes) {
  const item = isColoured ? legendItem(job, "") : html("li");
  if (hasCodes && job.code !== job.name) item.append(html("b", {}, job.code));
  item.append(job.name);
  return item;
}

function partLanes(run) {
  return run.byPart.map((bars, part) => ({
    label: parts[part].name,
    bars,
    part,
    opensGroup: parts[part].number === 1,
  }));
}

/** A thread behind each part's bars, from the first to the last. */
function drawWaiting(chart) {
  const { pen } = chart;
  pen.save();
  pen.globalCompositeOperation = "destination-over";
  pen.fillStyle = LOOKS.off_shift.colour;
  chart.scene.lanes.forEach(({ bars }, lane) => {
    const left = chart.x(bars[0].start);
    pen.fillRect(left, chart.y(lane) - 0.5, chart.x(bars.at(-1).end) - left, 1);
  });
  pen.restore();
}

function drawEnd(chart, makespan) {
  const { pen } = chart;
  const top = AXIS_HEIGHT + (chart.scene.lanes[0].isMinor ? chart.laneHeight : 0);
  pen.strokeStyle = MUTED;
  pen.lineWidth = 1;
  pen.setLineDash([3, 3]);
  strokeLine(pen, chart.x(makespan), top, chart.x(makespan), chart.bottom);
  pen.setLineDash([]);
}
