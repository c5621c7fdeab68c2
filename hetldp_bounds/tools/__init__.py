"""Lower-bound tools. Each takes a symbolic hard instance and keeps the steps it took.

>>> from hetldp_bounds.symbols import theta
>>> pair = Pair.on_outcomes([(1 + theta) / 2, (1 - theta) / 2], [(1 - theta) / 2, (1 + theta) / 2],
...                         gap=2 * theta, size=theta)
>>> le_cam(pair, contraction=contract_tv_small).expression
Min(1, sqrt(2)*sqrt(log(1/(4*beta*(1 - beta))))/(4*sqrt(S)))
"""

from hetldp_bounds.tools.contraction import Divergence, contract_kl, contract_tv, contract_tv_small
from hetldp_bounds.tools.hypercube import Risk, assouad, expectation_to_quantile
from hetldp_bounds.tools.instances import Pair
from hetldp_bounds.tools.two_point import le_cam

__all__ = [
    "Divergence",
    "Pair",
    "Risk",
    "assouad",
    "contract_kl",
    "contract_tv",
    "contract_tv_small",
    "expectation_to_quantile",
    "le_cam",
]
