"""Interleaved timing, and the rows of the table."""

from statistics import median
from time import perf_counter, process_time
from timeit import Timer

ROWS = 100_000


def timed(contenders, *, rounds=101, seconds=0.005):
    """The CPU time of one call for each contender.

    They take turns, and each is the median of its ratios to the first within a round, so that a machine whose
    speed drifts leaves the ratios alone.
    """
    timers = {
        name: Timer(call, setup="import gc; gc.enable()", timer=process_time) for name, call in contenders.items()
    }
    calls = {name: max(1, int(seconds / max(min(timer.repeat(3, 1)), 1e-6))) for name, timer in timers.items()}
    results = [{name: timer.timeit(calls[name]) / calls[name] for name, timer in timers.items()} for _ in range(rounds)]
    first = next(iter(timers))
    scale = median(result[first] for result in results)
    return {name: scale * median(result[name] / result[first] for result in results) for name in timers}


def timed_at_store(run, queries, seconds=1, *, warm_up=12):
    """The least wall time that each query takes. They take turns, for at least three rounds.

    The rounds of `warm_up` are not timed. After them a driver has prepared the statement, and its plan is settled.
    """
    for query in queries * warm_up:
        run(query)
    best = [float("inf")] * len(queries)
    rounds, end = 0, perf_counter() + seconds
    while rounds < 3 or perf_counter() < end:
        for index, query in enumerate(queries):
            started = perf_counter()
            run(query)
            best[index] = min(best[index], perf_counter() - started)
        rounds += 1
    return best


def duration(seconds):
    return f"{seconds * 1e6:.2f} µs" if seconds < 1e-3 else f"{seconds * 1e3:.1f} ms"


def row(work, ratio, target, met, ours, theirs):
    return f"| {work} | {ratio} | {target} | {'yes' if met else 'NO'} | {ours} | {theirs} |"


def at_most(work, ours, theirs, target, show=duration):
    if target is None:
        return f"| {work} | {ours / theirs:.2f} × | | | {show(ours)} | {show(theirs)} |"
    return row(work, f"{ours / theirs:.2f} ×", f"at most {target}", ours / theirs <= target, show(ours), show(theirs))


def faster_by(work, ours, theirs, target):
    ratio = theirs / ours
    return row(work, f"{ratio:.1f} × as fast", f"at least {target}", ratio >= target, duration(ours), duration(theirs))
