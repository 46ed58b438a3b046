"""The base class for algorithms. Its code runs on one node, and cannot see the whole network."""

from __future__ import annotations

import typing
from collections.abc import Callable, Mapping
from functools import cached_property
from random import Random
from typing import Any, ClassVar

from sinrviz.engine.authoring.constants import Constant, Known
from sinrviz.engine.authoring.goal import Goal
from sinrviz.engine.authoring.looks import Look
from sinrviz.engine.authoring.own_names import keep_own_names
from sinrviz.engine.authoring.pseudocode import Line
from sinrviz.engine.authoring.readings import Reading, Reception
from sinrviz.engine.authoring.timer import Timer
from sinrviz.engine.authoring.values import PLAIN_TYPES, Reason, encodable, plain
from sinrviz.phrases import shown
from sinrviz.validation import finite, slot_count


class HostInterface(typing.Protocol):
    """The simulator's methods that a node's algorithm relies on.

    Their argument `node` is always a node's index, not its id.
    """

    now: int
    slot: int

    @property
    def add_value(self) -> Callable[[tuple[Any, ...]], object]:
        """The function that records a new value of one of a node's variables.

        It takes one tuple: (node, slot, name, key, value). `key` is None, unless the variable is a
        dict and only that entry changes.
        """

    @property
    def set_timer(self) -> Callable[[int, int, Timer, int], object]:
        """A function that schedules a timer. It takes (due slot, node, timer, current slot)."""

    def send(
        self,
        node: int,
        lane: int,
        message: object,
        p: float,
        power: float | None,
        vary: bool,
        to: str | None,
        to_state: str | None,
        gist: object,
    ) -> None: ...
    def is_sending(self, node: int, lane: int) -> bool: ...
    def stop_sending(self, node: int, lane: int) -> None: ...
    def hear_afresh(self, node: int) -> None: ...
    def enter(self, node: int, state: str, why: str, key: str) -> None: ...
    def note(self, node: int, kind: str, text: str) -> None: ...
    def private_seed(self, node: int) -> int: ...

    # Only the host of a user's protocol has these.
    def transmit(self, node: int, message: object, power: float | None) -> None: ...
    def sense(
        self, node: int, slots: int, action: Callable[[Reading], object], threshold: float | None
    ) -> None: ...
    def reception(self, node: int) -> Reception: ...
    def data_of(self, node: int) -> Mapping[str, Any]: ...


class _ReceptionAttribute:
    """The descriptor that gives `self.reception`, a received message's signal and SINR.

    It is not a property, so that a user's protocol may still assign its own `self.reception`.
    """

    def __get__(self, node: Protocol | None, kind: object = None) -> Reception:
        return self if node is None else node._host.reception(node._index)  # type: ignore[return-value]


class _NodeRandom(Random):
    """A node's random generator. It uses `__slots__` to make drawing numbers faster."""

    __slots__ = ("gauss_next",)


class _LazyRandom:
    """The descriptor that creates a node's random generator, `self.random`, on first use.

    `cached_property` is not used, because its lock cannot be pickled for a worker process.
    """

    def __get__(self, node: Protocol | None, kind: object = None) -> Any:
        return self if node is None else vars(node).setdefault("random", _coins(node))


