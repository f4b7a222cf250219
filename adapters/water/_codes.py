"""The numbers by which EPANET's toolkit knows its values."""

from enum import IntEnum


class Node(IntEnum):
    """The toolkit's codes for the values of a node."""

    ELEVATION = 0
    PATTERN = 2
    EMITTER = 3
    START_LEVEL = 8
    DEMAND = 9
    HEAD = 10
    PRESSURE = 11
    QUALITY = 12
    MAX_LEVEL = 21
    LEAKAGE = 30
    DELIVERED = 31
    FULL_DEMAND = 32


class Link(IntEnum):
    """The toolkit's codes for the values of a link."""

    DIAMETER = 0
    LENGTH = 1
    ROUGHNESS = 2
    MINOR_LOSS = 3
    INITIAL_STATUS = 4
    FLOW = 8
    VELOCITY = 9
    POWER = 13
    ENERGY_PRICE = 21
    ENERGY_PATTERN = 22
    LEAK_AREA = 26
    LEAK_EXPANSION = 27


class Option(IntEnum):
    """The toolkit's codes for the options of a network."""

    DEMAND_MULTIPLIER = 4
    HEADLOSS_FORMULA = 7
    ENERGY_PRICE = 9
    ENERGY_PATTERN = 10
    SPECIFIC_GRAVITY = 12
    PRESSURE_UNITS = 25


class Time(IntEnum):
    """The toolkit's codes for the times of a simulation, which are in seconds."""

    DURATION = 0
    PATTERN_STEP = 3
    PATTERN_START = 4
    CLOCK_START = 10
