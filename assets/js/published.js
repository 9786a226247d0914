// Plays a page of assets/templates/published.html: its sliders choose among the recorded frames.

import { isDark, pause } from "./dom.js";
import { saveBlob } from "./exports.js";
import { inflated, ReplayedPlot } from "./replay.js";
import { prepare } from "./scene.js";

const REST_MS = 100;
const one = (selector, within = document) => within.querySelector(selector);
const fail = (error) => {
  const words = "This page could not be played. It needs a browser from 2023 or later, and all of its files.";
  one(".results").prepend(Object.assign(document.createElement("p"), { className: "notice error", textContent: words }));
  document.body.dataset.state = "failed";
  console.error(error);
};

async function readRecording() {
  const [texts, recording] = JSON.parse(await inflated(one("#recording").textContent));
  const resolved = (value) => {
    if (Array.isArray(value)) return value.map(resolved);
    if (value === null || typeof value !== "object") return value;
    if ("$" in value) return texts[value.$];
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolved(each)]));
  };
  return resolved(recording);
}

function play({ sliders, settings, guide, outcomes, moved, dark }) {
  const controls = sliders.map(({ name }) => one(`[data-param="${name}"]`));
  const app = one("#open-in-app").href.split("?")[0];
  const recolour = (text) => (isDark() ? text.replace(/#[0-9a-f]{6}/g, (colour) => dark[colour] ?? colour) : text);
  const cards = [...document.querySelectorAll("[data-card]")].map((element) => ({
    element,
    key: element.dataset.card,
    plot: new ReplayedPlot(one(".plot", element), recolour),
  }));
  const written = new Map();
  let moves = 0;
  let [setting, stops, untouched] = [settings[0], [...settings[0].start], true];

  function write(element, html) {
    if (written.get(element) !== html) element.innerHTML = html;
    written.set(element, html);
  }

  // Until a slider moves, this is the study as it was published, even if that lies between two frames.
  const values = () => (untouched ? [] : sliders.map(({ name, values, texts }, at) => [name, values[stops[at]], texts[stops[at]]]));

  function showSliders() {
    sliders.forEach(({ labels }, at) => {
      const slider = one("[type=range]", controls[at]), text = labels[stops[at]];
      slider.value = stops[at];
      slider.style.setProperty("--share", stops[at] / (labels.length - 1));
      slider.setAttribute("aria-valuetext", `${text} ${one(".unit", controls[at]).textContent}`.trim());
      one("[type=text]", controls[at]).value = text;
    });
    const [query, ...tables] = setting.query.split("#");
    const keys = new URLSearchParams(query);
    for (const [name, , text] of values()) keys.set(name, text);
    one("#open-in-app").href = [`${app}?${keys}`, ...tables].join("#");
  }

  const frameAt = (where) => setting.frames[where.reduce((position, stop, at) => position * sliders[at].values.length + stop, 0)];

  // While the sliders rest, the scenes one stop away are made ready.
  async function lookAhead(shown) {
    const next = stops.flatMap((stop, at) =>
      [stop + 1, stop - 1].filter((each) => each in sliders[at].values).map((each) => stops.map((own, axis) => (axis === at ? each : own))),
    );
    for (const { cards } of next.map(frameAt)) {
      await pause(REST_MS);
      if (shown !== moves) return;
      const { content } = Object.assign(document.createElement("template"), { innerHTML: cards.scene?.text.join("") ?? "" });
      const scene = one("miescope-scene", content);
      if (scene) await prepare(JSON.parse(scene.dataset.scene));
    }
  }

  function show() {
    const frame = frameAt(stops);
    lookAhead(++moves);
    // A refused study leaves the last pictures up, marked as stale.
    const refused = !Object.keys(frame.cards).length && written.size > 0;
    const drawing = [];
    for (const { element, key, plot } of refused ? [] : cards) {
      const card = frame.cards[key];
      element.classList.toggle("hidden", !card);
      if (!card) continue;
      element.classList.toggle("bare", !card.document);
      write(one(".card-text", element), card.text.join(""));
      if (card.document) drawing.push(plot.show(card));
    }
    one(".results").classList.toggle("stale", refused);
    if (!refused) write(one(".headline"), frame.headline);
    write(one(".remarks"), frame.notices);
    showSliders();
    if (!drawing.some(Boolean) && document.body.dataset.state === "ready") return;
    document.body.dataset.state = "working";
    Promise.all(cards.map(({ plot }) => plot.building)).then(() => (document.body.dataset.state = "ready"), fail);
  }

  function moveTo(numbers) {
    sliders.forEach(({ name, values }, at) => {
      if (!Number.isFinite(numbers[name])) return;
      const misses = values.map((value) => Math.abs(value - numbers[name]));
      [stops[at], untouched] = [misses.indexOf(Math.min(...misses)), false];
    });
    show();
  }

  const actions = {
    predict({ choice }) {
      setting = settings[1];
      stops = stops.map((stop, at) => (moved.includes(sliders[at].name) ? setting.start[at] : stop));
      one(".guide").innerHTML = outcomes[choice];
      one("#guide-outcome").focus({ preventScroll: true });
      show();
    },
    reset() {
      [setting, stops, untouched] = [settings[0], [...settings[0].start], true];
      one(".guide").innerHTML = guide;
      one("#guide-title").focus({ preventScroll: true });
      show();
    },
    tour: ({ step }) => one(`[data-way="${step}"]`).click(),
    save() {
      const params = { ...setting.study.params, ...Object.fromEntries(values()) };
      const file = new Blob([JSON.stringify({ ...setting.study, params }, null, 1)], { type: "application/json" });
      saveBlob(`miescope-${setting.study.lab}-study.json`, file);
    },
  };

  controls.forEach((control, at) => {
    const { name, values, scale } = sliders[at];
    one("[type=range]", control).addEventListener("input", ({ target }) => moveTo({ [name]: values[target.value] }));
    one("[type=text]", control).addEventListener("change", ({ target }) =>
      moveTo({ [name]: parseFloat(target.value.replace(",", ".").replace("−", "-")) / scale }),
    );
  });
  document.addEventListener("miescope-edit", ({ detail }) => moveTo(detail.values));
  document.addEventListener("click", ({ target }) => {
    const { dataset } = target.closest("[data-action]") ?? {};
    actions[dataset?.action]?.(dataset);
  });
  document.addEventListener("themechange", () => {
    for (const { plot } of cards) plot.forget();
    show();
  });
  // On a phone the sliders are docked over the page's foot.
  if (controls.length) {
    new ResizeObserver(([{ target }]) => document.body.style.setProperty("--dock", `${target.offsetHeight}px`)).observe(one(".keys"));
  }
  show();
}

readRecording().then(play).catch(fail);
