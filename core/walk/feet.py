"""Move a foot from foothold to foothold: heel strike, roll, toe-off and swing."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.leg import Leg
from ..arrays import UP, Array, apply, dot, lerp, norm, smoothstep, unit
from ..ground import Ground
from ..rotations import about
from .clearance import SHARES, TIMINGS, Detour, arc_gains, find_detours, progress
from .footholds import Footholds, foot_frames
from .plan import FootPlan
from .roll import Roll, toe_bend
from .steps import Steps

PITCH_AXIS = np.array([0.0, -1.0, 0.0])  # a positive turn about it raises the toes
HEEL_RISE_POWER = 3.2


@dataclass(frozen=True, eq=False)
class StepStyle:
    """For each step at its full length."""

    height: Array  # the sole's clearance
    strike: Array  # toe-up pitch on landing
    push: Array  # toe-down pitch on lifting
    curl: Array  # further toe-down pitch in the air
    stance_time: Array  # seconds
    length: Array
    descent: float  # how briskly the foot comes down; 1 is as a ball would


@dataclass(frozen=True, eq=False)
class _Swing:
    ankle: Array
    frame: Array
    heading: Array
    pitch: Array
    bend: Array


class FootMotion:
    """One foot, as a function of time."""

    def __init__(self, leg: Leg, steps: Steps, holds: Footholds, style: StepStyle) -> None:
        self.leg, self.steps, self.holds, self.roll = leg, steps, holds, Roll.of(leg)
        self.descent = style.descent
        self.frames = foot_frames(holds.normals, holds.headings)
        moves = np.diff(holds.places, axis=0)
        self.fullness = np.clip(norm(moves) / style.length, 0, 1)
        forward = dot(unit(moves * (1, 1, 0)), self.frames[1:, :, 0])
        rolling = smoothstep(self.fullness / 0.8) * (leg.bones.foot >= 0)
        # On stairs a foot lands flat, since its ground is level however far it has climbed.
        level = 1 - smoothstep(np.abs(dot(moves, holds.normals[1:])) / 0.2)
        self.strike = style.strike * rolling * level * np.maximum(forward, 0)
        self.push = style.push * rolling * np.maximum(forward, 0.15)
        self.curl = style.curl * rolling * np.maximum(forward, 0.3)
        self.height = style.height * lerp(0.5, 1, smoothstep(self.fullness / 0.6))
        down = np.r_[steps.lifts, np.inf] - np.r_[0, steps.lands]
        self.rise_time = np.maximum(np.minimum(0.55 * style.stance_time, 0.75 * down[:-1]), 1e-3)
        self.slap_time = np.maximum(np.minimum(0.22 * style.stance_time, 0.25 * down[1:]), 1e-3)

    def plan(self, ground: Ground, times: Array, vigour: Array) -> FootPlan:
        steps, holds = self.steps, self.holds
        hold = np.searchsorted(steps.lands, times, side="right")
        planted = times <= np.r_[steps.lifts, np.inf][hold]
        pitch = self._planted_pitch(hold, times)
        frame, heading, bend = self.frames[hold], holds.headings[hold], toe_bend(pitch)
        ankle = holds.places[hold] + apply(frame, self.roll.ankle_at(pitch))
        if not planted.all():
            step = hold[~planted]
            share = (times[~planted] - steps.lifts[step]) / (steps.lands - steps.lifts)[step]
            gains, detour = self._arc(ground)
            swing = self._swing(step, share, detour.timings[step])
            at, table = step * len(SHARES) + share * (len(SHARES) - 1), np.arange(gains.size)
            gain, lift = (np.interp(at, table, values.ravel()) for values in (gains, detour.lifts))
            ankle[~planted] = swing.ankle + np.outer(gain * share * (1 - share) + lift, UP)
            frame[~planted], heading[~planted] = swing.frame, swing.heading
            pitch[~planted], bend[~planted] = swing.pitch, swing.bend
        unturn = about(UP, -self.leg.heading)
        foot, toe = (frame @ about(PITCH_AXIS, angle) @ unturn for angle in (pitch, pitch + bend))
        yaw, longest = heading - self.leg.heading, self.leg.folding.longest(vigour)
        return FootPlan(ankle, foot, toe, yaw, longest, planted, hold, steps, holds)

    def _planted_pitch(self, hold: Array, times: Array) -> Array:
        since = (times - np.r_[-np.inf, self.steps.lands][hold]) / np.r_[1, self.slap_time][hold]
        until = (np.r_[self.steps.lifts, np.inf][hold] - times) / np.r_[self.rise_time, 1][hold]
        strike = np.r_[0, self.strike][hold] * np.clip(1 - since, 0, 1) ** 2
        return np.asarray(
            strike - np.r_[self.push, 0][hold] * np.clip(1 - until, 0, 1) ** HEEL_RISE_POWER
        )

    def _swing(self, step: Array, share: Array, timing: Array) -> _Swing:
        """The swing before it is lifted. It leaves the ground at the speed that the heel rose."""
        holds, roll = self.holds, self.roll
        duration = self.steps.lands - self.steps.lifts
        pitch_rate = -self.push * HEEL_RISE_POWER * duration / self.rise_time
        start = holds.places[:-1] + apply(self.frames[:-1], roll.ankle_at(-self.push))
        end = holds.places[1:] + apply(self.frames[1:], roll.ankle_at(self.strike))
        rolled_on = roll.ankle_at(-self.push + 0.02 * pitch_rate) - roll.ankle_at(-self.push)
        velocity = apply(self.frames[:-1], rolled_on / 0.02)

        along, done = progress(share, timing), progress(share, TIMINGS[0])
        carry = share * (1 - share) ** 4
        ankle = lerp(start[step], end[step], np.stack([along, along, done], axis=-1))
        ankle += velocity[step] * carry[..., None]
        pitch = lerp(-self.push[step], self.strike[step], smoothstep((share - 0.08) / 0.9))
        pitch = pitch + pitch_rate[step] * carry - self.curl[step] * np.sin(np.pi * share**0.8) ** 2
        bend = toe_bend(pitch) * (1 - smoothstep(share / 0.4))
        normal = unit(lerp(holds.normals[step], holds.normals[step + 1], done[..., None]))
        heading = lerp(holds.headings[step], holds.headings[step + 1], done)
        return _Swing(ankle, foot_frames(normal, heading), heading, pitch, bend)

    def _arc(self, ground: Ground) -> tuple[Array, Detour]:
        """Gains for a lift over open ground, and the detour round anything in the way."""
        places, step = self.holds.places, np.arange(len(self.push))[:, None]
        steps, shares = np.broadcast_arrays(step, SHARES)
        swing = self._swing(steps, shares, TIMINGS[0])
        profile = self.roll.profile(swing.pitch, swing.bend)
        forward, up = swing.frame[..., 0], swing.frame[..., 2]
        under = lerp(places[step], places[step + 1], progress(SHARES, TIMINGS[0])[:, None])
        depths = -profile.imag.min(axis=2) - dot(swing.ankle - under, up)
        skew = lerp(1.35, self.descent, SHARES)
        wanted = self.height[:, None] * skew / (skew * SHARES * (1 - SHARES)).max()
        gains, room = (
            arc_gains(depths, wanted),
            np.minimum(0.9 * wanted * SHARES * (1 - SHARES), 0.04),
        )
        ankle = swing.ankle + (gains * SHARES * (1 - SHARES))[..., None] * UP
        soles = (
            profile.real[..., None] * forward[:, :, None] + profile.imag[..., None] * up[:, :, None]
        )
        ends = np.stack([places[:-1], places[1:]], axis=1)
        return gains, find_detours(ground, soles + ankle[:, :, None], ends, room)