class Protocol:
    """One node's program. Extend it, and override the hooks, whose names begin with `on_`.

    `on_receive` is called when a message arrives. `on_sent` reports who decoded this node's packet.
    `on_silence` reports a neighbour that has gone quiet. Call `sense` to measure the power on the
    channel.

    A node gets a new instance each time it wakes. Each time slot runs in this order:

    - Nodes fall asleep, change power, move and wake.
    - Timers fire.
    - `on_slot` and `on_silence` are called.
    - Nodes transmit.
    - `on_receive` and `on_sent` are called.
    - The measurements from `sense` arrive.

    Example:
        class Hello(sinrviz.Protocol):
            def on_wake(self):
                self.send("hello", probability=0.1)  # in each slot from now on
                self.after(500, lambda: self.enter("done", "500 slots have passed"))
    """

    title: ClassVar[str] = ""
    #: A goal, or a built-in one's name. With None, a run is valid if it finishes.
    goal: ClassVar[Goal | str | None] = None
    #: Each state's meaning, in the order for legends. States that are not listed work too.
    states: ClassVar[Mapping[str, str]] = {}
    #: The arrows of the state diagram. Those that a run takes are drawn as well.
    transitions: ClassVar[tuple[tuple[str, str], ...]] = ()
    #: How states, notes and watched values are shown.
    looks: ClassVar[tuple[Look, ...]] = ()
    #: A built-in algorithm's lines. For a user's protocol, its source is shown.
    pseudocode: ClassVar[tuple[Line, ...]] = ()
    #: The run is over once every awake node is in one of these.
    final_states: ClassVar[tuple[str, ...]] = ("done", "colored")
    constants: ClassVar[tuple[Constant, ...]] = ()
    #: Lane k has the slots k, k + lanes, k + 2·lanes … of the node's own clock.
    lanes: ClassVar[int] = 1
    #: Whether `on_receive` gets every reception, and not only the news.
    hears_repeats: ClassVar[bool] = False
    knows_max_degree: ClassVar[bool] = True
    #: Whether `on_slot` is called, and whether `on_sent` is.
    acts_each_slot: ClassVar[bool] = False
    gets_feedback: ClassVar[bool] = False
    #: Whether a node gets every packet that reaches β, even beyond the broadcasting range.
    hears_all: ClassVar[bool] = False
    #: Whether `on_placed` tells a node where it is, which the paper's nodes do not know.
    knows_position: ClassVar[bool] = False

    id: str
    power: float
    known: Known
    #: This node's own coins, which follow from the run's seed.
    random: Random
    #: Within `on_receive`: the `signal` in watts and the `sinr` of that message.
    reception = _ReceptionAttribute()
    _host: HostInterface
    _index: int
    _state: str | None = None
    _color: int | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        keep_own_names(cls, Protocol)
        # Coins take 2.5 kB, so they are made when first used. But Python finds a plain attribute
        # much quicker, and that counts where every node tosses in every slot.
        if cls.acts_each_slot:
            for base in cls.__mro__:
                if isinstance(vars(base).get("random"), _LazyRandom):
                    delattr(base, "random")
        elif not hasattr(cls, "random"):
            cls.random = _LazyRandom()  # type: ignore[assignment]

    def on_wake(self) -> None:
        """Called when the node wakes. Start sending, and set timers, here."""

    def on_placed(self, x: float, y: float) -> None:
        """Called with the node's position in metres, if the class sets `knows_position`.

        This method is called before `on_wake`, and again each time the node has moved.
        """

    def on_receive(self, sender: str, message: Any) -> None:
        """Called when the node decodes `message` from the node whose id is `sender`.

        Repeats of a message are skipped, unless the class sets `hears_repeats`. When this node
        changes state with `enter`, it forgets what it has heard, so the next repeat counts as new.
        """

    def on_slot(self) -> None:
        """Called in every slot, after any timers have fired, if the class sets `acts_each_slot`."""

    def on_sent(self, decoded_by: tuple[str, ...]) -> None:
        """Called after this node transmits, with the ids of the nodes that decoded the packet.

        It is called only if the class sets `gets_feedback`.
        """

    def on_silence(self, sender: str) -> None:
        """Called when `sender`, a neighbour heard before, has been silent for too long.

        The class method `silence_after` returns how many slots of silence are too long.
        """

    def on_power_change(self) -> None:
        """Called when the node's `power` has changed in mid-run.

        A message that the node is repeating switches to the new power automatically. The exception
        is a message that was sent with an explicit `power` argument.
        """

    def on_schedule_begins(self) -> None:
        """Called once in mid-run, to tell the protocol that nodes may fall asleep from now on.

        This happens only in a run whose nodes were all meant to stay awake. It happens when the
        user first puts a node to sleep, or in the slot that the run's setting `keep_alive_from`
        names, whichever comes first.

        If the protocol detects sleeping neighbours by means of "I am still awake" messages, start
        sending them here. The parameters in `self.known` may have just changed, so read them again.
        """

    @classmethod
    def silence_after(cls, known: Known) -> int | None:
        """Return how many slots a neighbour must be silent before `on_silence` is called.

        None means never. `known` holds the run's constants.
        """
        return None

    @classmethod
    def settles_after(cls, known: Known) -> int:
        """Override this to let a run go on for some slots after all nodes reach a final state.

        `known` holds what every node knows in advance, such as the protocol's parameters.
        """
        return 0

    @classmethod
    def shortest_run(cls, known: Known) -> int:
        """Return a lower bound on the number of slots that a run takes.

        If even this bound is more than the simulator can handle, the run is refused. `known` holds
        what every node knows in advance, such as the protocol's parameters.
        """
        return 0

    @property
    def now(self) -> int:
        """The current slot's number. A message that is sent now can go out in this very slot.

        In the theory, nodes share no clock. To respect that, use this only to measure elapsed time.
        """
        return self._host.now

    @cached_property
    def data(self) -> Mapping[str, Any]:
        """This node's custom fields from the network, such as a role or an input. Read-only."""
        return self._host.data_of(self._index)

    @property
    def state(self) -> str:
        return self._state or "awake"

    @state.setter
    def state(self, state: str) -> None:
        raise AttributeError(
            f"change state with self.enter({state!r}, why), so that it is recorded"
        )

    @property
    def color(self) -> int | None:
        """The node's color as a number, or None.

        Set it to color the node on the canvas. The color is also recorded, so that sinrviz can
        check the coloring after the run.
        """
        return self._color

    @color.setter
    def color(self, color: int | None) -> None:
        if color != self._color:
            self._color = None if color is None else slot_count(color, "color")
            self.watch("color", self._color)

    def send(
        self,
        message: object,
        probability: float,
        *,
        lane: int = 0,
        power: float | None = None,
        vary_power: bool = False,
        to: str | None = None,
        to_state: str | None = None,
        gist: object = None,
    ) -> None:
        """Broadcast a message over and over: from now on, in each slot with some probability.

        Args:
            message: Any object. It replaces the previous message with the same `lane`.
            probability: The chance of transmitting in a slot.
            lane: Lets a node keep several messages going at once. For example, if the class
                attribute `lanes` is 2, then lanes 0 and 1 get alternate slots.
            power: The power in watts, up to the node's highest. The default is `self.power`.
            vary_power: Whether to change power from slot to slot. The powers come from the node's
                `pattern` or `levels` in the network.
            gist: An optional summary of the message, to speed up the simulation. A receiver skips
                `on_receive` if its last message from this node had the same summary.
            to: The id of the addressee, which never skips the message because of its summary. All
                other nodes in range can still receive the message.
            to_state: Like `to`, but for all the nodes that are in this state.
        """
        if not 0 <= probability <= 1:
            raise ValueError(f"probability must be from 0 to 1, not {shown(probability)}")
        if probability == 0 or power == 0:
            self.stop_sending(lane)
        else:
            self._check_lane(lane)
            self._host.send(
                self._index, lane, message, probability, power, vary_power, to, to_state, gist
            )

    def transmit(self, message: object, power: float | None = None) -> None:
        """Send `message` once, in the slot `self.now`.

        `power` is in watts, up to the node's own power, which is the default.
        """
        if power is None or finite(power, "power"):
            self._host.transmit(self._index, message, power)

    def sense(
        self, slots: int, action: Callable[[Reading], object], threshold: float | None = None
    ) -> None:
        """Measure the power on the channel for `slots` slots, then call `action` with the result.

        The result's `mean` and `peak` are powers in watts, and include the noise. The result's
        `busy` is the number of slots in which the power was above `threshold` watts.

        The default `threshold` is (1 + β) N: the noise N plus the power of a barely decodable
        packet. β is the SINR needed to decode. Nodes know β and N only as ranges, so the default
        uses the top of each range.
        """
        if type(slots) is not int or slots < 1:
            slots = slot_count(slots, "the slots to sense", least=1)
        if not callable(action):
            raise TypeError(f"the action for a reading must be a function, not {shown(action)}")
        if threshold is not None and (threshold := finite(threshold, "the threshold")) < 0:
            raise ValueError(f"the threshold is in watts, so it cannot be {threshold:g}")
        self._host.sense(self._index, slots, action, threshold)

    def is_sending(self, lane: int = 0) -> bool:
        """Return whether the node is still repeating a message that it passed to `send`.

        A node can repeat several messages at once. `lane` picks one, by the number given to `send`.
        """
        self._check_lane(lane)
        return self._host.is_sending(self._index, lane)

    def stop_sending(self, lane: int = 0) -> None:
        """Stop the repeated transmission of a message that `send` started.

        `lane` says which message to stop. Pass the same `lane` that you passed to `send`.
        """
        self._check_lane(lane)
        self._host.stop_sending(self._index, lane)

    def after(self, slots: int, action: Callable[[], object]) -> Timer:
        """Call `action` once this many slots have passed, unless the node sleeps first.

        Returns a timer. Call its `cancel()` to prevent the call.
        """
        if type(slots) is not int or slots < 1:
            slots = slot_count(slots, "the slots of a timer", least=1)
        if not callable(action):
            raise TypeError(f"a timer's action must be a function, not {shown(action)}")
        timer, host = Timer(action), self._host
        host.set_timer(host.now + slots, self._index, timer, host.slot)
        return timer

    def enter(self, state: str, why: str = "") -> None:
        """Put the node in `state`, and record `why` as the reason.

        Normally, `on_receive` is called only once for a message that a neighbour keeps repeating.
        After this call, the node can receive each such message again. A message that was sent with
        a summary (the `gist` argument of `send`) comes again only if it is addressed to this node
        or its new state.
        """
        if state == "asleep" or not isinstance(state, str) or not state:
            raise ValueError(f"{shown(state)} cannot be a protocol's state")
        self._state = state
        key = why.key if type(why) is Reason else ""
        self._host.enter(self._index, encodable(state), encodable(why), key)

    def hear_afresh(self) -> None:
        """Reset this node's filter for duplicate messages.

        Normally, `on_receive` is called only for the first copy of a message that a neighbour keeps
        repeating. After this call, the next copy counts as the first.
        """
        self._host.hear_afresh(self._index)

    def note(self, kind: str, text: str) -> None:
        """Add an entry to the run's log, under a category `kind` of your choice.

        `text` is shown after the node's id, so write it like "gave up".
        """
        self._host.note(self._index, encodable(kind), encodable(text))

    def watch(self, name: str, value: object, *, key: str | None = None) -> None:
        """Record `value` under `name`, to be shown in the node's details and in the log.

        With a `key`, the record under `name` is a dict, and the call sets one entry of it. Pass
        None as the value to remove the name, or to remove just the given key.
        """
        if not (name := str(name)):
            raise ValueError("a watched value needs a name")
        host, kept = self._host, value if type(value) in PLAIN_TYPES else plain(value)
        host.add_value((self._index, host.slot, name, key if key is None else str(key), kept))

    def _check_lane(self, lane: int) -> None:
        if type(lane) is not int or not 0 <= lane < self.lanes:
            raise ValueError(f"lane must be from 0 to {self.lanes - 1}, not {shown(lane)}")


def attach(
    protocol: type[Protocol], host: Any, index: int, id_: str, power: float, known: Known
) -> Protocol:
    """Create a protocol instance for one node, without calling its `__init__`.

    Attributes such as `id` and `known` are set first, so that `__init__` can use them when it is
    called later.
    """
    node = protocol.__new__(protocol)
    node._host, node._index, node.id, node.power, node.known = host, index, id_, power, known
    if not hasattr(protocol, "random"):
        node.random = _coins(node)
    return node


def _coins(node: Protocol) -> Random:
    return _NodeRandom(node._host.private_seed(node._index))
