"""Running a search in a thread, while the calling one watches the clock and Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from enum import Enum

from pipeline.balancing.core.progress import Limits

SOLVER_THREAD = "linelab-solver"
_GRACE_SECONDS = 0.5
_REPORT_SECONDS = 0.2


class Ending(Enum):
    RETURNED = "returned"
    LEFT_BEHIND = "left behind"
    INTERRUPTED = "interrupted"


def supervise(work: Callable[[], None], limits: Limits, report: Callable[[], None] = lambda: None) -> Ending:
    """Run `work` until it ends, its time is over or Ctrl-C comes.

    It runs in a thread, because native code neither sees Ctrl-C nor always keeps its limit. A solver that does
    not heed the stop flag is left behind; what it has reported so far is the answer.
    """
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            work()
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, name=SOLVER_THREAD, daemon=True)
    thread.start()
    interrupted = False
    try:
        while not wait([outcome], min(_REPORT_SECONDS, limits.seconds_left)).done and limits.seconds_left:
            report()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        limits.stop[0] = 1
        thread.join(_GRACE_SECONDS)
    if outcome.done():
        outcome.result()
    if interrupted:
        return Ending.INTERRUPTED
    return Ending.RETURNED if outcome.done() else Ending.LEFT_BEHIND
