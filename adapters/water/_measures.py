"""What is measured in a solved network."""

import numpy as np

from asktell._arrays import Floats

from ._network import JUNCTION, Network


def resilience(
    network: Network,
    head: Floats,
    demand: Floats,
    pump_flow: Floats,
    required: Floats,
    uniformity: Floats | float = 1.0,
) -> float:
    """Todini's index: the share of the spare power put in that reaches the consumers. NaN when nothing is consumed.

    Weighted with `uniformity`, it is the network resilience of Prasad and Park. `required` is each node's least head.
    The toolkit gives a source's outflow as a negative demand, and a well is a junction with one.
    """
    consumed = np.where(network.node_types == JUNCTION, np.maximum(demand, 0.0), 0.0)
    supplied = (consumed - demand) @ head
    if len(pump_flow):
        supplied += pump_flow @ (head[network.end[network.pumps]] - head[network.start[network.pumps]])
    spare = supplied - consumed @ required
    if spare == 0 or not consumed.any():
        return np.nan
    return float((uniformity * consumed) @ (head - required) / spare)


def uniformity(network: Network, diameter: Floats) -> Floats:
    """For each node, the mean diameter of its pipes over the largest. A pipe of diameter 0 is not there."""
    pipes = network.pipes[diameter[network.pipes] > 0]
    ends = np.concatenate([network.start[pipes], network.end[pipes]])
    meeting = np.concatenate([diameter[pipes]] * 2)
    largest = np.zeros(len(network.node_ids))
    np.maximum.at(largest, ends, meeting)
    ceiling = np.bincount(ends, minlength=len(largest)) * largest
    shares: Floats = np.ones(len(largest))
    np.divide(np.bincount(ends, meeting, len(largest)), ceiling, out=shares, where=ceiling > 0)
    return shares


def flow_entropy(network: Network, demand: Floats, flow: Floats) -> float:
    """S_0 + sum of (T_i / T) S_i: how evenly the supply T splits among sources, and each node's throughflow T_i."""
    supply, drawn, carried = np.maximum(-demand, 0.0), np.maximum(demand, 0.0), np.abs(flow)
    total = supply.sum()
    if total == 0:
        return 0.0
    through = drawn.copy()
    through += np.bincount(np.where(flow > 0, network.start, network.end), carried, len(demand))
    # Multiplied out, each term is a sum of q ln q.
    sources = total * np.log(total) - _sum_x_log_x(supply)
    return float((sources + _sum_x_log_x(through) - _sum_x_log_x(drawn) - _sum_x_log_x(carried)) / total)


def _sum_x_log_x(values: Floats) -> float:
    positive = values[values > 0]
    return float(positive @ np.log(positive))


def violation(beyond: Floats) -> float:
    """The sum of all that lies beyond a limit; or, when nothing does, the smallest margin as a negative number."""
    worst = float(beyond.max())
    return float(beyond[beyond > 0].sum()) if worst > 0 else worst
