"""The working of a node whose damage is by strain–life."""

from typing import Any

import numpy as np

from feapost._frozen import frozen
from feapost.core.history.damage import Nodes, Rating
from feapost.core.history.events import History
from feapost.core.history.working import NodeWorking, channel_shares
from feapost.core.history.yielding import YieldingNode
from feapost.core.life import equivalent
from feapost.core.life.notch import Loops
from feapost.model.arrays import Floats, Ints


@frozen(eq=False)
class StrainWorking(NodeWorking):
    """The cycles are those of the larger damage: the `loops`, or else the S–N `floor`.
    Loops have no `utilisation`."""

    loops: Loops
    ends: tuple[Ints, Ints]  # the samples of each loop
    k: float
    floor: float

    @property
    def by_loops(self) -> bool:
        return bool(self.loops.damage.sum() >= self.floor)


def strain_working(
    own: NodeWorking, unit: Floats, preload: Floats | None, history: History, rating: Rating
) -> StrainWorking:
    """`own` is the `node_working` for the same arguments, at a low-cycle node."""
    held = None if preload is None else np.reshape(preload, (1, 6))
    node = YieldingNode(Nodes(np.reshape(unit, (-1, 1, 6)), held, history, rating))
    worst = int(np.argmax([notch.damage() for notch in node.notches]))
    counted, loops, floor = node.notches[worst].counted, node.notches[worst].loops(), node.floor()
    found = {"damage": np.minimum(own.damage, own.count / rating.rule.bound)}
    if loops.damage.sum() >= floor:
        signal = equivalent.signal(node.stress, node.starts, node.directions[worst], 1.0, 0.0)
        start, end = counted.first, counted.second
        one, two = signal[start], signal[end]
        event, other = history.event_of(np.where(one > two, [start, end], [end, start]))
        found = {
            "signal": signal,
            "range": np.abs(one - two),
            "mean": (one + two) / 2,
            "count": loops.count,
            "damage": loops.damage,
            "event": np.where(event < len(history.events), event, other),
            "start": start,
            "end": end,
            "utilisation": np.full(len(start), np.nan),
            "amplitude": np.abs(one - two) / 2,
        }
    values: dict[str, Any] = vars(own) | found
    swings = history.loads[:, values["start"]] - history.loads[:, values["end"]]
    values["by_channel"] = channel_shares(np.reshape(unit, (-1, 6)), swings) @ values["damage"]
    ends = counted.first, counted.second
    return StrainWorking(**values, loops=loops, ends=ends, k=node.k, floor=floor)
