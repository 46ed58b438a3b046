// Shows the steps that sinrviz has packed into this page. It draws and words nothing itself.
const part = (id) => document.getElementById(id);
const bytes = Uint8Array.from(atob(part("data").textContent), (letter) => letter.charCodeAt(0));
const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
const { ids, fps, opening, steps, timelines, pieces } = await new Response(unpacked).json();
const narrow = matchMedia("(max-width: 600px)");
const last = steps.length - 1;
const joined = (numbers) => numbers.map((number) => pieces[number]).join("");
const pictureOf = (step) => step.pictures[+narrow.matches];
const percent = (share) => `${100 * share}%`;
let at = opening, node = -1, timer = 0;

function show() {
  const step = steps[at], picture = pictureOf(step);
  const svg = new DOMParser().parseFromString(joined(picture.svg), "image/svg+xml").documentElement;
  svg.querySelector("title")?.remove();
  part("frame").replaceChildren(svg);
  part("network").style.setProperty("--shape", svg.viewBox.baseVal.width / svg.viewBox.baseVal.height);
  part("playhead").style.left = percent(picture.playhead);
  part("sentence").textContent = step.sentence;
  part("count").textContent = `Step ${at + 1} of ${steps.length}`;
  part("slider").value = at + 1;
  part("node").selectedIndex = node + 1;
  // The inspector's HTML, in which users' text is already escaped.
  part("report").innerHTML = node < 0 ? "" : joined(step.reports[node]);
  part("ring").hidden = node < 0;
  if (node >= 0) {
    const [x, y] = JSON.parse(pieces[picture.places])[node];
    Object.assign(part("ring").style, { left: percent(x), top: percent(y) });
  }
}

function layOut() {
  part("timeline").src = `data:image/svg+xml,${encodeURIComponent(pieces[timelines[+narrow.matches]])}`;
  show();
}

function pause() {
  clearInterval(timer);
  timer = 0;
  part("play").textContent = "Play";
  part("sentence").setAttribute("aria-live", "polite");
}

function go(step, chosen = node) {
  pause();
  [at, node] = [Math.max(0, Math.min(step, last)), chosen];
  show();
  const address = new URLSearchParams({ step: at + 1, ...(node >= 0 && { node: ids[node] }) });
  try {
    history.replaceState(null, "", `#${address}`);
  } catch {
    // Safari refuses when a held key asks too often. The next step catches up.
  }
}

function play() {
  if (timer) return go(at);
  go(at === last ? 0 : at);
  part("play").textContent = "Pause";
  part("sentence").setAttribute("aria-live", "off");
  timer = setInterval(() => (++at >= last ? go(last) : show()), 1000 / fps);
}

const stepAt = (slot) => Math.max(steps.findLastIndex((step) => BigInt(step.slot) <= BigInt(slot)), 0);

function follow() {
  const address = new URLSearchParams(location.hash.slice(1));
  const [step, slot] = ["step", "slot"].map((key) => address.get(key)?.match(/^\d+$/)?.[0]);
  pause();
  at = step ? Math.max(0, Math.min(step - 1, last)) : slot ? stepAt(slot) : opening;
  node = ids.indexOf(address.get("node"));
  layOut();
}

function nearest(distances, within = Infinity) {
  const least = Math.min(...distances);
  return least <= within ? distances.indexOf(least) : -1;
}

const moves = {
  first: () => go(0), back: () => go(at - 1), play, next: () => go(at + 1), last: () => go(last),
};
const keys = {
  Home: moves.first, ArrowLeft: moves.back, PageUp: moves.back, " ": play,
  End: moves.last, ArrowRight: moves.next, PageDown: moves.next, Escape: () => go(at, -1),
};
for (const [id, move] of Object.entries(moves)) part(id).onclick = move;
onkeydown = (event) => {
  const isControls = event.key === " " && event.target.matches("button, select");
  if (!keys[event.key] || isControls || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  keys[event.key]();
};
part("network").onclick = (event) => {
  const box = part("network").getBoundingClientRect();
  const places = JSON.parse(pieces[pictureOf(steps[at]).places]);
  const away = ([x, y]) =>
    Math.hypot(box.left + x * box.width - event.clientX, box.top + y * box.height - event.clientY);
  go(at, nearest(places.map(away), 28));
};
part("time").onclick = (event) => {
  const box = part("time").getBoundingClientRect(), share = (event.clientX - box.left) / box.width;
  go(nearest(steps.map((step) => Math.abs(pictureOf(step).playhead - share))));
};
part("report").onclick = (event) => {
  const [kind, value] = event.target.closest("a")?.getAttribute("href").split(":") ?? [];
  if (!kind) return;
  event.preventDefault();
  if (kind === "slot") go(stepAt(value));
  if (kind === "node") go(at, +value);
  // The link is gone, and the keyboard must not lose its place.
  part("node").focus({ preventScroll: true });
};
part("node").append(...ids.map((id) => new Option(id)));
part("node").onchange = () => go(at, part("node").selectedIndex - 1);
part("slider").max = steps.length;
part("slider").oninput = () => go(part("slider").value - 1);
narrow.onchange = layOut;
onhashchange = follow;
follow();
