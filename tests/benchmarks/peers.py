"""The libraries in the ``bench`` extra, each called as its manual shows."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np


class Peer(NamedTuple):
    """A peer's client for a list of values, an unbiased estimate, and the peer's own server.

    multi-freq-ldpy's server clips and rescales, and OpenDP has none, so for an unbiased estimate
    their reports go to ours. That is None where ours cannot read them.
    """

    privatize: Callable
    unbiased: Callable | None
    server: Callable | None = None


def peers(eps, dim, build):
    """Return {mechanism: {library: Peer}}. `build` makes our own mechanism."""
    import opendp.prelude as dp
    from multi_freq_ldpy.pure_frequency_oracles import GRR, LH, SS, UE
    from pure_ldp import frequency_oracles as pure

    dp.enable_features("contrib")

    def ours(name, convert=np.array):
        mechanism = build(name, eps, dim=dim)
        return lambda reports: mechanism.estimate(convert(reports))

    def each(client):
        return lambda data: [client(value) for value in data]

    def multi(client, server, size, unbiased):
        def privatize(data):
            return [client(value, size, eps) for value in data]

        return Peer(privatize, unbiased, lambda reports: server(reports, size, eps))

    def unary(name, optimal):
        return Peer(
            lambda data: [UE.UE_Client(value, dim, eps, optimal) for value in data],
            ours(name),
            partial(UE.UE_Aggregator_MI, epsilon=eps, optimal=optimal),
        )

    def pure_ldp(client, server, size, **options):
        options |= {"epsilon": eps, "d": size, "index_mapper": int}

        def estimate(reports):
            oracle = server(**options)
            oracle.aggregate_all(reports)
            counts = [oracle.estimate(item, suppress_warnings=True) for item in range(size)]
            return np.array(counts) / len(reports)

        return Peer(each(client(**options).privatise), estimate, estimate)

    def signs(bits):
        return 2 * np.array(bits) - 1

    def masks(sets):
        return np.eye(dim, dtype=bool)[np.array(sets)].any(axis=1)

    space = dp.vector_domain(dp.atom_domain(T=float, nan=False)), dp.l1_distance(T=float)
    laplace = dp.m.make_laplace(*space, scale=1 / eps)
    coin = dp.m.make_randomized_response_bool(build("grr", eps, dim=2).p.item())
    die = dp.m.make_randomized_response(list(range(dim)), build("grr", eps, dim=dim).p.item())
    binary = pure_ldp(pure.DEClient, pure.DEServer, 2)
    return {
        "laplace": {"OpenDP": Peer(lambda data: laplace(list(map(float, data))), ours("laplace"))},
        "rr": {
            "pure-ldp": binary._replace(unbiased=lambda reports: binary.server(reports)[1]),
            "multi-freq-ldpy": multi(GRR.GRR_Client, GRR.GRR_Aggregator_MI, 2, ours("rr", signs)),
            "OpenDP": Peer(each(lambda bit: coin(bool(bit))), ours("rr", signs)),
        },
        "grr": {
            "pure-ldp": pure_ldp(pure.DEClient, pure.DEServer, dim),
            "multi-freq-ldpy": multi(GRR.GRR_Client, GRR.GRR_Aggregator_MI, dim, ours("grr")),
            "OpenDP": Peer(each(die), ours("grr")),
        },
        "oue": {
            "pure-ldp": pure_ldp(pure.UEClient, pure.UEServer, dim, use_oue=True),
            "multi-freq-ldpy": unary("oue", optimal=True),
        },
        "sue": {
            "pure-ldp": pure_ldp(pure.UEClient, pure.UEServer, dim),
            "multi-freq-ldpy": unary("sue", optimal=False),
        },
        "olh": {
            "pure-ldp": pure_ldp(pure.LHClient, pure.LHServer, dim, use_olh=True),
            "multi-freq-ldpy": multi(LH.LH_Client, LH.LH_Aggregator_MI, dim, None),
        },
        "hadamard": {
            "pure-ldp": pure_ldp(pure.HadamardMechClient, pure.HadamardMechServer, dim, t=1)
        },
        "subset": {
            "multi-freq-ldpy": multi(SS.SS_Client, SS.SS_Aggregator_MI, dim, ours("subset", masks))
        },
    }


def compiled_client(dim):
    """Return multi-freq-ldpy's client for GRR, in a compiled loop over the users' items and ε."""
    from multi_freq_ldpy.pure_frequency_oracles.GRR import GRR_Client
    from numba import njit

    @njit
    def loop(data, eps):
        reports = np.empty_like(data)
        for user in range(len(data)):
            reports[user] = GRR_Client(data[user], dim, eps[user])
        return reports

    return loop
