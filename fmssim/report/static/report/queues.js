// The queue at each place over time, as steps whose height is the queue's length.
"use strict";

class Queues extends LaneSection {
  constructor() {
    super("queue");
  }

  draw() {
    const { queues } = this.run;
    byId("queues").hidden = queues.every((steps) => steps.length === 0);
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
