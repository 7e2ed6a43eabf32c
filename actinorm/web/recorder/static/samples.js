// A sample is [milliseconds since 1970, x, y, z in m/s2, and three rates in deg/s or null].

const STANDARD_GRAVITY = 9.80665;
const HEADER = "time,accel_x_g,accel_y_g,accel_z_g,gyro_x_dps,gyro_y_dps,gyro_z_dps,site\n";
const COLOURS = ["#0072b2", "#d55e00", "#009e73"];
const TRACE_MS = 10000;
const TRACE_G = 3;

// Events are timed by a clock that cannot jump. That clock may stand still while the phone sleeps,
// so the time asleep is added when the page comes back.
let originMs = Date.now() - performance.now();
document.addEventListener("visibilitychange", () => {
  const asleepMs = Date.now() - performance.now() - originMs;
  if (asleepMs > 500) originMs += asleepMs;
});

export function nowMs() {
  return originMs + performance.now();
}

export function sampleOf(event) {
  const { x, y, z } = event.accelerationIncludingGravity ?? {};
  if (![x, y, z].every(Number.isFinite)) return null;
  const { alpha, beta, gamma } = event.rotationRate ?? {};
  const rates = [alpha, beta, gamma].every(Number.isFinite) ? [alpha, beta, gamma] : [null, null, null];
  return [originMs + event.timeStamp, x, y, z, ...rates];
}

function localIso(timeMs) {
  const offsetMin = -new Date(timeMs).getTimezoneOffset();
  const local = new Date(timeMs + offsetMin * 60000).toISOString().slice(0, -1);
  const offset = new Date(Math.abs(offsetMin) * 60000).toISOString().slice(11, 16);
  return local + (offsetMin < 0 ? "-" : "+") + offset;
}

export function asCsv(samples, site) {
  const lines = samples.map(([timeMs, ...values]) => {
    const inG = values.slice(0, 3).map((value) => (value / STANDARD_GRAVITY).toFixed(5));
    const rates = values.slice(3).map((value) => value?.toFixed(2) ?? "");
    return [localIso(timeMs), ...inG, ...rates, site].join(",") + "\n";
  });
  return new Blob([HEADER, ...lines], { type: "text/csv" });
}

export function drawTrace(canvas, samples) {
  const pen = canvas.getContext("2d");
  const { width, height } = canvas;
  const endMs = samples.at(-1)?.[0] ?? 0;
  const shown = samples.slice(-3000).filter(([timeMs]) => timeMs > endMs - TRACE_MS);
  const heightOf = (g) => (height / 2) * (1 - g / TRACE_G);
  pen.clearRect(0, 0, width, height);
  pen.font = "22px sans-serif";
  for (const g of [-2, 0, 2]) {
    pen.fillStyle = "#d5dbe1";
    pen.fillRect(0, heightOf(g), width, 1);
    pen.fillStyle = "#55616e";
    pen.fillText(`${g} g`, 6, heightOf(g) - 5);
  }
  pen.lineWidth = 2;
  COLOURS.forEach((colour, axis) => {
    pen.strokeStyle = pen.fillStyle = colour;
    pen.fillText("xyz"[axis], width - 90 + 28 * axis, 26);
    pen.beginPath();
    for (const sample of shown) {
      pen.lineTo(width * (1 - (endMs - sample[0]) / TRACE_MS), heightOf(sample[axis + 1] / STANDARD_GRAVITY));
    }
    pen.stroke();
  });
}
