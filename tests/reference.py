"""A plain simulator to check the engine against: every slot, every repeat, the formula as written.

It shares only the protocols with the product. The random stream is written again from its
description in docs/formats.md. Unaligned slots are simulated in small steps of time, so every phase
must be a multiple of one step. Walls are crossed by paths that are really nudged aside, in exact
fractions.
"""

import math
from fractions import Fraction
from hashlib import blake2b
from itertools import pairwise
from types import SimpleNamespace

from sinrviz.engine.authoring.constants import Known, parameter_bounds
from sinrviz.engine.authoring.protocol import attach

STEPS = 8
MASK = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15


def mix(z):
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
    return z ^ z >> 31


def derive(key, number):
    return mix((key + (number + 1) * GOLDEN) & MASK)


def root_key(seed, id_):
    return int.from_bytes(blake2b(f"{seed}:{id_}".encode(), digest_size=8).digest(), "little")


def ticks(key, p):
    """The tosses of a span that come up heads, in order."""
    length = 1
    while length * p < 4:
        length *= 2
    for block in range(2**62):
        state, tick = derive(key, block), -1
        while True:
            state = (state + GOLDEN) & MASK
            uniform = ((mix(state) >> 11) + 1) / 2**53
            tick += 1 + (int(math.log(uniform) / math.log1p(-p)) if p < 1 else 0)
            if tick >= length:
                break
            yield block * length + tick


def fading(seed, sender, receiver, slot):
    draw = derive(mix(derive(root_key(seed, sender), -2) ^ root_key(seed, receiver)), slot)
    return -math.log(((draw >> 12) + 0.5) / 2**52)


def shadowing_db(model, a, b):
    pair = sum(root_key(f"shadowing:{model.shadowing_seed}", id_) for id_ in (a, b)) & MASK
    size, turn = ((mix(key) >> 11) / 2**53 for key in (pair, pair ^ MASK))
    deviate = math.sqrt(-2 * math.log(1 - size)) * math.cos(2 * math.pi * turn)
    return model.shadowing_db * max(-3, min(deviate, 3))


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def walls_db(walls, start, end):
    a, b = (tuple(map(Fraction, point)) for point in (start, end))
    sums = []
    for nudge in (Fraction(1, 10**40), Fraction(-1, 10**40)):
        c, d = ((x - nudge * (b[1] - a[1]), y + nudge * (b[0] - a[0])) for x, y in (a, b))
        sums.append(0)
        for wall in walls:
            for p, q in pairwise(tuple(map(Fraction, point)) for point in wall.points):
                if turn(p, q, a) * turn(p, q, b) < 0 and turn(c, d, p) * turn(c, d, q) < 0:
                    sums[-1] += wall.loss_db
    return min(sums)


class Sending:
    def __init__(self, key, lane, start, stride, message, p, power):
        self.start, self.message, self.power = start, message, power
        self.slots = (start + stride * t for t in ticks(derive(derive(key, lane), start), p))
        self.next = next(self.slots)


