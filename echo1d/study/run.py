"""One run: its stages, and the record of what they found."""

from echo1d import __version__
from echo1d.deck import dump_deck
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.deck import Deck
from echo1d.model.monitor import Monitor
from echo1d.model.result import Findings, Record, Timing
from echo1d.study.plan import plan_job
from echo1d.study.stages import Solved, Stages

_ORDER = ("impedance", "wake", "resonances", "heat", "fields")  # in the record


def run_study(deck: Deck, threads: int | None = None, monitor: Monitor | None = None) -> Record:
    """Solve a deck."""
    plan, solved = plan_job(deck), Solved()
    stages = Stages(deck, Workers(threads, monitor))
    if deck.resonances_up_to is not None:  # first, as only this search can find that they are too many
        solved.add(stages.solve("resonances"))
    if stages.workers.threads > 1 and len(stages.names) > 1:
        from echo1d.study.helpers import solve_side_by_side  # A run of one stage need not import it.

        solved.add(solve_side_by_side(stages, plan))
    for stage in stages.names:
        if stage not in solved.parts:
            solved.add(stages.solve(stage))

    parts, nothing = solved.parts, Findings()
    if deck.heat is not None:
        from echo1d.study.heat import heat_findings

        with solved.timing("heat"):
            heat = Findings.joined([parts["resistances"], parts.get("heat", nothing)])
            parts["heat"] = heat_findings(deck, stages.impedance, heat, parts.get("wake", nothing))
    found = Findings.joined(
        [Findings(warnings=deck.warnings), *(parts.get(name, nothing) for name in _ORDER)]
    )
    timing = Timing({name: solved.seconds[name] for name in _ORDER if name in solved.seconds}, solved.layers)
    return Record(found.datasets, found.summary, found.warnings, dump_deck(deck), timing, __version__)
