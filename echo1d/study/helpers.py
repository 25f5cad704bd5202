"""Solving the stages of a long run side by side, in further processes.

The threads of one process wait for each other's Python, which is most of the work around an outline. A helper
takes half a second to start, and is given a stage only once it is ready. If a helper fails in any way, the
run solves that stage itself, and so meets the error where it can be reported.
"""

import gc
import os
import pickle
import sys
import threading
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import IO

from echo1d.kernels.runtime.child import start_module
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.monitor import Monitor
from echo1d.study.duration import stages_to_share
from echo1d.study.plan import Plan
from echo1d.study.stages import Solved, Stages


def solve_side_by_side(stages: Stages, plan: Plan) -> Solved:
    """This process and each helper take the next stage whenever they are free.

    The result lacks the stages at which a helper has failed, or all of them if helpers would not pay.
    """
    if not (shared := stages_to_share(stages.deck, plan, stages.names)):
        return Solved()
    first, *others = shared
    board, solved = _Board(others), Solved()
    with ExitStack() as helpers:
        with suppress(OSError):
            for _ in range(min(stages.workers.threads - 1, len(others))):
                helpers.callback(_Helper(stages, board).end)
        solved.add(stages.solve(first))
        while stage := board.take():
            solved.add(stages.solve(stage))
        for stage, outcome in board.lent.items():
            stages.workers.monitor.progress(stage, 0, 0)
            solved.add(outcome.result() or Solved())
    return solved


class _Board:
    """The stages that wait, and those that are `lent` to a helper. Any thread may take one."""

    def __init__(self, waiting: list[str]) -> None:
        self._waiting, self._lock = waiting, threading.RLock()
        self.lent: dict[str, Future[Solved | None]] = {}

    def take(self) -> str | None:
        with self._lock:
            return self._waiting.pop(0) if self._waiting else None

    def lend(self) -> str | None:
        with self._lock:
            if stage := self.take():
                self.lent[stage] = Future()
            return stage


class _Helper:
    """One process, and the thread that hands it its stages."""

    def __init__(self, stages: Stages, board: _Board) -> None:
        self._stages, self._board, self._child = stages, board, start_module(__name__, os.environ)
        self._thread = threading.Thread(target=self._keep_busy, daemon=True)
        self._thread.start()

    def end(self) -> None:
        with suppress(OSError), self._child:
            self._child.kill()
            self._thread.join()

    def _keep_busy(self) -> None:
        answer = self._ask((self._stages.deck, self._stages.workers.threads))
        while answer and (stage := self._board.lend()):
            self._board.lent[stage].set_result(answer := self._ask(stage))

    def _ask(self, question: object) -> Solved | None:
        """The answer, or None if the process has failed. What it tells its monitor goes to the run's."""
        assert self._child.stdin and self._child.stdout
        with suppress(Exception):
            _send(self._child.stdin, question)
            while not isinstance(answer := pickle.load(self._child.stdout), Solved):
                getattr(self._stages.workers.monitor, answer[0])(answer[1])
            return answer
        return None


class _Relay(Monitor):
    """A helper's monitor. Only the run's own process shows its progress."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def compiling(self, is_kept: bool = True) -> None:
        self.send(("compiling", is_kept))

    def warn(self, text: str) -> None:
        self.send(("warn", text))

    def send(self, message: object) -> None:
        with self._lock:
            _send(self._pipe, message)


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    """Be a helper. The first answer is empty, and tells that it is ready."""
    questions: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                questions.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # The run has ended or died.

    gc.set_threshold(200_000)
    relay, (deck, threads) = _Relay(sys.stdout.buffer), pickle.load(sys.stdin.buffer)
    stages = Stages(deck, Workers(threads, relay))
    threading.Thread(target=listen, daemon=True).start()
    relay.send(Solved())
    while True:
        relay.send(stages.solve(questions.get()))


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(1)
