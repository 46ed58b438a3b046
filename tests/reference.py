"""A plain simulator to check the engine against: every slot, every repeat, the formula as written.

It shares only the protocols with the product. The random stream is written again from its
description in docs/formats.md.
"""

import math
from hashlib import blake2b

from sinrviz.engine.constants import Known, parameter_bounds
from sinrviz.engine.protocol import attach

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


class Sending:
    def __init__(self, key, lane, start, stride, message, p, power):
        self.start, self.message, self.power = start, message, power
        self.slots = (start + stride * t for t in ticks(derive(derive(key, lane), start), p))
        self.next = next(self.slots)


class Reference:
    def __init__(self, run, protocol):
        self.network, self.protocol, self.seed = run.network, protocol, run.settings.seed
        self.nodes, self.model = run.network.nodes, run.network.model
        self.known = Known({**parameter_bounds(run.network), **run.constants})
        self.silence = protocol.silence_after(self.known)
        powers = [p for node in self.nodes for p in (node.power, *node.varied_powers)]
        self.floor = 1e-6 * self.reach(min(powers, default=1))
        self.instances, self.woke, self.sending, self.timers, self.heard = {}, {}, {}, {}, {}
        self.changes, self.notes, self.transmissions, self.receptions = [], [], [], []
        for slot in range(run.end):
            self.now = self.slot = slot
            self.wake_and_sleep()
            for node, owner, timer in sorted(self.timers.pop(slot, []), key=lambda t: t[0]):
                if timer.action and self.instances.get(node) is owner:
                    timer.action()
            self.report_silences()
            self.transmit()

    def reach(self, power):
        model = self.model
        ratio = power / (model.delta * model.noise.max * model.beta.max)
        return min(ratio ** (1 / model.alpha.min), ratio ** (1 / model.alpha.max))

    def distance(self, v, w):
        return math.hypot(self.nodes[v].x - self.nodes[w].x, self.nodes[v].y - self.nodes[w].y)

    def wake_and_sleep(self):
        for v, node in enumerate(self.nodes):
            if any(sleep == self.slot for _, sleep in node.awake):
                del self.instances[v]
                self.sending = {k: s for k, s in self.sending.items() if k[0] != v}
                self.heard = {k: s for k, s in self.heard.items() if k[0] != v}
                self.enter(v, "asleep", "its schedule says so")
        for v, node in enumerate(self.nodes):
            if any(wake == self.slot for wake, _ in node.awake):
                self.woke[v] = self.slot
                self.instances[v] = attach(self.protocol, self, v, node.id, node.power, self.known)
                self.instances[v].__init__()
                self.instances[v].on_wake()

    def report_silences(self):
        if self.silence:
            for w, v in sorted(k for k, s in self.heard.items() if self.slot - s > self.silence):
                del self.heard[w, v]
                self.instances[w].on_silence(self.nodes[v].id)

    def power_now(self, v, sending):
        node, age = self.nodes[v], self.slot - sending.start
        if sending.power is not None:
            return sending.power
        if node.levels:
            draw = derive(derive(root_key(self.seed, node.id), -1), age % 65536)
            return node.levels[(draw >> 1) % len(node.levels)]
        steps = [power for power, slots in node.pattern for _ in range(slots)]
        return steps[age % len(steps)]

    def transmit(self):
        senders = {}
        for (v, _), sending in self.sending.items():
            if sending.next == self.slot:
                sending.next = next(sending.slots)
                if power := self.power_now(v, sending):
                    senders[v] = power, sending.message
        self.now = self.slot + 1
        for v, (power, message) in sorted(senders.items()):
            self.transmissions.append((self.slot, v, power))
            for w in sorted(self.instances):
                if w == v or self.distance(v, w) > self.reach(power):
                    continue
                arriving = {
                    u: p / max(self.distance(u, w), self.floor) ** self.model.alpha.actual
                    for u, (p, _) in senders.items()
                }
                sinr = arriving.pop(v) / (sum(arriving.values()) + self.model.noise.actual)
                decoded = sinr >= self.model.beta.actual and w not in senders
                self.receptions.append((self.slot, v, w, decoded, sinr))
                if decoded:
                    self.heard[w, v] = self.slot
                    self.instances[w].on_receive(self.nodes[v].id, message)

    def send(self, node, lane, message, p, power, vary):
        plan, start = self.nodes[node], self.now
        while (start - self.woke[node]) % self.protocol.lanes != lane:
            start += 1
        power = None if vary and plan.varies else power or plan.power
        key = root_key(self.seed, plan.id)
        self.sending[node, lane] = Sending(key, lane, start, self.protocol.lanes, message, p, power)

    def stop_sending(self, node, lane):
        self.sending.pop((node, lane), None)

    def set_timer(self, node, slot, timer):
        self.timers.setdefault(slot, []).append((node, self.instances[node], timer))

    def enter(self, node, state, why):
        self.changes.append((self.slot, node, state, why))

    def note(self, node, kind, text):
        self.notes.append((self.slot, node, kind, text))

    def watch(self, node, name, key, value):
        pass

    def private_seed(self, node):
        return root_key(self.seed, self.nodes[node].id) << 64 | self.woke[node]
