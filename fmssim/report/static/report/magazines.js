// What each magazine holds over time, with a lane for each slot.
"use strict";

class Magazines extends LaneSection {
  constructor() {
    super("magazine");
    byId("magazine-machine").addEventListener("change", () => this.draw());
  }

  draw() {
    const chosen = Number(byId("magazine-machine").value);
    const lanes = this.run.holdings.flatMap((holdings, machine) =>
      chosen === NONE || chosen === machine ? slotLanes(holdings, machine) : [],
    );
    this.chart.show({
      lanes: pageOfLanes(byId("magazine-page"), lanes.length ? lanes : [{ label: "No tools", bars: [] }]),
      lookOf: (holding) => shop.tools[holding.tool],
      labelsOf: (holding) => [shop.tools[holding.tool].name],
      describe: (holding) => [
        shop.tools[holding.tool].name,
        `In the magazine of ${shop.resources[holding.machine]}`,
        ...describeStretch(holding),
      ],
    });
  }
}

/** Slots have no identity in the shop, so a tool is drawn in the first one that is free. */
function slotLanes(holdings, machine) {
  return tracksOf(holdings).map((bars, slot) => ({
    label: `${shop.resources[machine]} · ${slot + 1}`,
    bars,
    opensGroup: slot === 0,
    isMinor: slot > 0,
  }));
}