class Reference:
    """`keep_alive_from` is the slot in which a what-if switches keep-alives on."""

    def __init__(self, run, protocol, keep_alive_from=None):
        self.network, self.protocol, self.seed = (
            run.network.with_what_ifs_applied,
            protocol,
            run.settings.seed,
        )
        self.nodes, self.model = self.network.nodes, run.network.model
        self.known = Known({**parameter_bounds(run.network), **run.constants})
        powers = [p for node in self.nodes for p in (node.power, *node.varied_powers)]
        self.floor = 1e-6 * self.reach(min(powers, default=1))
        self.lag = int(self.model.clocks == "unaligned")
        self.offset = [int(node.phase * STEPS) if self.lag else 0 for node in self.nodes]
        self.still = [{"x": node.x, "y": node.y, "power": node.power} for node in self.nodes]
        self.stills, self.packets, self.distances = {}, {}, {}
        self.instances, self.woke, self.sending, self.timers, self.heard = {}, {}, {}, {}, {}
        self.changes, self.notes, self.transmissions, self.receptions = [], [], [], []
        self.single, self.windows, self.readings = {}, [], []
        self.change_causes, self.note_causes, self.collisions = [], [], []
        self.gains = self.network.gains and {(v, w): db for v, w, db in self.network.gains}
        for slot in range(run.end):
            self.now = self.slot = slot
            self.cause = ("sleep",)
            self.sleep()
            self.cause = ("other",)
            self.change()
            if slot == keep_alive_from:
                vars(self.known)["keep_alive"] = True
                self.heard = dict.fromkeys(self.heard, slot - 1)
                for v in sorted(self.instances):
                    self.instances[v].on_schedule_begins()
            self.cause = ("wake",)
            self.wake()
            for node, owner, timer, set_at in sorted(self.timers.pop(slot, []), key=lambda t: t[0]):
                if timer.action and self.instances.get(node) is owner:
                    self.cause = "timer", set_at
                    timer.action()
            self.cause = ("other",)
            for v in sorted(self.instances) if protocol.acts_each_slot else ():
                self.instances[v].on_slot()
            self.report_silences()
            self.put_on_air()
            self.now = slot + 1
            decoded = self.judge(slot - self.lag)
            for v, w, message, signal, sinr in decoded:
                if w in self.instances:
                    self.heard[w, v] = slot
                    self.measured = SimpleNamespace(signal=signal, sinr=sinr)
                    self.cause = "message", self.nodes[v].id, str(message), slot - self.lag
                    self.instances[w].on_receive(self.nodes[v].id, message)
            self.cause = ("other",)
            for v in self.senders(slot - self.lag) if protocol.gets_feedback else ():
                if v in self.instances and self.woke[v] <= slot - self.lag:
                    self.instances[v].on_sent(
                        tuple(self.nodes[r[1]].id for r in decoded if r[0] == v)
                    )
            self.listen(slot - self.lag)
        if self.lag:
            self.judge(run.end - 1)
        self.receptions.sort()

    def reach(self, power):
        model = self.model
        ratio = power / (model.delta * model.noise.max * model.beta.max)
        return min(ratio ** (1 / model.alpha.min), ratio ** (1 / model.alpha.max))

    def distance(self, slot, v, w):
        if (key := (id(self.stills[slot]), v, w)) not in self.distances:
            self.distances[key] = self.effective_distance(slot, v, w)
        return self.distances[key]

    def effective_distance(self, slot, v, w):
        """The distance in the open plane that has the pair's gain."""
        a, b = ((self.stills[slot][u]["x"], self.stills[slot][u]["y"]) for u in (v, w))
        ids, alpha = (self.nodes[v].id, self.nodes[w].id), self.model.alpha.actual
        if self.gains and v != w:
            return 10 ** (-self.gains.get(ids, -math.inf) / 10 / alpha)
        loss = walls_db(self.network.walls, a, b) if self.network.walls else 0
        loss += shadowing_db(self.model, *ids) if self.model.shadowing_db else 0
        return math.dist(a, b) * 10 ** (loss / 10 / alpha)

    def sleep(self):
        for v, node in enumerate(self.nodes):
            if any(sleep == self.slot for _, sleep in node.awake):
                del self.instances[v]
                self.single.pop(v, None)
                self.windows = [window for window in self.windows if window.node != v]
                self.sending = {k: s for k, s in self.sending.items() if k[0] != v}
                self.heard = {k: s for k, s in self.heard.items() if k[0] != v}
                self.enter(v, "asleep", "its schedule says so")

    def change(self):
        earlier = self.still
        for v, node in enumerate(self.nodes):
            for change in node.changes:
                if change.slot == self.slot:
                    old, new = self.still[v], change._asdict()
                    self.still = list(self.still)
                    self.still[v] = {k: old[k] if new[k] is None else new[k] for k in old}
                    if v in self.instances and self.still[v]["power"] != old["power"]:
                        self.instances[v].power = change.power
                        self.instances[v].on_power_change()
        self.stills[self.slot] = self.still
        for v in sorted(self.instances):
            if any(earlier[v][k] != self.still[v][k] for k in "xy"):
                self.place(v)

    def place(self, v):
        if self.protocol.knows_position:
            self.instances[v].on_placed(self.still[v]["x"], self.still[v]["y"])

    def wake(self):
        for v, node in enumerate(self.nodes):
            if any(wake == self.slot for wake, _ in node.awake):
                self.woke[v], power = self.slot, self.still[v]["power"]
                self.instances[v] = attach(self.protocol, self, v, node.id, power, self.known)
                self.instances[v].__init__()
                self.place(v)
                self.instances[v].on_wake()
                if self.instances[v]._state is None:
                    self.enter(v, "awake", "woke up")

    def report_silences(self):
        if silence := self.protocol.silence_after(self.known):
            for w, v in sorted(k for k, s in self.heard.items() if self.slot - s > silence):
                del self.heard[w, v]
                self.cause = "silence", self.nodes[v].id
                self.instances[w].on_silence(self.nodes[v].id)

    def power_now(self, v, sending):
        node, age = self.nodes[v], self.slot - sending.start
        if sending.power is None:
            return self.still[v]["power"]
        if sending.power != "varied":
            return min(sending.power, max([self.still[v]["power"], *node.varied_powers]))
        if node.levels:
            draw = derive(derive(root_key(self.seed, node.id), -1), age % 65536)
            return node.levels[(draw >> 1) % len(node.levels)]
        steps = [power for power, slots in node.pattern for _ in range(slots)]
        return steps[age % len(steps)]

    def put_on_air(self):
        due, self.single = self.single, {}
        for (v, _), sending in self.sending.items():
            if sending.next == self.slot:
                sending.next, due[v] = next(sending.slots), sending
        for v, sending in sorted(due.items()):
            if power := self.power_now(v, sending):
                self.packets.setdefault(self.slot, {})[v] = power, sending.message
                self.transmissions.append((self.slot, v, power))

    def senders(self, slot):
        return sorted(self.packets.get(slot, ()), key=lambda v: self.offset[v])

    def steps(self, v, slot):
        start = slot * STEPS + self.offset[v]
        return range(start, start + (STEPS if self.lag else 1))

    def listen(self, slot):
        for window in sorted(self.windows, key=lambda window: window.node):
            w, levels = window.node, window.levels
            if slot >= window.start and w not in self.packets.get(slot, ()):
                power = max(sum(self.arriving(slot, s, w).values()) for s in self.steps(w, slot))
                levels.append(self.model.noise.actual + power)
            if slot == window.last:
                self.windows = [other for other in self.windows if other is not window]
                reading = SimpleNamespace(
                    slots=len(levels),
                    busy=sum(level > window.threshold for level in levels),
                    mean=sum(levels) / max(len(levels), 1),
                    peak=max(levels, default=0),
                )
                self.readings.append((w, window.start, slot, *vars(reading).values()))
                window.action(reading)

    def own_slot(self, v, step):
        return (step - self.offset[v]) // STEPS

    def arriving(self, still, step, w):
        """What reaches w in one step of time, from each node that is on the air then."""
        powers = {}
        for u, node in enumerate(self.nodes):
            slot = self.own_slot(u, step)
            if u in self.packets.get(slot, ()):
                distance = max(self.distance(still, u, w), self.floor)
                powers[u] = self.packets[slot][u][0] / distance**self.model.alpha.actual
                if self.model.fading == "rayleigh":
                    powers[u] *= fading(self.seed, node.id, self.nodes[w].id, slot)
        return powers

    def judge(self, slot):
        """Record the receptions of a slot's packets, and return the decoded, earliest first."""
        found = []
        for v in self.senders(slot):
            (power, message), steps = self.packets[slot][v], self.steps(v, slot)
            for w, node in enumerate(self.nodes):
                near = self.distance(slot, v, w) <= self.reach(power) * (1 + 1e-12)
                if w == v or not (near or self.protocol.hears_all):
                    continue
                if not all(node.is_awake(self.own_slot(w, step)) for step in steps):
                    continue
                sinr, busy, disturbers = math.inf, False, {}
                for step in steps:
                    powers = self.arriving(slot, step, w)
                    signal = powers.pop(v)
                    sinr = min(sinr, signal / (sum(powers.values()) + self.model.noise.actual))
                    busy |= w in powers
                    for u in powers if self.model.interference == "collisions" else ():
                        reach = self.reach(self.packets[self.own_slot(u, step)][u][0])
                        if self.distance(slot, u, w) <= self.model.collision_range * reach * (
                            1 + 1e-12
                        ):
                            disturbers[u] = powers[u]
                dropped = (slot, self.nodes[v].id, node.id) in self.network.drops
                clear = {
                    "sinr": sinr >= self.model.beta.actual,
                    "collisions": not disturbers,
                    "none": True,
                }[self.model.interference]
                decoded = clear and not busy and not dropped
                if disturbers and not (busy or dropped):
                    self.collisions.append((slot, v, w, max(disturbers, key=disturbers.get)))
                if near or decoded:
                    self.receptions.append((slot, v, w, decoded, sinr))
                if decoded:
                    found.append((v, w, message, signal, sinr))
        return found

    def send(self, node, lane, message, p, power, vary, to, to_state, gist):
        """A gist only promises that some receptions change nothing, so all are given."""
        plan, start = self.nodes[node], self.now
        while (start - self.woke[node]) % self.protocol.lanes != lane:
            start += 1
        power = "varied" if vary and plan.varies else power
        key = root_key(self.seed, plan.id)
        self.sending[node, lane] = Sending(key, lane, start, self.protocol.lanes, message, p, power)

    def transmit(self, node, message, power):
        self.single[node] = SimpleNamespace(start=self.now, message=message, power=power)

    def sense(self, node, slots, action, threshold):
        if threshold is None:
            threshold = (1 + self.model.beta.max) * self.model.noise.max
        times = {"start": self.now, "last": self.now + slots - 1}
        self.windows.append(
            SimpleNamespace(node=node, **times, action=action, threshold=threshold, levels=[])
        )

    def reception(self, node):
        return self.measured

    def data_of(self, node):
        return self.nodes[node].data

    def is_sending(self, node, lane):
        return (node, lane) in self.sending

    def stop_sending(self, node, lane):
        self.sending.pop((node, lane), None)

    def set_timer(self, slot, node, timer, set_at):
        self.timers.setdefault(slot, []).append((node, self.instances[node], timer, self.slot))

    def enter(self, node, state, why, key=""):
        self.changes.append((self.slot, node, state, why))
        self.change_causes.append(self.cause)

    def note(self, node, kind, text):
        self.notes.append((self.slot, node, kind, text))
        self.note_causes.append(self.cause)

    def hear_afresh(self, node):
        pass

    def add_value(self, row):
        pass

    def private_seed(self, node):
        return root_key(self.seed, self.nodes[node].id) << 64 | self.woke[node]
