"""A layer changes a finished plan, whichever controller made it and wherever it walks."""

from dataclasses import dataclass, field, replace

from ..anatomy.rig import Rig
from ..gait.settings import Signal
from ..motion import Motion
from ..plan.change import Change, changed
from ..plan.plan import Plan
from ..poser import Poser
from ..skeleton import Skeleton
from ..steps.foot_plan import FootPlan


@dataclass(frozen=True, eq=False)
class Layer:
    """Write `change`, `feet` or both. The legs are solved afterwards, so planted feet stay."""

    weight: float | Signal = field(default=1.0, kw_only=True)  # of its change, by the plan's time

    def change(self, rig: Rig, plan: Plan) -> Change:
        """What to add to the pose in each frame. Its keys are the bones that the layer moves."""
        return {}

    def feet(self, rig: Rig, plan: Plan) -> list[FootPlan]:
        return plan.feet

    def warnings(self, rig: Rig, plan: Plan) -> list[str]:
        return []

    def crouch(self, rig: Rig, plan: Plan) -> float:
        """Leg lengths by which it means the body to ride lower, on average."""
        return 0.0

    def channels(
        self, rig: Rig, skeleton: Skeleton, plan: Plan, poser: Poser, motion: Motion
    ) -> Motion:
        """A last word on the solved walk, for bones that are keyed directly on any rig."""
        return motion

    def apply(self, rig: Rig, plan: Plan) -> Plan:
        weights = Signal.of(self.weight)(plan.times)[:, None]
        change = {key: weights * values for key, values in self.change(rig, plan).items()}
        return changed(rig, replace(plan, feet=self.feet(rig, plan)), change)
