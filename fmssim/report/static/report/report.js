// Starts the page, and keeps its sections on the chosen method.
"use strict";

const gantt = new Gantt();
const changes = byId("changes") && new Changes();
const sections = [
  new Orders(),
  new Capacity(),
  new Causes(),
  new WorkLists(),
  new Queues(),
  new Replay(),
  ...(byId("magazine-chart") ? [new Magazines()] : []),
];
const methodChoices = [...document.querySelectorAll("select.method")];
let method = 0;

async function showGantt() {
  const other = Number(byId("gantt-other")?.value ?? NONE);
  gantt.show(await Promise.all([method, other].filter((index) => index !== NONE).map(loadRun)));
}

async function showMethod(index) {
  method = index;
  for (const select of methodChoices) select.selectedIndex = index;
  const run = await loadRun(index);
  if (index !== method) return; // the reader chose again in the meantime
  for (const node of document.querySelectorAll("[data-text]"))
    node.textContent = run.texts[node.dataset.text];
  await Promise.all([showGantt(), ...sections.map((section) => section.show(run))]);
}

async function download() {
  const source = `schedule-${byId("download-method")?.value ?? 0}`;
  const file = new Blob([await unpack(source).blob()], { type: "text/csv" });
  const link = html("a", { href: URL.createObjectURL(file), download: "schedule.csv" });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), MINUTE);
}

for (const select of methodChoices) {
  select.addEventListener("change", () => (window.reportDrawn = showMethod(select.selectedIndex)));
}
byId("gantt-other")?.addEventListener("change", () => (window.reportDrawn = showGantt()));
byId("download")?.addEventListener("click", download);

/** Settles once the page shows the latest choice. */
window.reportDrawn = showMethod(0);
