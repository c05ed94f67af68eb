"""Ja-Be-Ja in plain Python, as docs/algorithm.md words it: nothing cached, nothing skipped."""

import inspect
import itertools
from types import SimpleNamespace

import numpy as np

F = np.float64  # For IEEE division and overflow, where Python's floats raise.
RULES = {
    "ratio": lambda old, new, T, r: new * T > old,
    "metropolis": lambda old, new, T, r: np.exp((new - old) / T),
    "sigmoid": lambda old, new, T, r: 1 / (1 + np.exp(-(new - old) / T)),
    "harmonic": lambda old, new, T, r: np.exp((1 / old - 1 / new) / T),
    "aged": lambda old, new, T, r: np.exp((new - old) / T**r),
    "power": lambda old, new, T, r: new / old ** (1 / T) > 1,
}


class JavaRandom:
    def __init__(self, seed):
        self.state = (seed ^ 0x5DEECE66D) % 2**48

    def next_int(self, bound):
        while True:
            self.state = (self.state * 0x5DEECE66D + 11) % 2**48
            bits = self.state >> 17
            if bound & (bound - 1) == 0:
                return bound * bits >> 31
            if bits - bits % bound + bound - 1 < 2**31:
                return bits % bound

    def sample(self, pool, size, without=None):
        others = [q for q in pool if q != without]
        if len(pool) <= size:
            return others
        drawn = []
        while len(drawn) < size:
            q = pool[self.next_int(len(pool))]
            if q != without and q not in drawn:
                drawn.append(q)
        return drawn


