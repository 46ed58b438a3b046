// Shows the steps that sinrviz has packed into this page. It draws nothing itself.
const part = (id) => document.getElementById(id);
const bytes = Uint8Array.from(atob(part("data").textContent), (letter) => letter.charCodeAt(0));
const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
const { ids, fps, opening, steps, timelines, pieces } = await new Response(unpacked).json();
const narrow = matchMedia("(max-width: 600px)");
const last = steps.length - 1;
const joined = (numbers) => numbers.map((number) => pieces[number]).join("");
const pictureOf = (step) => step.pictures[+narrow.matches];
const percent = (share) => `${100 * share}%`;
const grouped = (slot) => BigInt(slot).toLocaleString("en-US");
// A bookmark's step brings the node to explain.
const isTour = "chosen" in steps[0];
let at = opening, node = -1, timer = 0, shownReport = "", shownChart = "", addressTime = 0;

function show(notice = "") {
  const step = steps[at], picture = pictureOf(step), timeline = timelines[+narrow.matches];
  const svg = new DOMParser().parseFromString(joined(picture.svg), "image/svg+xml").documentElement;
  part("frame").replaceChildren(svg);
  part("network").style.setProperty("--shape", svg.viewBox.baseVal.width / svg.viewBox.baseVal.height);
  part("playhead").style.left = percent(picture.playhead);
  part("notice").textContent = notice;
  part("sentence").textContent = step.sentences?.[node] ?? step.sentence;
  part("slot").textContent = isTour && step.slot ? `Slot ${grouped(step.slot)} ·` : "";
  part("count").textContent = `Step ${at + 1} of ${steps.length}`;
  part("slider").value = at + 1;
  part("node").selectedIndex = node + 1;
  part("help").hidden = node >= 0;
  // Users' text is already escaped in this HTML.
  const report = node < 0 ? "" : joined(step.reports[node]);
  if (report !== shownReport) part("report").innerHTML = shownReport = report;
  const [x, y] = JSON.parse(pieces[picture.places])[node] ?? [-1, -1];
  part("ring").hidden = Math.min(x, y) < 0 || Math.max(x, y) > 1;
  Object.assign(part("ring").style, { left: percent(x), top: percent(y) });
  // A bookmark's messages take the place of the timeline.
  part("time").hidden = !timeline;
  if (!timeline) return;
  const chart = picture.messages ?? timeline.svg, top = timeline.top + timeline.nodes.indexOf(node) * timeline.rowHeight;
  if (chart !== shownChart) part("timeline").src = `data:image/svg+xml,${encodeURIComponent((shownChart = chart))}`;
  part("time").inert = Boolean(picture.messages);
  part("playhead").hidden = !step.slot || part("time").inert;
  part("row").hidden = node < 0 || part("time").inert;
  Object.assign(part("row").style, { top: percent(top), height: percent(timeline.rowHeight) });
}

const addressOf = (place, chosen) => `#${new URLSearchParams({ ...place, ...(chosen >= 0 && { node: ids[chosen] }) })}`;

function writeAddress() {
  addressTime = performance.now();
  try {
    history.replaceState(null, "", addressOf({ step: at + 1 }, node));
  } catch {
    // Safari refuses when a held key asks too often. The next step catches up.
  }
}

function pause() {
  if (!timer) return;
  clearInterval(timer);
  timer = 0;
  part("play").textContent = "Play";
  part("sentence").setAttribute("aria-live", "polite");
}

function moveTo(step, chosen) {
  const before = at;
  at = Math.max(0, Math.min(step, last));
  node = chosen ?? (isTour && at !== before ? steps[at].chosen : node);
}

function go(step, chosen) {
  pause();
  moveTo(step, chosen);
  show();
  writeAddress();
}

function advance() {
  if (at + 1 >= last) return go(last);
  moveTo(at + 1);
  show();
  // Browsers refuse more than some ten changes of the address a second.
  if (performance.now() - addressTime > 120) writeAddress();
}

function play() {
  if (timer) return go(at);
  go(at === last ? 0 : at);
  part("play").textContent = "Pause";
  part("sentence").setAttribute("aria-live", "off");
  timer = setInterval(advance, 1000 / fps / part("speed").value);
}

// The latest step up to a slot, or else the earliest. Bookmarks may come in any order.
function stepAt(slot) {
  const timed = [at, ...steps.keys()].filter((step) => steps[step].slot);
  timed.sort((a, b) => Number(BigInt(steps[b].slot) - BigInt(steps[a].slot)));
  return timed.find((step) => BigInt(steps[step].slot) <= BigInt(slot)) ?? timed.at(-1) ?? at;
}

