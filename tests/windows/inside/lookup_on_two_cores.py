"""Prints a lookup table, and how many of its cells another process solved.

Whatever another process fails to do is done by the first, so the table alone would prove nothing.
"""

import json
import threading

import peakbook
from peakbook.runtime import parallel, progress, worker
from peakbook_addin.setup import known_case

has_begun, has_ended, solved_elsewhere = threading.Event(), threading.Event(), []


class WatchedWorker(worker.Worker):
    def __init__(self):
        has_begun.set()
        super().__init__()

    def call(self, *arguments):
        try:
            solved = super().call(*arguments)
            solved_elsewhere.extend(solved)
            return solved
        finally:
            has_ended.set()


def wait_for_the_worker(activity, share_done):
    if has_begun.is_set():
        has_ended.wait(300)


parallel.Worker, parallel.core_count = WatchedWorker, lambda: 2
parallel._SECONDS_WORTH_A_PROCESS = 1e-6
with progress.reporting_to(wait_for_the_worker):
    table = peakbook.lookup(
        known_case.case(),
        "energy_cost_per_kwh",
        [40, 200, 700, 1200],
        "demand_price_per_kw",
        [50, 100, 150],
        all_cores=True,
    )
print(json.dumps({"cells": table.records(), "solved_elsewhere": len(solved_elsewhere)}))
