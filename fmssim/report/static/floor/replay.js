// The replay's clock: play, speed and the time slider.
"use strict";

const SECONDS_FOR_A_RUN = 60; // at the usual speed, unless the run is crowded
const MOST_BARS_A_SECOND = 1; // for each resource, so that the eye can follow

class Replay {
  floor = new Floor();
  slider = byId("replay-time");
  button = byId("replay-play");
  time = 0;
  frame = null;

  constructor() {
    this.button.addEventListener("click", () => (this.frame === null ? this.play() : this.pause()));
    this.slider.addEventListener("input", () =>
      this.seek(Math.round(this.slider.valueAsNumber * shop.ticksPerUnit)),
    );
  }

  show(run) {
    const isFirst = !this.run;
    this.run = run;
    const bars = run.byResource.reduce((sum, lane) => sum + lane.length, 0) / run.byResource.length;
    this.ticksPerSecond = run.makespan / Math.max(SECONDS_FOR_A_RUN, bars / MOST_BARS_A_SECOND);
    this.slider.max = run.makespan / shop.ticksPerUnit;
    this.step = roundStep(run.makespan / 20_000);
    // A floor at work says more than an empty one, to those who only look or print.
    this.opening ??= roundStep(run.makespan / 6);
    this.seek(isFirst ? this.opening : this.time);
  }

  seek(time) {
    const { makespan } = this.run;
    this.time = Math.min(time, makespan);
    const shown =
      this.frame === null || time >= makespan ? this.time : Math.floor(time / this.step) * this.step;
    this.slider.value = this.time / shop.ticksPerUnit;
    this.slider.setAttribute("aria-valuetext", formatTime(shown));
    setText(byId("replay-clock"), formatTime(shown));
    this.floor.show(this.run, this.time);
  }

  play() {
    // The first play starts from the beginning, unless the reader has chosen a time.
    if (this.time >= this.run.makespan || this.time === this.opening) this.time = 0;
    let before = null;
    const advance = (now) => {
      const seconds = Math.min((now - (before ?? now)) / 1000, 0.25);
      before = now;
      this.seek(this.time + seconds * this.ticksPerSecond * Number(byId("replay-speed").value));
      if (this.time >= this.run.makespan) this.pause();
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
    this.button.textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.button.textContent = "Play";
    if (this.time < this.run.makespan) this.seek(Math.floor(this.time / this.step) * this.step);
  }
}
