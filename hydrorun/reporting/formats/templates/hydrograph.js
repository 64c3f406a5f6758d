// The hydrograph that can be zoomed. Its data come from reporting/run/zoomable.py.
(() => {
  "use strict";
  const MINUTE = 60000, LEAST_STEPS = 6, FEW_STEPS = 200, RAIN_HEIGHT = 56;
  const root = document.getElementById("hydrograph");
  const data = JSON.parse(root.querySelector("script").textContent);
  const canvas = root.querySelector("canvas"), pen = canvas.getContext("2d");
  const control = (name) => root.querySelector(`[name=${name}]`);
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer;
  const decoded = (series) => series && { ...series, values: new Float32Array(bytes(series.values)) };

  const minutes = new Int32Array(bytes(data.minutes)), end = minutes.length - 1;
  const observed = decoded(data.observed), rain = decoded(data.rain);
  const horizons = data.horizons.map((each) => ({
    lines: each.lines.map(decoded), lower: decoded(each.lower), upper: decoded(each.upper),
  }));
  let first = 0, last = end, pointer = null, dragStart = null, box;

  const horizon = () => horizons[control("horizon").selectedIndex];
  const isLog = () => control("log").checked;
  const xOf = (step) => box.left + (box.right - box.left) * (step - first) / Math.max(1, last - first);
  const stepAt = (x) => {
    const share = Math.min(1, Math.max(0, (x - box.left) / (box.right - box.left)));
    return Math.round(first + share * (last - first));
  };
  const shown = (value) => (Number.isNaN(value) ? "none" : String(Number(value.toPrecision(data.figures))));
  const stamp = (step) => new Date(data.start + minutes[step] * MINUTE).toISOString().slice(0, 16).replace("T", " ");

  function range(lists, above = -Infinity) {
    let low = Infinity, high = -Infinity;
    for (const values of lists) {
      for (let step = first; step <= last; step++) {
        if (values[step] > above) { low = Math.min(low, values[step]); high = Math.max(high, values[step]); }
      }
    }
    return low <= high ? [low, high] : null;
  }

  function evenTicks(low, high) {
    const power = 10 ** Math.floor(Math.log10((high - low) / 7));
    const gap = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 7);
    const start = Math.ceil(low / gap);
    return Array.from({ length: Math.floor(high / gap) - start + 1 }, (_, i) => (start + i) * gap);
  }

  function logTicks(low, high) {
    if (high < 5 * low) return evenTicks(low, high);
    const ticks = [];
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
      for (const factor of high > 1000 * low ? [1] : [1, 2, 5]) ticks.push(factor * 10 ** power);
    }
    return ticks.filter((tick) => tick >= low && tick <= high);
  }

  // On a log scale the observations set the foot, and anything lower is drawn along it.
  function verticalScale(lists) {
    let [low, high] = range(lists, isLog() ? 0 : -Infinity) || [1, 10];
    if (isLog()) {
      low = (range([observed.values], 0) || [low])[0] / 1.3;
      high *= 1.3;
    } else {
      const margin = 0.04 * (high - low) || 1;
      [low, high] = [low >= 0 ? Math.max(0, low - margin) : low - margin, high + margin];
    }
    const warp = isLog() ? (value) => Math.log(Math.max(value, low)) : (value) => value;
    const yOf = (value) => box.bottom - (box.bottom - box.top) * (warp(value) - warp(low)) / (warp(high) - warp(low));
    return [yOf, (isLog() ? logTicks : evenTicks)(low, high)];
  }

  // For each column of pixels, its place and its lowest and highest value, so that no peak is lost.
  function* columns(values) {
    const stride = Math.max(1, Math.floor((last - first) / (box.right - box.left)));
    for (let start = first; start <= last; start += stride) {
      const present = values.subarray(start, Math.min(start + stride, last + 1)).filter((value) => !Number.isNaN(value));
      yield [xOf(start), Math.min(...present), Math.max(...present)];
    }
  }

  function drawLine(series, yOf) {
    Object.assign(pen, { strokeStyle: series.colour, lineWidth: series.width, lineCap: "round", lineJoin: "round" });
    pen.beginPath();
    let isBroken = true;
    for (const [x, low, high] of columns(series.values)) {
      if (low <= high) {
        if (isBroken) pen.moveTo(x - 0.01, yOf(low));
        pen.lineTo(x, yOf(low));
        pen.lineTo(x, yOf(high));
      }
      isBroken = low > high;
    }
    pen.stroke();
  }

  function drawBand(lower, upper, yOf) {
    const tops = [...columns(upper.values)];
    let outline = [];
    pen.fillStyle = lower.colour + "33";
    pen.beginPath();
    [...columns(lower.values), [0, Infinity]].forEach(([x, low], i) => {
      if (low < Infinity) return outline.push([x, yOf(low), yOf(tops[i][2])]);
      outline.forEach(([place, foot], j) => (j ? pen.lineTo(place, foot) : pen.moveTo(place, foot)));
      outline.reverse().forEach(([place, , top]) => pen.lineTo(place, top));
      outline = [];
    });
    pen.fill();
  }

  function drawRain() {
    const most = (range([rain.values]) || [0, 0])[1] || 1;
    const width = Math.max(1, 0.7 * (xOf(first + 1) - xOf(first)));
    pen.fillStyle = rain.colour;
    for (const [x, , high] of columns(rain.values)) {
      if (high > 0) pen.fillRect(x - width / 2, 8, width, RAIN_HEIGHT * high / most);
    }
    Object.assign(pen, { fillStyle: "#555", textAlign: "right" });
    pen.fillText("0", box.left - 6, 10);
    pen.fillText(Number(most.toPrecision(3)), box.left - 6, 8 + RAIN_HEIGHT);
  }

  // The steps at which a year, a month, a day or an hour begins: the coarsest of which there are a few.
  function timeTicks() {
    const room = Math.max(2, Math.floor((box.right - box.left) / 125));
    const stride = Math.max(1, Math.floor((last - first) / 5000));
    let ticks = [];
    for (const letters of [4, 7, 10, 13, 16].filter((each) => each <= data.letters)) {
      ticks = [];
      for (let step = first + stride; step <= last; step += stride) {
        const text = stamp(step).slice(0, letters);
        if (text !== stamp(step - stride).slice(0, letters)) ticks.push([step, letters === 13 ? text + ":00" : text]);
      }
      if (ticks.length >= 3) break;
    }
    return ticks.filter((_, i) => i % Math.ceil(ticks.length / room) === 0);
  }

  function drawAxes(yOf, ticks) {
    Object.assign(pen, { textAlign: "right", textBaseline: "middle" });
    for (const tick of ticks) {
      pen.fillStyle = "#e4e4e4";
      pen.fillRect(box.left, yOf(tick), box.right - box.left, 1);
      pen.fillStyle = "#555";
      pen.fillText(shown(tick), box.left - 6, yOf(tick));
    }
    Object.assign(pen, { fillStyle: "#555", textAlign: "center" });
    pen.fillRect(box.left, box.bottom, box.right - box.left, 1);
    for (const [step, text] of timeTicks()) {
      pen.fillRect(xOf(step), box.bottom, 1, 5);
      pen.fillText(text, Math.min(xOf(step), canvas.clientWidth - pen.measureText(text).width / 2), box.bottom + 15);
    }
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(data.quantity, -(box.top + box.bottom) / 2, 8);
    pen.restore();
  }

  // The key, which also gives the values under the pointer.
  function describe(step) {
    const { lines, lower, upper } = horizon(), time = (at) => stamp(at).slice(0, data.letters);
    const entry = (series, ...others) => {
      const values = step === null ? "" : ": " + [series, ...others].map((each) => shown(each.values[step])).join(" to ");
      return [`${series === lower || series === rain ? "▮" : "━"} ${series.label}${values}`, series.colour];
    };
    const entries = [[step === null ? `${time(first)} to ${time(last)}` : time(step), "#222"]];
    entries.push(...[observed, ...lines].map((series) => entry(series)));
    if (lower) entries.push(entry(lower, upper));
    if (rain) entries.push(entry(rain));
    root.querySelector("output").replaceChildren(...entries.map(([text, colour]) => {
      const span = Object.assign(document.createElement("span"), { textContent: text });
      span.style.color = colour;
      return span;
    }));
  }

  function draw() {
    const sharpness = window.devicePixelRatio || 1, width = canvas.clientWidth, height = canvas.clientHeight;
    Object.assign(canvas, { width: width * sharpness, height: height * sharpness });
    pen.scale(sharpness, sharpness);
    pen.font = "12px system-ui, sans-serif";
    box = { left: 66, right: width - 10, top: rain ? RAIN_HEIGHT + 22 : 10, bottom: height - 26 };
    const { lines, lower, upper } = horizon();
    const bounds = lower && last - first < FEW_STEPS ? [lower, upper] : []; // else one wide interval flattens the rest
    const [yOf, ticks] = verticalScale([observed, ...lines, ...bounds].map((each) => each.values));
    drawAxes(yOf, ticks);
    if (rain) drawRain();
    if (lower) drawBand(lower, upper, (value) => Math.min(box.bottom, Math.max(box.top, yOf(value))));
    [observed, ...lines].forEach((series) => drawLine(series, yOf));
    if (pointer !== null) {
      const from = xOf(dragStart ?? pointer);
      pen.fillStyle = "#0003";
      pen.fillRect(from, 0, xOf(pointer) - from || 1, box.bottom);
    }
    describe(pointer);
  }

  function show(middle, steps) {
    steps = Math.min(end, Math.max(LEAST_STEPS, Math.round(steps)));
    first = Math.min(end - steps, Math.max(0, Math.round(middle - steps / 2)));
    last = first + steps;
    pointer = dragStart = null;
    draw();
  }

  const moves = { earlier: [-0.5, 1], later: [0.5, 1], in: [0, 0.5], out: [0, 2] };
  for (const [name, [shift, factor]] of Object.entries(moves)) {
    control(name).onclick = () => show((first + last) / 2 + shift * (last - first), factor * (last - first));
  }
  control("flood").onclick = () => show(data.peak, data.flood_steps);
  control("all").onclick = canvas.ondblclick = () => show(end / 2, end);
  control("horizon").onchange = control("log").onchange = window.onresize = draw;
  canvas.onpointerdown = (event) => {
    pointer = dragStart = stepAt(event.offsetX);
    canvas.setPointerCapture(event.pointerId);
    draw();
  };
  canvas.onpointermove = (event) => { pointer = stepAt(event.offsetX); draw(); };
  canvas.onpointerleave = canvas.onpointercancel = () => { pointer = dragStart = null; draw(); };
  canvas.onpointerup = () => {
    const isDrag = dragStart !== null && Math.abs(xOf(pointer) - xOf(dragStart)) > 5;
    if (isDrag) show((pointer + dragStart) / 2, Math.abs(pointer - dragStart));
    dragStart = null;
  };
  root.hidden = false;
  draw();
})();
