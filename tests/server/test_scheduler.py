import time

from mef_lsp.server.background.scheduler import Scheduler

WINDOWS_TICK = 0.0156


async def test_slices_stay_short_where_the_monotonic_clock_is_coarse(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: time.perf_counter() // WINDOWS_TICK * WINDOWS_TICK)
    slices = [0]

    def steps():
        for _ in range(100):
            end = time.perf_counter() + 0.0005
            while time.perf_counter() < end:
                pass
            slices[-1] += 1
            yield

    await Scheduler().gather(steps(), lambda: slices.append(0))
    # A busy machine only makes the steps longer, and so fewer.
    assert max(slices) <= 5
