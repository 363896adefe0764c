"""Where the places stand in the replay: as the scenario says, or else as the travel times suggest."""

import numpy as np
from numpy.typing import NDArray

from fmssim.model.scenario.spec import Scenario
from fmssim.model.shop.shop import Shop

Points = NDArray[np.float64]


def floor_positions(scenario: Scenario, shop: Shop) -> list[list[float]] | None:
    """By place, x to the right and y downwards, each from 0 to 1. None for a shop without vehicles."""
    if scenario.transport is None or shop.transport is None:
        return None
    travel = np.array(shop.transport.travel, dtype=float)
    distances = (travel + travel.T) / 2
    positions = scenario.transport.positions
    centres = [*(machine.centre for machine in shop.machines), scenario.transport.station]
    given = {
        place: position
        for place, (name, centre) in enumerate(zip(shop.place_names, centres, strict=True))
        if (position := positions.get(name) or positions.get(centre))
    }
    points = _around(given, distances) * (1, -1) if len(given) > 1 else _scaled(distances, shop.station)
    spread = np.ptp(points, axis=0)
    is_flat = spread <= 1e-6 * spread.max()
    fitted = np.where(is_flat, 0.5, (points - points.min(axis=0)) / np.where(is_flat, 1, spread))
    return [[round(x, 4), round(y, 4)] for x, y in fitted.tolist()]


def _around(given: dict[int, tuple[float, float]], distances: Points) -> Points:
    """A place without coordinates goes among those with, the closer to one the shorter the trip."""
    known = np.array(list(given.values()), dtype=float)
    weights = 1 / (1 + distances[:, list(given)]) ** 2
    points: Points = weights @ known / weights.sum(axis=1, keepdims=True)
    points[list(given)] = known
    return points


def _scaled(distances: Points, station: int) -> Points:
    """Classical multidimensional scaling, turned so that the station is towards the top left."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    sizes, directions = np.linalg.eigh(-centred / 2)
    points: Points = directions[:, :-3:-1] * np.sqrt(np.maximum(sizes[:-3:-1], 0))
    return np.where(points[station] > 0, -points, points)
