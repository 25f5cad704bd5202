"""The stages of a run that need nothing from each other. The optional ones are imported only when asked for.

No stage may move the numbers of another, since they can run in any order, and in different processes.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter

from echo1d.impedance import Impedance
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.deck import Deck
from echo1d.model.result import Findings, LayerWork
from echo1d.study.impedance import impedance_findings


@dataclass
class Solved:
    """What some stages have found, by the name of each part, and how long they took."""

    parts: dict[str, Findings] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    layers: tuple[LayerWork, ...] = ()

    def add(self, other: "Solved") -> None:
        self.parts |= other.parts
        self.layers += other.layers
        for stage, seconds in other.seconds.items():
            self.seconds[stage] = self.seconds.get(stage, 0.0) + seconds

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = perf_counter()
        yield
        self.add(Solved(seconds={stage: perf_counter() - start}))


class Stages:
    def __init__(self, deck: Deck, workers: Workers) -> None:
        self.deck, self.workers = deck, workers
        self.impedance = Impedance(deck.chamber, deck.beam, deck.solver, workers)
        asked = {
            "impedance": True,
            "wake": deck.wake,
            "heat": deck.heat and deck.beam.bunch,
            "fields": deck.fields,
        }
        self.names = [name for name, request in asked.items() if request]

    def solve(self, stage: str) -> Solved:
        """The layers' resistances come with the impedance, so the stage "heat" is the bunch's alone."""
        deck, impedance, solved = self.deck, self.impedance, Solved()
        with solved.timing(stage):
            if stage == "impedance":
                found, solved.layers = impedance_findings(deck, impedance)
            elif stage == "wake":
                from echo1d.study.wake import wake_findings

                found = wake_findings(deck, impedance, self.workers.monitor)
            elif stage == "heat":
                from echo1d.study.heat import absorbed_findings

                found = absorbed_findings(deck, impedance)
            elif stage == "fields":
                from echo1d.study.maps import map_findings

                found = map_findings(deck, impedance.section)
            else:
                from echo1d.study.resonance import resonance_findings

                found = resonance_findings(deck, impedance, self.workers.monitor)
        solved.parts[stage] = found
        if stage == "impedance" and deck.heat:
            from echo1d.study.heat import resistance_findings

            with solved.timing("heat"):
                solved.parts["resistances"] = resistance_findings(
                    impedance, found.datasets["impedance/k"].values
                )
        return solved
