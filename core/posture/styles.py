"""The built-in postures, scaled to a body's anatomy."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..anatomy.legs.leg import Leg
from ..anatomy.rig import Rig
from ..errors import SurefootError
from ..maths.arrays import FORWARD, LEFT, UP, Array, norm
from ..plan.change import SHIFT, TURN, Change
from .body import Body, easy_elbow
from .names import style_label
from .posture import Posture
from .sculptor import SOFT, Sculptor, middle


def build_posture(style: str, sculptor: Sculptor) -> Posture:
    styles = _Styles(sculptor)
    builders: dict[str, Callable[[], Posture]] = {
        "IDLE": styles.idle, "SNEAK": styles.sneak, "EAT": styles.eat, "HYDRATE": styles.hydrate,
        "SIT": styles.sit, "LIE": styles.lie, "STAND": styles.stand,
    }  # fmt: skip
    posture = builders[style]()
    return replace(posture, sways=[*posture.sways, styles.breathing()])


def check_suits(style: str, body: Body, owner: str) -> None:
    if need := unmet_need(style, body):
        raise SurefootError(
            f"{owner} has the style {style_label(style)}, which makes no sense for this body: "
            f"it needs {need}. Choose another style."
        )


def unmet_need(style: str, body: Body) -> str:
    """What a body lacks for a style, if anything."""
    rig = body.rig
    head = body.head
    if rig.body < 0:
        return "one bone that carries all the legs"
    if rig.sockets and style not in ("EAT", "IDLE"):
        return "legs with knees"
    two_ended = style in ("STAND", "SIT", "HYDRATE") or (style == "LIE" and rig.sprawl < 0.5)
    if two_ended and not rig.biped and len(ends_of(rig)) < 2:
        return "some hips in front of others, and these are all abreast"
    dog_like = len(rig.legs) == 4 and rig.sprawl < 0.5
    needs = {
        "HYDRATE": (dog_like, "four legs under the body, so that one can be lifted"),
        "SIT": (rig.sprawl < 0.5, "legs under the body. Sprawled ones can Lie Down"),
        "EAT": (
            bool(rig.trunk.arms) if rig.trunk.upright else head >= 0 or rig.sprawl >= 0.5,
            "a head that can reach the ground, or an arm",
        ),
    }
    suits, need = needs.get(style, (True, ""))
    return "" if suits else need


def ends_of(rig: Rig) -> list[list[Leg]]:
    """The hind legs, then the front ones if there are any."""
    ends = [[leg for leg in rig.legs if (leg.joints[0, 0] > 0) == front] for front in (False, True)]
    return ends if all(ends) and not rig.biped and np.ptp(rig.hips[:, 0]) > 0.02 else [rig.legs]


@dataclass(frozen=True, eq=False)
class _Styles:
    sculptor: Sculptor

    def idle(self) -> Posture:
        """Shift the weight, and look about."""
        shift = {SHIFT: np.array([0, 0.012, -0.004]), TURN: 0.012 * FORWARD}
        return Posture([{SHIFT: -0.006 * UP}], sways=[(shift, 5.3), (self._neck(20 * UP), 6.7)])

    def breathing(self) -> tuple[Change, float]:
        return self._neck(0.8 * LEFT), 3.1

    def sneak(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        head = self.sculptor.body.head
        room = min(leg.folding.room for leg in rig.legs)
        drop = min(0.2 * rig.hips[:, 2].mean(), max(0.45 * room, 0.02))
        if rig.biped:  # a short thigh must still have room to lift its foot
            spare = min(leg.folding.still_reach - leg.folding.tightest for leg in rig.legs)
            drop = min(drop, max(0.6 * (spare - 0.25), 0.04))
        for legs in ends_of(rig):
            make.place_hips(legs, middle(legs) - drop * UP)
        if rig.trunk.upright:
            make.turn(rig.body, pitch=-12)
            make.turn(rig.trunk.spine[-1] if rig.trunk.spine else -1, pitch=-28)
            make.turn(head)
        elif head >= 0:
            neck = norm(rig.joints[head] - rig.joints[make.body.neck[0]])
            make.place(
                head,
                rig.joints[head],
                rig.joints[head] + (0.15 * neck, 0, -drop - 0.45 * neck),
                3 * SOFT,
            )
            make.turn(head, pitch=-12)
            make.turn(rig.body, pitch=-2)
        change = make.solve([], self._tail(-25))[0]
        return Posture([change], arms=[(10, 70)])

    def eat(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        head = self.sculptor.body.head
        if rig.trunk.upright:
            return self._eat_by_hand()
        hind = ends_of(rig)[0]
        fore = ends_of(rig)[-1]
        mouth = self._mouth()
        ahead = max(leg.contact[0] for leg in fore)
        food = np.array([mouth[0] if rig.sprawl >= 0.5 else min(ahead + 0.55, mouth[0]), 0, 0])
        make.place(head if head >= 0 else rig.body, mouth, food + (make.floor(food) + 0.03) * UP)
        make.place_hips(hind, middle(hind) - 0.03 * UP, 3 * SOFT)
        make.place_hips(fore, middle(fore) - 0.1 * UP, SOFT)  # so that the neck does the most
        make.turn(head, pitch=-15 if rig.sprawl >= 0.5 else -60, weight=0.02)
        chewing = {head: np.radians(2.5) * LEFT} if head >= 0 else {}
        return Posture([make.solve(rig.legs)[0]], sways=[(chewing, 0.45)])

    def hydrate(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        hind, fore = ends_of(rig)
        lifted = max(hind, key=lambda leg: leg.side)
        make.place_hips(hind, middle(hind) + (0, -0.05, -0.06))
        make.place_hips(fore, middle(fore) - 0.02 * UP, 10 * SOFT)
        make.turn(make.carrier(hind), roll=25)
        make.turn(make.body.head, yaw=90, pitch=-5, weight=0.1)
        change, matrices = make.solve(
            [leg for leg in rig.legs if leg is not lifted], self._tail(25)
        )
        hip = make.moved(matrices, make.carrier([lifted]), lifted.joints[0])
        ankle = hip + lifted.folding.reach * np.array([-0.22, 0.52, -0.22])
        return Posture([change], lifts={rig.legs.index(lifted): ankle})

    def sit(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        if rig.biped:
            return self._sit_on_two_legs()
        hind, fore = ends_of(rig)
        tuck = 0.2 * hind[0].folding.reach
        withers = middle(fore) + (
            np.mean([leg.joints[-1, 0] for leg in fore]) - middle(fore)[0] - 0.04,
            0,
            -0.01,
        )
        rump = middle(hind).copy()
        back = norm(middle(fore) - middle(hind))
        rump[2] = max(make.lowest_hips(hind, tuck), withers[2] - 0.8 * back)
        rump[0] = withers[0] - 0.97 * np.sqrt(back**2 - (withers[2] - rump[2]) ** 2)
        make.place_hips(hind, rump, 10 * SOFT)
        make.place_hips(fore, withers, 10 * SOFT)
        make.turn(make.body.head)
        change, matrices = make.solve(fore, self._tail(30))
        return Posture([change], self._steps(hind, matrices, tuck, 0.04))

    def lie(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        if rig.trunk.upright:
            sitting = self._sit_on_two_legs()
            hips = middle(rig.legs) + sitting.stages[-1].get(SHIFT, 0)
            make.place_hips(rig.legs, hips, 10 * SOFT)
            for bone, pitch in (
                (rig.body, 80),
                (rig.trunk.spine[-1] if rig.trunk.spine else -1, 90),
                (make.body.head, 85),
            ):
                make.turn(bone, pitch=pitch)
            return Posture([*sitting.stages, make.solve([])[0]], arms=[*sitting.arms, (8, 10)])
        if rig.biped or rig.sprawl >= 0.5:
            for legs in ends_of(rig):
                sunk = 0.0 if rig.sprawl >= 0.5 else make.lowest_hips(legs, 0.1)
                make.place_hips(legs, middle(legs) * (1, 1, 0) + sunk * UP, 3 * SOFT)
            make.turn(rig.body)
            return Posture([make.solve([])[0]])
        aheads = [
            share * legs[0].folding.reach
            for share, legs in zip((0.2, 0.55), ends_of(rig), strict=True)
        ]
        for legs, ahead in zip(ends_of(rig), aheads, strict=True):
            low = make.lowest_hips(legs, ahead)
            make.place_hips(legs, middle(legs) * (1, 1, 0) + low * UP, 10 * SOFT)
        make.turn(make.body.head)
        (change, matrices) = make.solve([], self._tail(10))
        (hind, fore) = ends_of(rig)
        steps = self._steps(hind, matrices, aheads[0], 0.06) | self._steps(
            fore, matrices, aheads[1], 0
        )
        return Posture([change], steps)

    def stand(self) -> Posture:
        """Rear up on the hind legs. A body that has only those stands still."""
        make = self.sculptor
        rig = self.sculptor.body.rig
        if rig.biped:
            return Posture([{}])
        hind, fore = ends_of(rig)
        angle = np.radians(25 if rig.sprawl >= 0.5 else 62)
        back = norm(middle(fore) - middle(hind))
        rump = middle(hind).copy()
        if rig.sprawl < 0.5:
            rump[0], rump[2] = np.mean([leg.contact[0] for leg in hind]) - 0.12, 0.78 * rump[2]
        make.place_hips(hind, rump)
        make.place_hips(fore, rump + back * np.array([np.cos(angle), 0, np.sin(angle)]), 10 * SOFT)
        make.turn(make.body.head, pitch=10)
        change, matrices = make.solve([], self._tail(45 * (rig.sprawl < 0.5)))
        lifts = {}
        for leg in sorted(fore, key=lambda leg: -leg.contact[0])[
            : 2 if rig.sprawl >= 0.5 else None
        ]:
            carrier = make.carrier([leg])
            begging = make.moved(matrices, carrier, leg.joints[0]) + leg.folding.reach * np.array(
                [0.5, 0, -0.3]
            )
            raised = make.moved(matrices, carrier, leg.joints[-1]) + 0.2 * UP
            lifts[rig.legs.index(leg)] = raised if rig.sprawl >= 0.5 else begging
        return Posture([change], lifts=lifts)

    def _sit_on_two_legs(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        if not rig.trunk.upright:
            return self.lie()
        feet = np.mean([leg.joints[-1] for leg in rig.legs], axis=0)
        stages = []
        # A short thigh cannot fold as far: once it lies across the leg, IK with a pole flips.
        least = max(leg.folding.tightest for leg in rig.legs)
        squat = np.array([0.2, 0.42]) * max(1, least / 0.37)
        ahead = max(0.5, 1.15 * least)
        for behind, height, lean in ((*squat, -40), (ahead, make.lowest_hips(rig.legs, ahead), -6)):
            hips = feet * (1, 1, 0) + (-behind, 0, height)
            make.place_hips(rig.legs, hips, 10 * SOFT)
            make.turn(rig.body, pitch=lean + 18)
            make.turn(rig.trunk.spine[-1] if rig.trunk.spine else -1, pitch=lean)
            make.turn(make.body.head, pitch=lean / 4)
            stages.append(make.solve([])[0])
        return Posture(stages, arms=[(55, 35), (30, 65)])

    def _eat_by_hand(self) -> Posture:
        make = self.sculptor
        rig = self.sculptor.body.rig
        arm = min(rig.trunk.arms, key=lambda arm: rig.joints[arm.shoulder, 1])
        shoulder, elbow, wrist = rig.joints[[arm.shoulder, arm.elbow, arm.wrist]]
        goal = self._mouth() + norm(wrist - elbow) * np.array([0.3, -0.2, -0.4])
        make.place(
            arm.wrist,
            wrist,
            goal,
            3 * SOFT,
            pole=(shoulder + goal) / 2 + easy_elbow(goal - shoulder, -1),
        )
        hand = make.body.flesh[make.body.flesh_below(arm.wrist)]
        hand = hand[norm(hand - wrist) < norm(wrist - elbow)]  # without any prop
        if len(hand):
            make.place(arm.wrist, hand[norm(hand - wrist).argmax()], self._mouth() + 0.02 * FORWARD)
        make.place_hips(rig.legs, middle(rig.legs))
        for bone in (rig.body, *rig.trunk.spine):  # or the trunk would twist to spare the arm
            make.turn(bone, weight=10)
        make.turn(make.body.head, pitch=-10)
        biting = {arm.elbow: np.radians(3) * LEFT} | self._neck(2 * LEFT)
        return Posture([make.solve(rig.legs)[0]], sways=[(biting, 1.3)])

    def _mouth(self) -> Array:
        body = self.sculptor.body
        face = body.flesh[body.flesh_below(body.head if body.head >= 0 else body.rig.body)]
        if body.rig.trunk.upright and len(face):
            return np.array([face[:, 0].max(), face[:, 1].mean(), np.percentile(face[:, 2], 25)])
        if body.head < 0 or not len(face):
            return np.asarray(body.rig.hips[body.rig.hips[:, 0].argmax()] * (1.3, 0, 0.5))
        gaze = body.rig.standing[body.head, :3, :3] @ body.gaze
        return np.asarray(face[(face @ (gaze / norm(gaze) - 0.3 * UP)).argmax()])

    def _steps(
        self, legs: list[Leg], matrices: Array, ahead: float, out: float
    ) -> dict[int, Array]:
        """Put each ankle this far ahead of where its hip has gone."""
        make = self.sculptor
        steps = {}
        for leg in legs:
            hip = make.moved(matrices, make.carrier([leg]), leg.joints[0])
            steps[make.body.rig.legs.index(leg)] = np.array(
                [hip[0] + ahead - leg.joints[-1, 0], out * leg.side]
            )
        return steps

    def _neck(self, degrees: Array) -> Change:
        neck = self.sculptor.body.neck
        return {bone: np.radians(degrees) / len(neck) for bone in neck}

    def _tail(self, degrees: float) -> Change:
        """Positive is up."""
        tail = self.sculptor.body.rig.trunk.tail[:2]
        return {bone: np.radians(degrees) / len(tail) * LEFT for bone in tail}
