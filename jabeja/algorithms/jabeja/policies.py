"""The table of policies. Each one's defaults are in its file in `conf/policy/`."""

from dataclasses import dataclass

from jabeja.algorithms.jabeja.arguments import COMMON
from jabeja.core.user_function import Signature


@dataclass(frozen=True)
class Policy:
    """Where a node looks for a partner: first near, and then far if that gave none."""

    help: str
    near: bool  # Whether it samples its neighbours.
    far: bool  # Whether it samples other nodes.
    walks: bool = False  # Whether those are the ends of random walks, and not drawn from all.


POLICIES = {
    "local": Policy("among the neighbours", near=True, far=False),
    "random": Policy("in the whole graph", near=False, far=True),
    "hybrid": Policy("among the neighbours, and then in the whole graph", near=True, far=True),
    "walk": Policy("among the neighbours, and then by random walks", True, True, walks=True),
}

USERS_POLICY = Signature(
    "a policy", (), like=lambda function: "hybrid", on_request=("rng", "attempt", *COMMON)
)
