"""Which kind of ants a shop gets."""

from fmssim.model.shop.features import Feature, features_of
from fmssim.model.shop.shop import Shop
from fmssim.search.ants.base import Ants
from fmssim.search.ants.general import GeneralAnts
from fmssim.search.ants.plain import PlainAnts
from fmssim.search.ants.transport import TransportAnts
from fmssim.search.calendars import NO_PAUSES, Pauses
from fmssim.search.parameters import ColonyParameters

_LARGEST_BEAM = 400_000  # parts times operations, which is what each row of a beam costs


def ants_for(shop: Shop, parameters: ColonyParameters, pauses: Pauses = NO_PAUSES) -> Ants:
    """The fastest kind that supports all of the shop's features. The general ants serve every shop."""
    features = features_of(shop)
    if features <= PlainAnts.supported:
        return PlainAnts(shop, parameters)
    suits_beam = Feature.TRANSPORT in features and len(shop.parts) * len(shop.operations) <= _LARGEST_BEAM
    if suits_beam and features <= TransportAnts.supported:
        return TransportAnts(shop, parameters)
    return GeneralAnts(shop, parameters, pauses)
