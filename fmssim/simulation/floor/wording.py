"""How messages name the things on the floor."""

from collections.abc import Sequence

from fmssim.model.shop.shop import Shop

_MOST_LISTED = 12


def part_name(shop: Shop, part: int) -> str:
    return f"{shop.parts[part].job} part {shop.parts[part].number}"


def operation_name(shop: Shop, operation: int) -> str:
    part = part_name(shop, shop.operations[operation].part)
    return f"operation {shop.operation_number(operation)} of {part}"


def listed(items: Sequence[str], separator: str = ", ") -> str:
    """The first few of the items, and how many more there are."""
    more = [f"and {len(items) - _MOST_LISTED} more"] if len(items) > _MOST_LISTED else []
    return separator.join([*items[:_MOST_LISTED], *more])