function follow() {
  const address = new URLSearchParams(location.hash.slice(1)), id = address.get("node");
  const [step, slot] = ["step", "slot"].map((key) => address.get(key)?.match(/^\d+$/)?.[0]);
  pause();
  moveTo(step ? step - 1 : slot ? stepAt(slot) : opening);
  node = id === null ? steps[at].chosen ?? -1 : ids.indexOf(id);
  const shown = steps[at].slot, lacking = [];
  if (step ? +step !== at + 1 : address.has("step")) lacking.push(`step ${address.get("step")}`);
  if (!step && address.has("slot") && !(slot && shown && BigInt(slot) === BigInt(shown)))
    lacking.push(`step for slot ${slot ? grouped(slot) : address.get("slot")}`);
  const instead = lacking.length ? `, so it shows ${shown ? `slot ${grouped(shown)}` : `step ${at + 1}`}` : "";
  if (id !== null && node < 0) lacking.push(`node ${id}`);
  show(lacking.length ? `This page has no ${lacking.join(" and no ")}${instead}.` : "");
}

function nearest(distances, within = Infinity) {
  const least = Math.min(...distances);
  return least <= within && least < Infinity ? distances.indexOf(least) : -1;
}

// On a small screen the report lies below the picture, where the control bar may cover it.
function revealReport() {
  const { top, bottom } = part("report").getBoundingClientRect();
  const isHidden = top < 0 || Math.min(top + 250, bottom) > part("controls").getBoundingClientRect().top;
  if (node >= 0 && isHidden) part("report").scrollIntoView();
}

function choose(chosen) {
  go(at, chosen);
  part("report").parentElement.scrollTop = 0;
  revealReport();
}

const moves = {
  first: () => go(0), back: () => go(at - 1), play, next: () => go(at + 1), last: () => go(last),
};
const keys = {
  Home: moves.first, ArrowLeft: moves.back, PageUp: moves.back, " ": play,
  End: moves.last, ArrowRight: moves.next, PageDown: moves.next, Escape: () => go(at, -1),
};
for (const [id, move] of Object.entries(moves)) {
  part(id).onclick = (event) => {
    // A button that kept the focus after a click of the mouse would take Space for itself.
    if (event.detail) part(id).blur();
    move();
  };
}
onkeydown = (event) => {
  const isButtons = event.key === " " && event.target.matches("button");
  if (!keys[event.key] || isButtons || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  keys[event.key]();
};
part("network").onclick = (event) => {
  const box = part("network").getBoundingClientRect();
  const places = JSON.parse(pieces[pictureOf(steps[at]).places]);
  const away = ([x, y]) =>
    Math.hypot(box.left + x * box.width - event.clientX, box.top + y * box.height - event.clientY);
  choose(nearest(places.map(away), 28));
};
part("time").onclick = (event) => {
  const box = part("time").getBoundingClientRect(), { nodes, named, right, top, rowHeight } = timelines[+narrow.matches];
  const across = (event.clientX - box.left) / box.width, down = (event.clientY - box.top) / box.height;
  const row = (down - top) / rowHeight - 0.5;
  if (across < right && row > -1 && row < nodes.length) {
    return choose(nodes[named[nearest(named.map((other) => Math.abs(other - row)))]]);
  }
  go(nearest(steps.map((step) => (step.slot ? Math.abs(pictureOf(step).playhead - across) : Infinity))));
};
// Play would replace the link before the button is released.
part("report").onpointerdown = (event) => timer && event.target.closest("a") && go(at);
part("report").onclick = (event) => {
  const [kind, value] = event.target.closest("a")?.getAttribute("href").split(":") ?? [];
  if (!kind) return;
  event.preventDefault();
  // A new entry in the history lets Back undo the link.
  const address = kind === "slot" ? addressOf({ slot: value }, node) : addressOf({ step: at + 1 }, +value);
  if (address !== location.hash) history.pushState(null, "", address);
  follow();
  // The link is gone, and the keyboard must not lose its place.
  part("node").focus({ preventScroll: true });
  if (kind === "node") choose(node);
};
part("node").append(...ids.map((id) => new Option(id)));
part("node").onchange = () => choose(part("node").selectedIndex - 1);
part("speed").onchange = () => timer && (pause(), play());
part("slider").max = steps.length;
part("slider").oninput = () => go(part("slider").value - 1);
narrow.onchange = () => show();
onhashchange = follow;
follow();
