// A chart of bars in lanes along a time axis. It is a canvas, which redraws 60,000 bars while zooming.
"use strict";

const AXIS_HEIGHT = hasClock ? 36 : 22;
const RIGHT_MARGIN = 10;
const FADED = 0.22;

/**
 * What it shows is a scene:
 *   lanes            [{label, bars}], with a lane's bars in order of time
 *                    Work that overlaps goes into a lane's `tracks`, each a list of bars, which share its height.
 *   lookOf(bar)      {colour, hatch}
 *   labelsOf(bar)    texts for the bar, the fullest first
 *   describe(bar)    the lines of its hover label
 *   stepOf(bar)      optional: a height from 0 to 1, which makes the bars steps without labels
 *   isFaded(bar), isSlim(bar), pick(bar), decorate(chart) are optional.
 */
class LaneChart {
  constructor(node, view) {
    this.node = node;
    this.view = view;
    this.canvas = node.appendChild(html("canvas"));
    this.pen = this.canvas.getContext("2d");
    view.listeners.push(() => this.draw());
    onWidthChange(node, () => this.draw());
    followPointer(this);
  }

  show(scene) {
    this.scene = scene;
    this.draw();
  }

  x(time) {
    return this.left + ((time - this.view.start) / this.view.length) * (this.right - this.left);
  }

  timeAt(x) {
    return this.view.start + ((x - this.left) / (this.right - this.left)) * this.view.length;
  }

  /** The middle of a lane. */
  y(lane) {
    return AXIS_HEIGHT + (lane + 0.5) * this.laneHeight;
  }

  barAt(x, y) {
    const index = Math.floor((y - AXIS_HEIGHT) / this.laneHeight);
    const lane = this.scene.lanes[index];
    if (!lane || x < this.left) return undefined;
    const { tracks = [] } = lane;
    const track = tracks[Math.floor(((y - this.y(index)) / this.barHeight + 0.5) * tracks.length)];
    return this.barNear(track ?? [], x) ?? this.barNear(lane.bars, x);
  }

  barNear(bars, x) {
    const time = this.timeAt(x);
    const reach = this.timeAt(x + 4) - time;
    const near = bars[firstEndingAfter(bars, time - reach)];
    return stretchAt(bars, time) ?? (near?.start <= time + reach ? near : undefined);
  }

  draw() {
    if (!this.scene || !this.node.clientWidth) return;
    const { pen, scene } = this;
    this.measure();
    this.drawLaneLabels();
    this.drawAxis();
    pen.save();
    pen.beginPath();
    pen.rect(this.left, AXIS_HEIGHT, this.right - this.left + RIGHT_MARGIN, this.bottom);
    pen.clip();
    pen.font = `11px ${CHART_FONT}`;
    scene.lanes.forEach(({ bars, tracks = [] }, index) => {
      this.drawBars(bars, this.y(index), this.barHeight);
      const height = this.barHeight / tracks.length;
      const top = this.y(index) - this.barHeight / 2;
      const gap = height > 3 && tracks.length > 1 ? 1 : 0;
      tracks.forEach((track, at) => this.drawBars(track, top + (at + 0.5) * height, height - gap));
    });
    pen.globalAlpha = 1;
    scene.decorate?.(this);
    pen.restore();
    if (shop.now !== null) this.drawNow();
  }

  /** The time of replanning. */
  drawNow() {
    const { pen } = this;
    const x = this.x(shop.now);
    if (x < this.left || x > this.right) return;
    pen.font = `bold 11px ${CHART_FONT}`;
    pen.fillStyle = ALERT;
    pen.fillRect(x - 0.75, AXIS_HEIGHT - 3, 1.5, this.bottom - AXIS_HEIGHT + 3);
    pen.fillRect(x - 15, AXIS_HEIGHT - 17, 30, 14);
    pen.fillStyle = "white";
    pen.fillText("now", x, AXIS_HEIGHT - 10);
  }

  measure() {
    const { canvas, pen } = this;
    const { lanes } = this.scene;
    const width = this.node.clientWidth;
    this.laneHeight = Math.max(15, Math.min(30, Math.floor(640 / lanes.length)));
    this.barHeight = this.laneHeight - (this.laneHeight > 22 ? 8 : 3);
    this.bottom = AXIS_HEIGHT + lanes.length * this.laneHeight;
    canvas.width = width * CANVAS_SCALE;
    canvas.height = (this.bottom + 1) * CANVAS_SCALE;
    pen.scale(CANVAS_SCALE, CANVAS_SCALE);
    pen.font = `12px ${CHART_FONT}`;
    pen.textBaseline = "middle";
    const widest = Math.max(36, ...lanes.map((lane) => pen.measureText(lane.label).width));
    this.left = Math.ceil(Math.min(widest, 0.26 * width, 200)) + 10;
    this.right = width - RIGHT_MARGIN;
  }

