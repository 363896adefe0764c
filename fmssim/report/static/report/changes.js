// A replanned result: each machine's operations in the old plan, and under them in the new one.
"use strict";

const FATES = [
  { label: "Keeps its place", colour: LOOKS.processing.colour },
  { label: "Begun before now", colour: "#aab2bb" },
  { label: "Moves", colour: "#e69f00" },
  { label: "New", colour: "#009e73" },
  { label: "No longer planned", colour: "#cc79a7", hatch: "/" },
];

class Changes {
  view = new TimeView();
  chart = new LaneChart(document.querySelector("#changes .lanes"), this.view);
  followed = undefined; // a job's name

  constructor() {
    const { before, after } = JSON.parse(byId("changes-data").textContent);
    const plans = [before, after].map(rowsOf);
    const bars = plans.flat();
    const [was, is] = plans.map((plan) => grouped(plan.sort(inOrderOfTime), "machine", shop.machineCount));
    const laneOf = (machine, own) => (isUnlimited(machine) ? { bars: [], tracks: tracksOf(own) } : { bars: own });
    this.lanes = was.flatMap((own, machine) => [
      { label: `${shop.resources[machine]}, old`, isMinor: true, opensGroup: true, ...laneOf(machine, own) },
      { label: `${shop.resources[machine]}, new`, ...laneOf(machine, is[machine]) },
    ]);
    const fates = new Set(bars.map(({ fate }) => FATES[fate]));
    byId("changes-legend").append(...FATES.filter((fate) => fates.has(fate)).map((fate) => legendItem(fate)));
    addViewButtons(byId("changes-zoom"), this.view);
    byId("changes-page").addEventListener("change", () => this.draw());
    this.view.setHorizon(bars.reduce((last, { end }) => Math.max(last, end), shop.now));
    this.draw();
  }

  draw() {
    const codes = new Map(shop.jobs.map(({ name, code }) => [name, code]));
    this.chart.show({
      lanes: pageOfLanes(byId("changes-page"), this.lanes),
      lookOf: (bar) => FATES[bar.fate],
      labelsOf: (bar) => [`${bar.job} · op ${bar.operation}`, bar.job, codes.get(bar.job) ?? ""],
      describe: (bar) => [
        `${shop.resources[bar.machine]}: ${FATES[bar.fate].label}`,
        `${bar.job}, part ${bar.part}, operation ${bar.operation}`,
        ...describeStretch(bar),
      ],
      isFaded: (bar) => this.followed !== undefined && bar.job !== this.followed,
      pick: (bar) => {
        this.followed = bar?.job;
        this.draw();
      },
    });
  }
}
