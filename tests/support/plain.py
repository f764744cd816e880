"""Slow, plain versions of the compiled and vectorised code, written from the definitions."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import groupby, takewhile

import numpy as np

MASK = 2**64 - 1


def index_of(history, memory):
    if len(history) <= memory:
        return None
    last = history[-memory - 1 :]
    return math.floor(
        Fraction(sum(s * d for s, d in last), sum(d for _, d in last)) + Fraction(1, 2)
    )


def law_finder(model):
    """q[next state, duration - 1] by state and history, from the model's public `kernel`."""
    known = {}

    def law(history, state):
        history = tuple(history[-(model.memory or 0) - 1 :])
        if (history, state) not in known:
            known[history, state] = model.kernel(history, state).q.to_numpy()
        return known[history, state]

    return law


def all_paths(model, history, state, backward, steps):
    """The probability of every sequence of `steps` states from now."""
    law, found = law_finder(model), defaultdict(float)

    def extend(path, chance, history, state, spent):
        q = law(history, state)
        room, total = steps - len(path), q[:, spent:].sum()
        found[path + (state,) * room] += chance * q[:, spent + room - 1 :].sum() / total
        for following, stay in np.argwhere(q[:, spent : spent + room - 1]).tolist():
            weight = chance * q[following, spent + stay] / total
            past = [*history, (state, spent + stay + 1)]
            extend(path + (state,) * (stay + 1), weight, past, following, 0)

    extend((), 1.0, list(history), state, backward)
    return {path: chance for path, chance in found.items() if chance > 0}


def indicators(paths, working, step_h):
    states, chance = np.array(list(paths)), np.array(list(paths.values()))
    up = working[states]
    now, after = up[:, :-1], up[:, 1:]
    moved = states[:, :-1] != states[:, 1:]
    return {
        "availability": chance @ now,
        "reliability": chance @ np.logical_and.accumulate(now, axis=1),
        "maintainability": chance @ np.logical_or.accumulate(now, axis=1),
        "rocof": chance @ (now & ~after) / step_h,
        "rocor": chance @ (~now & after) / step_h,
        "roi": chance @ (moved & (now == after)) / step_h,
        "tmr": chance @ moved / step_h,
    }


def simulate(model, steps, rng, history, state):
    law, history, path = law_finder(model), list(history), []
    while len(path) < steps:
        q = law(history, state)
        following, stay = divmod(
            int(np.searchsorted(q.cumsum(), rng.random() * q.sum())), q.shape[1]
        )
        path += [state] * (stay + 1)
        history.append((state, stay + 1))
        state = following
    return np.array(path[:steps])


def score(states, working, horizon, memory):
    """For each condition, the working flags that follow each of its origins, up to a gap."""
    found, history, step, first = defaultdict(list), [], 0, True
    for state, run in groupby(states):
        duration = len(list(run))
        origins = []
        if state >= 0 and not first:
            origins.append((("entry", state, None, None, None, None), step))
            if history and history[-1][1] <= 3:
                origins.append((("second_order", state, *history[-1], None, None), step))
            if (index := index_of(history, memory)) is not None:
                for backward in range(min(duration, 4)):
                    origins.append(
                        (("indexed", state, None, None, index, backward), step + backward)
                    )
            history.append((state, duration))
        for condition, origin in origins:
            ahead = states[origin : origin + horizon + 1]
            ahead = list(takewhile(lambda state: state >= 0, ahead))
            if len(ahead) > 1:
                found[condition].append([working[each] for each in ahead])
        history, first, step = history if state >= 0 else [], state < 0, step + duration
    return found


def curves(origins, horizon):
    """Availability, and by Kaplan and Meier the reliability or the maintainability."""
    up = origins[0][0]
    available, survival = [float(up)], [1.0]
    for lead in range(1, horizon + 1):
        reaching = [flags for flags in origins if len(flags) > lead]
        available.append(np.mean([flags[lead] for flags in reaching]) if reaching else np.nan)
        stays = [flags[lead] == up for flags in reaching if set(flags[:lead]) == {up}]
        survival.append(survival[-1] and survival[-1] * (np.mean(stays) if stays else np.nan))
    return np.array([available, survival if up else 1 - np.array(survival)])


def splitmix(state):
    while True:
        state = (state + 0x9E3779B97F4A7C15) & MASK
        z = ((state ^ state >> 30) * 0xBF58476D1CE4E5B9) & MASK
        z = ((z ^ z >> 27) * 0x94D049BB133111EB) & MASK
        yield z ^ z >> 31


def xoshiro(s):
    def rotate(x, k):
        return (x << k | x >> 64 - k) & MASK

    while True:
        yield (rotate((s[0] + s[3]) & MASK, 23) + s[0]) & MASK
        shifted = (s[1] << 17) & MASK
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = rotate(s[3], 45)
