// The Gantt chart: one or two methods on one time axis, by resource or by job.
"use strict";

const MOST_JOBS_IN_LEGEND = 24;
const MOST_MATCHES = 30;

class Gantt {
  view = new TimeView();
  charts = [...document.querySelectorAll("#schedule .lanes")].map((node) => new LaneChart(node, this.view));
  search = byId("gantt-part");
  runs = [];
  followed = undefined; // a job or a part

  constructor() {
    addViewButtons(byId("gantt-zoom"), this.view);
    for (const id of ["gantt-colours", "gantt-critical", "gantt-page"]) {
      byId(id).addEventListener("change", () => this.draw());
    }
    byId("gantt-rows").addEventListener("change", () => this.pick(this.followed));
    this.search.addEventListener("input", () => this.find(this.search.value));
    byId("schedule").addEventListener("keydown", (event) => event.key === "Escape" && this.follow());
  }

  get isByJob() {
    return byId("gantt-rows").value === "job";
  }

  show(runs) {
    this.runs = runs;
    this.view.setHorizon(horizonWithDueDates(Math.max(...runs.map((run) => run.makespan))));
    this.draw();
  }

  /** A name counts as soon as it is whole, or fits only one job. With "#" it is a part's. */
  find(typed) {
    const named = typed.includes("#") ? [...shop.jobs, ...parts.filter(({ job }) => job.parts > 1)] : shop.jobs;
    const found = typed.trim() ? matching(named, typed) : [];
    const offered = found.slice(0, MOST_MATCHES).map(({ name }) => html("option", { value: name }));
    byId("gantt-matches").replaceChildren(...offered);
    const isClear = found.length === 1 || found[0]?.name.toLowerCase() === typed.trim().toLowerCase();
    this.search.classList.toggle("alert", Boolean(typed.trim()) && !found.length);
    this.pick(isClear ? found[0] : undefined);
  }

  follow(jobOrPart) {
    this.search.value = jobOrPart?.name ?? "";
    this.search.classList.remove("alert");
    this.pick(jobOrPart);
  }

  /** The part whose path is drawn: for a job, the one that is done last. */
  partIn(run) {
    return run.lastPartOf.get(this.followed) ?? parts.indexOf(this.followed);
  }

  pick(jobOrPart) {
    this.followed = jobOrPart;
    const part = this.partIn(this.runs[0]);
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
    const paths = this.runs.filter((run) => this.partIn(run) !== NONE);
    byId("part-path").replaceChildren(...paths.map((run) => pathOfPart(run, this.partIn(run))));
  }

  sceneOf(run) {
    const { followed, isByJob } = this;
    const part = this.partIn(run);
    const isFollowed = (bar) => bar.part === part || parts[bar.part]?.job === followed;
    const lanes = pageOfLanes(byId("gantt-page"), isByJob ? partLanes(run) : resourceLanes(run));
    if (!isByJob && dueJobs.length) lanes.unshift(dueLane(run));
    const showsCritical = byId("gantt-critical").checked && part === NONE;
    const isColouredByJob = byId("gantt-colours").value === "job";
    const route = showsCritical ? run.critical : (run.byPart[part] ?? []);
    return {
      lanes,
      lookOf: (bar) => (isColouredByJob && isWorkOnPart(bar) ? parts[bar.part].job : bar.look),
      labelsOf: isByJob ? labelsInPartLane : labelsInResourceLane,
      describe: (bar) => (bar.look ? describeBar(bar) : describeDueMark(bar)),
      isFaded: (bar) => (showsCritical ? !run.criticalBars.has(bar) : part !== NONE && !isFollowed(bar)),
      isSlim: (bar) => isByJob && bar.look !== LOOKS.processing, // so that more than colour tells it from an operation
      pick: (bar) => this.follow(parts[bar?.part]),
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
      for (const { bars, tracks = [] } of scene.lanes) {
        for (const bar of [bars, ...tracks].flat()) looks.add(scene.lookOf(bar));
      }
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

const isWorkOnPart = (bar) => bar.part >= 0 && bar.look !== LOOKS.resting;
const restAfter = (bar) => ({ ...bar, start: bar.end, end: bar.end + bar.rest, look: LOOKS.resting });

function jobKey(job, isColoured, hasCodes) {
  const item = isColoured ? legendItem(job, "") : html("li");
  if (hasCodes && job.code !== job.name) item.append(html("b", {}, job.code));
  item.append(job.name);
  return item;
}

function partLanes(run) {
  return run.byPart.map((bars, part) => ({
    label: parts[part].name,
    bars: bars.flatMap((bar) => (bar.rest ? [bar, restAfter(bar)] : [bar])),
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