  drawLaneLabels() {
    const { pen } = this;
    pen.textAlign = "left";
    this.scene.lanes.forEach((lane, index) => {
      const top = this.y(index) - this.laneHeight / 2;
      pen.fillStyle = RULE;
      if (lane.opensGroup || index === 0) pen.fillRect(0, top, this.right, 1);
      pen.fillStyle = lane.isMinor ? MUTED : INK;
      pen.fillText(fitText(pen, lane.label, this.left - 10), 0, this.y(index) + 1);
    });
    pen.fillStyle = RULE;
    pen.fillRect(0, this.bottom, this.right, 1);
  }

  drawAxis() {
    const { pen, view } = this;
    const count = Math.max(2, (this.right - this.left) / 72);
    const write = (text, x, y) => {
      const half = pen.measureText(text).width / 2;
      pen.fillText(text, Math.min(x, this.right + RIGHT_MARGIN - half), y);
    };
    pen.font = `11px ${CHART_FONT}`;
    pen.fillStyle = MUTED;
    if (!hasClock) pen.fillText(shop.unit, 0, AXIS_HEIGHT - 10);
    pen.textAlign = "center";
    axisMarks(view.start, view.end, count).forEach(({ time, label, day }) => {
      const x = this.x(time);
      pen.fillStyle = RULE;
      const top = AXIS_HEIGHT - (label ? 3 : 16);
      pen.fillRect(x - 0.5, top, 1, this.bottom - top);
      pen.fillStyle = MUTED;
      write(label, x, AXIS_HEIGHT - 10);
      pen.fillStyle = INK;
      if (label) return day && write(day, x, AXIS_HEIGHT - 25);
      // Without hours, a day's name stands over the day, which begins at its mark.
      const width = pen.measureText(day).width;
      if (x + width < this.right) write(day, x + width / 2 + 3, AXIS_HEIGHT - 10);
    });
  }

  drawBars(bars, middle, fullHeight) {
    const { pen, scene, view } = this;
    // A short bar is widened to be seen, but not in a crowd, where that would fill the idle time.
    const least = (bars.length * view.length) / view.horizon < (this.right - this.left) / 2 ? 0.75 : 0;
    for (let index = firstEndingAfter(bars, view.start - 1); bars[index]?.start <= view.end; index++) {
      const bar = bars[index];
      const look = scene.lookOf(bar);
      if (!look) continue;
      const left = Math.max(this.x(bar.start), this.left);
      const width = Math.min(this.x(bar.end), this.right) - left;
      const isFaded = scene.isFaded?.(bar);
      pen.globalAlpha = isFaded ? FADED : 1;
      pen.fillStyle = fillOf(pen, look);
      if (scene.stepOf) {
        const height = scene.stepOf(bar) * (this.laneHeight - 3);
        pen.fillRect(left, middle + this.laneHeight / 2 - height, width + 0.25, height);
        continue;
      }
      const isSlim = scene.isSlim?.(bar);
      const height = isSlim ? fullHeight / 2 : fullHeight;
      pen.fillRect(left, middle - height / 2, width > 5 ? width - 0.75 : Math.max(width, least), height);
      if (width > 10 && height > 9 && !isFaded && !isSlim && !look.hatch) this.labelBar(bar, look, left, width, middle);
    }
  }

  labelBar(bar, look, left, width, middle) {
    const { pen } = this;
    const label = this.scene.labelsOf(bar).find((text) => pen.measureText(text).width * 1.08 <= width - 2);
    if (!label) return;
    pen.fillStyle = inkOn(look.colour);
    pen.fillText(label, left + width / 2, middle + 0.5);
  }

  /** A line along stretches, each `{start, end, lane}`, that steps from lane to lane. */
  drawRoute(stretches) {
    const { pen, view } = this;
    const shown = stretches.filter(
      ({ start, end, lane }) => lane >= 0 && end >= view.start && start <= view.end,
    );
    const steps = shown.filter(({ lane }, index) => lane !== shown[index - 1]?.lane).length;
    const isJoined = steps < (this.right - this.left) / 6; // more would be a scribble
    const under = this.barHeight / 2 + 1;
    pen.strokeStyle = INK;
    shown.forEach(({ start, end, lane }, index) => {
      const y = this.y(lane) + under;
      const before = shown[index - 1];
      pen.lineWidth = 2;
      strokeLine(pen, this.x(start), y, this.x(end), y);
      if (!before || !isJoined) return;
      pen.lineWidth = 0.75;
      strokeLine(pen, this.x(before.end), this.y(before.lane) + under, this.x(start), y);
    });
  }
}

/** A lane chart of one run, with its own zoom and pages. A subclass has `draw`. */
class LaneSection {
  view = new TimeView();

  constructor(name) {
    this.chart = new LaneChart(byId(`${name}-chart`), this.view);
    addViewButtons(byId(`${name}-zoom`), this.view);
    byId(`${name}-page`).addEventListener("change", () => this.draw());
  }

  show(run) {
    this.run = run;
    this.view.setHorizon(run.makespan);
    this.draw();
  }
}