def uniform(seed, counter):
    z = (seed + counter * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return (((z ^ z >> 31) >> 12) + 0.5) / 2**52


def starting_colors(s, n, random):
    if s.init == "random":
        return [random.next_int(s.k) for _ in range(n)]
    if s.init == "batch":
        batch = lambda id: next((i for i in range(s.k) if id <= (i + 1) * (n / s.k)), s.k - 1)  # noqa: E731
        return [batch(p + 1) for p in range(n)]
    colors = [(p + 1) % s.k for p in range(n)]
    if s.init == "shuffle":
        for p in range(n - 1, 0, -1):
            q = random.next_int(p + 1)
            colors[p], colors[q] = colors[q], colors[p]
    return colors


@np.errstate(all="ignore")
def run(adjacency, s, **own):
    """`adjacency` maps each neighbour to its weight, for each node. Returns colours and trace.

    `own` has the user's functions, by their key.
    """
    n, random = len(adjacency), JavaRandom(s.seed)
    start = starting_colors(s, n, random)
    colors, alpha = list(start), float(np.float32(s.alpha))
    T, delta, T_min = np.float32([s.T, s.delta, s.T_min])
    order, draws, probes, refusals = list(range(n)), 0, 0, 0
    swaps, age, at_floor, stalled, unchanged, lowest, trace = 0, 0, 0, 0, 0, np.inf, []

    restarts, rng = 0, np.random.default_rng(s.seed % 2**64)
    graph = SimpleNamespace(
        nodes=n,
        degree=lambda p: len(adjacency[p]),
        neighbors=lambda p: np.array(list(adjacency[p]), int),
        weights=lambda p: np.array(list(adjacency[p].values()), float),
    )

    def call(key, **facts):
        facts |= {"T": F(T), "graph": graph, "colors": np.array(colors), "start": np.array(start)}
        facts = {"round": age + 1, "rng": rng, "alpha": alpha, **facts}
        wanted = inspect.signature(own[key]).parameters
        return own[key](**{name: facts[name] for name in wanted if name in facts})

    def count(p, color):
        return F(sum(w for q, w in adjacency[p].items() if colors[q] == color))

    def utility(p, d):
        return F(call("utility", p=p, d=d) if "utility" in own else float(d) ** alpha)

    def draw():
        nonlocal draws
        draws += 1
        return uniform(s.seed ^ 0x5851F42D4C957F2D, draws)

    def walk(node):
        for _ in range(s.walk_length):
            if adjacency[node]:
                node = list(adjacency[node])[int(draw() * len(adjacency[node]))]
        return node

    def partner(p, candidates, sample, near, walked=False):
        nonlocal probes
        best, highest = None, 0 if s.rank == "score" else -np.inf
        eligible = []
        for q in candidates:
            probes += 1
            luck = draw() if walked else uniform(s.seed, sample * n + q)
            same = colors[p] == colors[q]
            shared = adjacency[p].get(q, 0) if near and s.discount_shared_edge and not same else 0
            d_pp, d_qq = count(p, colors[p]), count(q, colors[q])
            d_pq, d_qp = count(p, colors[q]) - shared, count(q, colors[p]) - shared
            old, new = utility(p, d_pp) + utility(q, d_qq), utility(p, d_pq) + utility(q, d_qp)
            if "acceptance" in own:
                counts = {"d_pp": d_pp, "d_qq": d_qq, "d_pq": d_pq, "d_qp": d_qp}
                facts = {"old": old, "new": new, "p": p, "q": q, "best": max(eligible, default=0)}
                chance = call("acceptance", **facts, **counts)
            else:
                chance = RULES[s.acceptance](old, new, F(T), F(age))
            if (s.reject_ties and new == old) or (s.skip_same_color and same):
                continue
            eligible += [new] * bool(chance > luck)
            gain = (
                new * F(T) if s.acceptance == "ratio" and "acceptance" not in own else new
            ) - old
            key = {"score": new, "utility": gain, "probability": chance}.get(s.rank, 0)
            if chance > luck and (key > highest or s.rank == "last"):
                best, highest = q, key
                if s.rank == "first":
                    break
        return best

    def by_users_policy(p):
        asks_again = "attempt" in inspect.signature(own["policy"]).parameters
        for attempt in itertools.count() if asks_again else [0]:
            sample = list(call("policy", p=p, attempt=attempt))
            q = partner(p, [int(q) for q in sample if q != p], 0, near=True, walked=True)
            if q is not None or not sample:
                break
        return q

    for r in range(s.rounds):
        for last in range(n - 1, 0, -1) if s.turns != "in_order" else ():
            other = int(draw() * (last + 1))
            order[last], order[other] = order[other], order[last]
        requests, swapped = [], set()
        for p in order:
            if s.activity < 1 and draw() >= s.activity:
                continue
            q, sample = None, 2 * (r * n + p)
            if "policy" in own:
                q = by_users_policy(p)
            elif s.policy != "random":
                q = partner(p, random.sample(list(adjacency[p]), s.neighbor_sample), sample, True)
            looks_further = q is None and "policy" not in own
            if s.policy == "walk" and looks_further:
                ends = [walk(p) for _ in range(s.random_sample)]
                q = partner(p, [end for end in ends if end != p], sample + 1, False, walked=True)
            elif s.policy != "local" and looks_further:
                q = partner(p, random.sample(range(n), s.random_sample, p), sample + 1, False)
            if q is not None and s.turns == "concurrent":
                requests.append((p, q))
            elif q is not None:
                colors[p], colors[q] = colors[q], colors[p]
                swaps += 1
        for p, q in requests:
            if swapped & {p, q}:
                refusals += 1
            else:
                colors[p], colors[q] = colors[q], colors[p]
                swaps, swapped = swaps + 1, swapped | {p, q}
        crossing = (w for p in range(n) for q, w in adjacency[p].items() if colors[p] != colors[q])
        cut = sum(crossing) / 2
        migrations = sum(a != b for a, b in zip(colors, start, strict=True))
        trace.append((cut, swaps, migrations, T, probes, refusals))

        cooled = T - delta if s.annealing == "linear" else T * delta
        if "annealing" in own:
            cuts, made, _, temperatures, *_ = map(np.array, zip(*trace, strict=True))
            so_far = {"cuts": cuts, "swaps": made, "temperatures": temperatures.astype(float)}
            cooled = call("annealing", T0=s.T, delta=float(delta), restarts=restarts, **so_far)
            if isinstance(cooled, str):
                break
        T, age = max(np.float32(cooled), T_min), age + 1
        at_floor = at_floor + 1 if T_min == T else 0
        stalled, lowest = (0, cut) if cut < lowest else (stalled + 1, lowest)
        unchanged = unchanged + 1 if r > 0 and cut == trace[-2][0] else 0
        if (
            s.restart
            and {
                "period": r > 0 and r % s.restart == 0,
                "after_floor": at_floor == s.restart,
                "stall": stalled == s.restart,
                "unchanged": unchanged == s.restart,
            }[s.restart_mode]
        ):
            T, age, at_floor, stalled, unchanged = np.float32(s.T), 0, 0, 0, 0
            restarts += 1
    return colors, trace
