"""The settings of METIS and KaHIP."""

from dataclasses import dataclass

from jabeja.algorithms.balance import BalancedSettings
from jabeja.settings import setting

# Raised whenever the same graph and settings would reach a library in another form.
VERSION = 1

KAHIP_MODES = ("fast", "eco", "strong", "fast_social", "eco_social", "strong_social")


@dataclass(frozen=True)
class MetisSettings(BalancedSettings):
    """The settings of `algorithm=metis`."""


@dataclass(frozen=True)
class KahipSettings(BalancedSettings):
    """The settings of `algorithm=kahip`."""

    kahip_mode: str = setting(
        "strong", "KaHIP's preset; the social ones suit irregular graphs", choices=KAHIP_MODES
    )
