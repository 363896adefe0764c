// Due dates on the Gantt chart.
"use strict";

const DUE_LEGEND = [
  { label: "Due, met", symbol: "due" },
  { label: "Due, missed", symbol: "due missed" },
];
const dueJobs = shop.jobs.filter((job) => job.due !== null && job.parts > 0);

/** The end of the axis: it takes in due dates shortly after the end, but no far ones that would squash the bars. */
function horizonWithDueDates(makespan) {
  return dueJobs.reduce((end, job) => (job.due <= 1.2 * makespan ? Math.max(end, job.due) : end), makespan);
}

/** A lane of its own, with one mark for all jobs that are due at the same time. */
function dueLane(run) {
  const marks = new Map();
  for (const job of dueJobs) {
    if (!marks.has(job.due)) marks.set(job.due, { start: job.due, end: job.due, names: [], missed: [] });
    marks.get(job.due).names.push(job.name);
    if (latenessOf(run, job) > 0) marks.get(job.due).missed.push(job.name);
  }
  return { label: "Due", isMinor: true, bars: [...marks.values()].sort(inOrderOfTime) };
}

function describeDueMark({ start, names, missed }) {
  const verdict = missed.length ? `Missed: ${listed(missed, 8)}` : "Met";
  return [`Due ${formatDue(start)}`, listed(names, 8), verdict];
}

/** The fullest first. Where some are late, only they are named. */
function labelsOfDueMark({ names, missed }) {
  if (!missed.length) return [names.join(", "), `${names.length} due`];
  const share = missed.length < names.length ? [`${missed.length} of ${names.length} late`] : [];
  return [missed.join(", "), ...share, `${missed.length} late`];
}

function drawDueMark(chart, time, y, isMissed, half = 5) {
  const { pen } = chart;
  const x = chart.x(time);
  pen.beginPath();
  for (const [right, down] of [
    [0, -5],
    [half, 0],
    [0, 5],
    [-half, 0],
  ])
    pen.lineTo(x + right, y + down);
  pen.closePath();
  pen.fillStyle = isMissed ? ALERT : "white";
  pen.strokeStyle = isMissed ? "white" : INK;
  pen.lineWidth = 1;
  if (half < 1) pen.fillStyle = isMissed ? ALERT : MUTED;
  pen.fill();
  if (half >= 1) pen.stroke();
}

function drawDueLane(chart, marks) {
  const { pen } = chart;
  const y = chart.y(0);
  const shown = marks.filter(({ start }) => chart.view.start <= start && start <= chart.view.end);
  const half = shown.length > (chart.right - chart.left) / 20 ? 0.9 : 5; // a crowd of marks is drawn thin
  pen.textAlign = "right";
  shown.forEach(({ start, names, missed }, index) => {
    drawDueMark(chart, start, y, missed.length > 0, half);
    const right = chart.x(start) - 8;
    const room = right - Math.max(chart.left, index ? chart.x(shown[index - 1].start) + 12 : 0);
    const label = labelsOfDueMark({ names, missed }).find((text) => pen.measureText(text).width <= room);
    pen.fillStyle = missed.length ? ALERT : MUTED;
    if (label) pen.fillText(label, right, y + 0.5);
  });
}

function drawDueDatesOfParts(chart, run) {
  chart.scene.lanes.forEach(({ part }, lane) => {
    const { due } = parts[part].job;
    if (due !== null) drawDueMark(chart, due, chart.y(lane), run.completions[part] > due);
  });
}
