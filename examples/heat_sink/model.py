"""A rough model of a heat sink with straight fins on a square base."""

import math

SIDE, BASE = 0.08, 0.004  # m
FILM = 40.0  # W/m2K, in a gap that is wide enough for the air
METALS = {"aluminium": (200.0, 2700.0), "copper": (390.0, 8900.0)}  # W/mK, kg/m3


def evaluate(params, power=25):
    conductivity, density = METALS[params["metal"]]
    fins, height, thickness = params["fins"], params["height"] / 1000, params["thickness"] / 1000
    gap = (SIDE - fins * thickness) / (fins - 1)
    if gap <= 0:
        return {"feasible": False}  # the fins overlap, so there is nothing to measure

    film = FILM * math.tanh(gap / 0.003)
    slenderness = height * math.sqrt(2 * film / (conductivity * thickness))
    efficiency = math.tanh(slenderness) / slenderness
    area = SIDE * (2 * fins * height * efficiency + (fins - 1) * gap)
    return {
        "mass": 1000 * density * SIDE * (SIDE * BASE + fins * height * thickness),
        "rise": power / (film * area),
        "gap": 1000 * gap,
        "can_be_milled": height <= 40 * thickness and height <= 15 * gap,
    }
