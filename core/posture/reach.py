from dataclasses import dataclass


@dataclass(frozen=True)
class ReachTiming:
    wait: float = 0.3
    travel: float = 0.9
    press: float = 0.15
