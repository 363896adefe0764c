// The queue at each place over time, as steps whose height is the queue's length.
"use strict";

class Queues {
  view = new TimeView();
  chart = new LaneChart(byId("queue-chart"), this.view);

  constructor() {
    addViewButtons(byId("queue-zoom"), this.view);
    byId("queue-page").addEventListener("change", () => this.draw());
  }

  show(run) {
    this.run = run;
    this.view.setHorizon(run.makespan);
    byId("queues").hidden = run.queues.every((steps) => steps.length === 0);
    this.draw();
  }

  draw() {
    const { queues } = this.run;
    const peaks = queues.map((steps) => steps.reduce((peak, { count }) => Math.max(peak, count), 0));
    const machinePeak = Math.max(...peaks.slice(0, shop.machineCount));
    const isStation = (place) => place === shop.machineCount;
    const lanes = queues.map((bars, place) => ({
      label: `${shop.places[place]} (${peaks[place]})`,
      bars,
      opensGroup: true,
    }));
    this.chart.show({
      lanes: pageOfLanes(byId("queue-page"), lanes),
      lookOf: ({ place }) => ({ colour: (isStation(place) ? LOOKS.loaded : LOOKS.processing).colour }),
      stepOf: ({ place, count }) => count / (isStation(place) ? peaks[place] : machinePeak),
      describe: (step) => [`${shop.places[step.place]}: ${step.count} waiting`, ...describeStretch(step)],
    });
  }
}
