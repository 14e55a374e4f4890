// Five methods on a problem in the plane, redrawn as the reader drags and slides.
// book/_ext/playground.py sets the scene. The browser tests compare the iterates with sfp's.
(() => {
  "use strict";

  const { dot, norm, move, minus, times, clamp, dots, line, label, handle, on, drag } = movable;

  const MET = 1e-3; // a point this near to both sets counts as a solution

  const least = (items, size) => items.reduce((a, b) => (size(b) < size(a) ? b : a));

  // ---- The problem: C is a disc, and Q a square about the image of scene.Q.

  function problemOf({ A: rows, C, radius, Q, halfWidth }) {
    const [[a, b], [c, d]] = rows;
    const det = a * d - b * c, squares = a * a + b * b + c * c + d * d;
    const A = (x) => rows.map((row) => dot(row, x));
    const AT = (y) => [dot([a, c], y), dot([b, d], y)];
    const center = A(Q);
    const PC = (x) => move(C, Math.min(1, radius / norm(minus(x, C))), minus(x, C));
    const PQ = (y) => y.map((v, i) => clamp(v, center[i] - halfWidth, center[i] + halfWidth));
    const residual = (x) => minus(A(x), PQ(A(x)));
    const corners = [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(([s, t]) =>
      move(Q, halfWidth / det, [d * s - b * t, a * t - c * s]));
    const L = (squares + Math.sqrt(squares ** 2 - 4 * det ** 2)) / 2; // ‖A‖²
    return { A, AT, PC, PQ, residual, corners, L, C, radius };
  }

  // The solution nearest u is its projection onto C, or lies on an edge of the parallelogram.
  function nearestSolution({ PC, residual, corners, C, radius }, u) {
    const candidates = norm(residual(PC(u))) ? [] : [PC(u)];
    corners.forEach((p, i) => {
      const edge = minus(corners[(i + 1) % 4], p);
      const foot = (x) => dot(minus(x, p), edge) / dot(edge, edge);
      const height = norm(minus(move(p, foot(C), edge), C));
      const half = Math.sqrt(radius ** 2 - height ** 2) / norm(edge); // NaN if there is no chord
      const low = Math.max(0, foot(C) - half), high = Math.min(1, foot(C) + half);
      if (low <= high) candidates.push(move(p, clamp(foot(u), low, high), edge));
    });
    return candidates.length ? least(candidates, (x) => norm(minus(x, u))) : null;
  }

  // If there is no solution, the point of C whose image is nearest to Q lies on the circle.
  function bestCompromise({ residual, C, radius }) {
    const angles = Array.from({ length: 2000 }, (_, i) => (i * Math.PI) / 1000);
    const circle = angles.map((t) => move(C, radius, [Math.cos(t), Math.sin(t)]));
    return least(circle, (x) => norm(residual(x)));
  }

  // ---- The methods. Each yields its points, and the length of the step that led to each.

  function* projectedGradient({ AT, PC, residual, L }, start, rule, pull = () => 0) {
    yield { point: start };
    for (let k = 0, x = start; ; k++) {
      const y = move(x, pull(k), minus(start, x));
      const r = residual(y), gradient = AT(r);
      const step = rule(dot(r, r) / 2, dot(gradient, gradient));
      x = PC(move(y, -step, gradient));
      yield { point: x, length: norm(r) > 1e-9 ? step * L : undefined };
    }
  }

  // Li's methods work on z = (x, y), with the paper’s α₀ = 1, μ = 0.3 and ν = 0.9.
  function* predictAndCorrect({ A, AT, PC, PQ }, start, theta, direction) {
    const project = (z) => [...PC(z.slice(0, 2)), ...PQ(z.slice(2))];
    const gradient = (z) => {
      const r = minus(z.slice(2), A(z.slice(0, 2)));
      return [...times(-1, AT(r)), ...r];
    };
    let z = [...start, ...A(start)], alpha = 1;
    yield { point: z };
    for (;;) {
      const predicted = project(move(z, -alpha, gradient(z))), e = minus(z, predicted);
      if (norm(e) < 1e-9) return; // from here on, γ* would be rounding error
      const change = times(alpha, minus(gradient(z), gradient(predicted)));
      const ratio = norm(change) / norm(e);
      if (ratio > 0.9) {
        alpha *= (2 / 3) * Math.min(1, 1 / ratio);
        continue;
      }
      const d = minus(e, change), optimal = dot(e, d) / dot(d, d);
      const along = direction === "fb" ? d : times(alpha, gradient(predicted));
      z = project(move(z, -theta * optimal, along));
      if (ratio <= 0.3) alpha *= 1.5;
      yield { point: z, length: optimal };
    }
  }

  const polyak = (rho) => (value, slope) => (slope ? (rho * value) / slope : 0);
  const METHODS = {
    cq: (p, start, step) => projectedGradient(p, start, () => step / p.L),
    lopez: (p, start, rho) => projectedGradient(p, start, polyak(rho)),
    fb: (p, start, theta) => predictAndCorrect(p, start, theta, "fb"),
    eg: (p, start, theta) => predictAndCorrect(p, start, theta, "eg"),
    yu: (p, start, rho) => projectedGradient(p, start, polyak(rho), (k) => 1 / (k + 2)),
  };

  // ---- A run, and what can be said of it.

  function runOf(scene) {
    const p = problemOf(scene), { value } = scene.methods[scene.method], states = [];
    for (const state of METHODS[scene.method](p, scene.start, value)) {
      if (states.push(state) > scene.steps) break;
    }
    const path = states.map(({ point }) => point.slice(0, 2));
    const solution = nearestSolution(p, scene.start), best = solution ?? bestCompromise(p);
    const lifted = states[0].point.length > 2, goal = [...best, ...p.A(best)];
    const gap = (x) => Math.max(norm(p.residual(x)), norm(minus(x, p.PC(x))));
    return {
      path, solution, best, lifted,
      corners: p.corners,
      distances: states.map(({ point }) => norm(minus(point, goal))),
      lengths: states.map(({ length }) => length),
      residuals: path.map((x) => norm(p.residual(x))),
      leastResidual: norm(p.residual(best)),
      arrival: path.findLastIndex((x) => gap(x) > MET) + 1, // from here on, all are solutions
    };
  }

  const rises = (values) => values.flatMap((v, k) => (v > values[k - 1] + 1e-9 ? [k] : []));
  const counted = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

  function verdict({ method, methods }, run) {
    const { value, limit } = methods[method], steps = counted(run.path.length - 1, "step");
    const last = run.residuals.at(-1), grew = rises(run.distances).length;
    const past = value >= limit ? "The theorem does not cover this step. " : "";
    if (!run.solution) {
      const settled = run.residuals.slice(-2).every((r) => r < run.leastResidual + MET);
      const ending = settled
        ? "The run settles there."
        : `After ${steps} the run has not settled there.`;
      return `No solution: Ax stays at least ${run.leastResidual.toFixed(3)} from Q, which the
        ringed point attains. ${past}${ending}`;
    }
    if (run.arrival === 0) return "The start is a solution already.";
    if (method === "yu") {
      return `${past}After ${steps} the run is ${run.distances.at(-1).toFixed(3)} from x*.
        ${past ? "" : "A fading pull back to the start makes it seek this very solution."}`;
    }
    const ending = run.arrival < run.path.length
      ? `Within ${MET} of both sets after ${counted(run.arrival, "step")}.`
      : `After ${steps}, Ax is still ${last.toFixed(3)} from Q.`;
    const fejer = grew
      ? `The distance to x* grows at ${counted(grew, "step")}, marked in red.`
      : `The distance to x* never grows${past ? " in this run" : ": Fejér monotonicity"}.`;
    return `${past}${ending} ${fejer}`;
  }

  // ---- Drawing. The plane is drawn in its own coordinates, and the charts in pixels.

  function chart(title, values, steps, { level, levelName, marked = [], joined = true }) {
    const highest = Math.max(...values.filter(Number.isFinite), 1.3 * (level ?? 0), 0.1);
    const unit = 10 ** Math.floor(Math.log10(highest)), top = unit * Math.ceil(highest / unit);
    const at = (k, v) => [30 + (280 * k) / steps, 128 - (100 * v) / top];
    const points = values.flatMap((v, k) => (v === undefined ? [] : [at(k, v)]));
    return [
      label([2, 14], title, "title"),
      line([at(0, top), at(0, 0), at(steps, 0)], "axis"),
      ...[0, top].map((v) => label([25, at(0, v)[1] + 4], +v.toPrecision(2), "end")),
      ...[0, steps].map((k) => label([at(k, 0)[0], 143], k, "middle")),
      label([170, 143], "iteration k", "middle"),
      levelName ? line([at(0, level), at(steps, level)], "level") : "",
      levelName ? label([318, 14], `– – ${levelName}`, "end") : "",
      joined ? line(points, "run") : "",
      dots(points, "run values"),
      dots(marked.map((k) => at(k, values[k])), "rises"),
    ].join("");
  }

  function charts({ method, steps }, run) {
    const title = run.lifted ? "Distance from (x, y) to (x*, Ax*)" : "Distance to the solution x*";
    const marked = method === "yu" ? [] : rises(run.distances); // Yu promises no descent
    const progress = run.solution
      ? chart(title, run.distances, steps, { marked })
      : chart("Distance from Ax to Q", run.residuals, steps,
        { level: run.leastResidual, levelName: "least possible" });
    const [name, level, levelName] = run.lifted
      ? ["Li’s optimal length γ*", 0.5, "lower bound 1/2"]
      : ["Step τ, times ‖A‖²", 2, "CQ’s limit"];
    return [progress, chart(name, run.lengths, steps, { level, levelName, joined: false })];
  }

  function skeleton({ methods, radius, view: [width, height] }, id) {
    const choices = Object.values(methods).map(({ method, label, color }) =>
      `<label style="--hue: ${color}"><input type="radio" name="method-${id}" value="${method}">
      ${label}</label>`);
    const scale = 180 / width;
    return `<div class="methods" role="radiogroup" aria-label="Method">${choices.join("")}</div>
      <div class="slider"><label for="value-${id}"></label>
        <div class="track"><input id="value-${id}" type="range" min="0.05" step="0.05">
        <span class="limit"></span></div></div>
      <div class="panels">
        <svg class="plane" viewBox="-180 ${-scale * height} 360 ${2 * scale * height}"
          role="group" aria-label="The plane of x"><g class="world" transform="scale(${scale} ${-scale})">
          ${handle("C", "The set C", `<circle class="set" r="${radius}"/>`)}
          ${handle("Q", "The set Q", `<circle class="grip" r="0.6"/><polygon class="set"/>`)}
          <g class="drawn"></g>
          ${handle("start", "The start", `<circle class="grip" r="0.5"/><circle class="set" r="0.14"/>`)}
          </g><g class="names"></g></svg>
        <div><svg class="chart" viewBox="0 0 320 154" role="img"></svg>
        <svg class="chart" viewBox="0 0 320 154" role="img"></svg></div></div>
      <p class="verdict" role="status"></p>
      <div class="actions"><span>Drag the start, C or Q. Or reach one with Tab, and use the arrow keys.</span>
        <button type="button" name="apart">Pull the sets apart</button>
        <button type="button" name="reset">Reset</button></div>`;
  }

  function draw(root, scene) {
    const one = (selector) => root.querySelector(selector);
    const run = runOf(scene), { control, value, limit, most, color } = scene.methods[scene.method];
    root.style.setProperty("--hue", color);
    root.style.setProperty("--limit", (limit - 0.05) / (most - 0.05));
    root.classList.toggle("past", value >= limit);
    one(`[value=${scene.method}]`).checked = true;
    Object.assign(one("[type=range]"), { max: most, value });
    one(".slider label").innerHTML = `${control} = <b>${value.toFixed(2)}</b>`;
    one(".limit").textContent = scene.method === "yu" ? "limit 4 (Yu asks for 2)" : `limit ${limit}`;

    for (const key of ["C", "Q", "start"]) {
      one(`[data-drag=${key}]`).setAttribute("transform", `translate(${scene[key]})`);
    }
    one("polygon").setAttribute("points", run.corners.map((p) => minus(p, scene.Q)).join(" "));
    one(".drawn").innerHTML = line(run.path, "run") + dots(run.path, "run values") +
      `<circle class="best" r="0.11" cx="${run.best[0]}" cy="${run.best[1]}"/>`;
    const room = minus(scene.view, [0.65, 0.2]); // names stay inside the picture
    const name = (point, shift, text, kind = "") => {
      const [x, y] = move(point, 1, shift).map((v, i) =>
        (clamp(v, -room[i], room[i]) * 180) / scene.view[0]);
      return label([x, 5 - y], text, `middle ${kind}`);
    };
    one(".names").innerHTML = name(scene.C, [-1.75, -0.5], "C", "C") +
      name(scene.Q, [0.95, -0.45], "Ax ∈ Q", "Q") + name(scene.start, [-0.6, 0], "start") +
      (run.solution ? name(run.best, [0.15, 0.36], "x*") : "");

    charts(scene, run).forEach((picture, i) => {
      const svg = root.querySelectorAll(".chart")[i];
      svg.innerHTML = picture;
      svg.setAttribute("aria-label", `${svg.firstChild.textContent}, at each iteration`);
    });
    one(".verdict").textContent = verdict(scene, run);
  }

  // ---- The controls.

  function mount(root, id) {
    let scene = JSON.parse(root.dataset.scene);
    root.innerHTML = skeleton(scene, id);
    const change = (changes) => draw(root, Object.assign(scene, changes));
    const place = (key, point) =>
      change({ [key]: point.map((v, i) => clamp(v, 0.2 - scene.view[i], scene.view[i] - 0.2)) });

    on(root, "[type=radio]", "change", (_, radio) => change({ method: radio.value }));
    on(root, "[type=range]", "input", (_, slider) => {
      scene.methods[scene.method].value = slider.valueAsNumber;
      change({});
    });
    on(root, "[name=apart]", "click", () => change({ C: [-1.2, -0.2], Q: [2.7, -0.9] }));
    on(root, "[name=reset]", "click", () =>
      change({ ...JSON.parse(root.dataset.scene), method: scene.method }));
    drag(root, (key) => scene[key], place);

    change({});
    root.hidden = false;
  }

  document.querySelectorAll(".sfp-playground").forEach(mount);
})();
