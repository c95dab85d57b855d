"""The process that writes a running study to MLflow. `live.py` starts it with the folder and the time of the start.

It reads only the folder, so the driver never waits for it. When its orders end without FINISH, the driver has died or
was interrupted, and it records that.
"""

import io
import os
import shlex
import signal
import sys
import threading
import time
from contextlib import suppress

from pipeline.runtime.startup import without_collection
from pipeline.study.design.plan import StudyPlan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking import stores

with without_collection():
    from pipeline.study.tracking.study_run import StudyRun, writer_lock

_LOOK_EVERY_SECONDS = 5
_RETRY_SECONDS = 15


class Orders:
    def __init__(self) -> None:
        self.begun, self.over = threading.Event(), threading.Event()
        self.is_finished = False
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with io.FileIO(sys.stdin.fileno()) as orders:  # a buffer's lock would abort Python's exit
            for order in orders:
                if order.decode().strip() == stores.BEGIN:
                    self.begun.set()
                elif order.decode().strip() == stores.FINISH:
                    self.is_finished = True
                    self.over.set()
        self.over.set()
        if self.begun.is_set():
            time.sleep(stores.PARTING_SECONDS)
        os._exit(1)  # never outlive the driver for long, whatever the store does


def follow(plan: StudyPlan, folder: StudyFolder, began: float, orders: Orders) -> None:
    """After an error all is read again, since it is not known what the store took."""
    has_warned = False
    while True:
        is_last_try = orders.over.is_set()
        try:
            run = StudyRun(plan, folder, began)
            if run.page.startswith("http") and not has_warned:
                _say(f"The study is at {stores.shown(run.page)}")
            _follow(run, orders)
        except Exception as error:
            if is_last_try or (orders.over.is_set() and isinstance(error, stores.StoreFault)):
                advice = f"The results are stored. `linelab report {shlex.quote(str(folder.path))}` catches up."
                _say(stores.warning(plan.tracking.uri, error, advice))
                return
            if not has_warned:
                _say(stores.warning(plan.tracking.uri, error, "The study goes on, and keeps trying."))
                has_warned = True
            orders.over.wait(_RETRY_SECONDS)
        else:
            if has_warned:
                _say("MLflow has caught up.")
            return


def _follow(run: StudyRun, orders: Orders) -> None:
    run.show_as_running()
    while not orders.over.is_set():
        if run.advance(_LOOK_EVERY_SECONDS / 2):
            orders.over.wait(_LOOK_EVERY_SECONDS)
    if orders.is_finished:
        run.complete()
    else:
        run.advance(0)
        run.end()
        run.advance(stores.PARTING_SECONDS / 5)


def _say(message: str) -> None:
    with suppress(OSError):  # the driver is gone
        print(message, flush=True)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a scheduler sends it to all processes, and the driver will tell us
    folder, began, orders = StudyFolder(sys.argv[1]), float(sys.argv[2]), Orders()
    orders.begun.wait()
    plan = StudyPlan.load(folder)
    with writer_lock(plan, folder).held(on_loss=lambda: os._exit(1)):  # another writer has taken over
        follow(plan, folder, began, orders)
    os._exit(0)  # the driver is waiting, and unloading MLflow takes a while


if __name__ == "__main__":
    main()
