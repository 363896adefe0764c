// How busy each work centre, crew and the fleet is: over the whole run, and period by period.
"use strict";

const MOST_MEMBERS_AT_FIRST = 40;
const MOST_PERIODS_AT_FIRST = 24; // past this, the table opens on the longer period
const LEAST_LABELLED_SHARE = 0.06;

class Capacity {
  members = byId("use-members");
  period = byId("load-period");

  constructor() {
    this.members.checked = shop.resources.length <= MOST_MEMBERS_AT_FIRST;
    this.members.parentNode.hidden = shop.groups.every(({ members }) => members.length === 1);
    this.members.addEventListener("change", () => this.drawUse());
    this.period.addEventListener("change", () => this.drawLoad());
  }

  show(run) {
    this.run = run;
    this.drawUse();
    byId("state-table").replaceChildren(tableOf(run.states.headings, run.states.rows, 1));
    const names = run.loads.map(({ period }) => period);
    const first = run.loads.find(({ labels }) => labels.length <= MOST_PERIODS_AT_FIRST) ?? run.loads.at(-1);
    const chosen = names.includes(this.period.value) ? this.period.value : first?.period;
    this.period.replaceChildren(...names.map((name) => html("option", {}, name)));
    this.period.value = chosen;
    this.period.parentNode.hidden = names.length < 2;
    byId("loads").hidden = !first;
    if (first) this.drawLoad();
  }

  drawUse() {
    const { use, carriers } = this.run;
    const rows = use.flatMap((group) => {
      if (group.members.length === 1) return [useRow(group.members[0], "group")];
      const members = this.members.checked ? group.members.map((member) => useRow(member, "member")) : [];
      return [useRow({ ...group, name: `${group.name} (${group.members.length})` }, "group"), ...members];
    });
    rows.push(...carriers.map((carrier) => useRow(carrier, "group")));
    const looks = shop.looks.filter(({ key }) => [...use, ...carriers].some(({ states }) => states[key]));
    byId("utilization-legend").replaceChildren(...looks.map((look) => legendItem(look)));
    byId("utilization").replaceChildren(rows.length ? tableOf(["", "Busy", "", "Work", "Open"], rows, 1) : "");
  }

  drawLoad() {
    const { labels, rows } = this.run.loads[this.period.selectedIndex];
    const isShown = (_, period) => rows.some(({ capacity }) => capacity[period]);
    const lines = rows.map(({ work, capacity }, group) => [
      this.run.use[group].name,
      ...work.map((ticks, period) => loadCell(ticks, capacity[period])).filter(isShown),
    ]);
    const headings = labels.filter(isShown).map((label) => label.replace(" ", "\n"));
    byId("load-table").replaceChildren(tableOf(["", ...headings], lines, 1));
  }
}

function useRow({ name, states, work, open, busy }, kind) {
  const shares = shop.looks
    .filter(({ key }) => states[key])
    .map((look) => {
      const ticks = states[look.key];
      const text = kind === "group" && !look.hatch && ticks / open >= LEAST_LABELLED_SHARE;
      const label = `${name}, ${look.label.toLowerCase()}: ${formatWork(ticks)} (${formatShare(ticks / open)})`;
      return { look, ticks, label, text: text ? formatShare(ticks / open) : "" };
    });
  const cells = [html("td", { class: "busy" }, busy), html("td", { class: "bar" }, splitBar(shares))];
  const hours = [work, open].map((ticks) => html("td", {}, formatWork(ticks)));
  return html("tr", { class: kind }, html("th", { scope: "row" }, name), ...cells, ...hours);
}

function loadCell(work, capacity) {
  if (!capacity) return html("td", { class: "load closed" }, "closed");
  const share = work / capacity;
  return html(
    "td",
    { class: `load${share > 0.88 ? " heavy" : ""}`, style: `--load: ${share}` },
    formatShare(share),
    html("small", {}, `${formatHours(work)}/${formatHours(capacity)}`),
  );
}
