"""Collision avoidance for any program: every burn passes through the guard before it fires."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np

from fsw.astro.mean import gravity_of
from fsw.astro.vectors import Triple, cross, dot, norm, plus, unit
from fsw.config import Body
from fsw.safety import vetting
from fsw.safety.avoidance import COAST, right_of
from fsw.safety.halfspaces import clipped
from fsw.safety.roles import Role, cooperating
from fsw.safety.screening import Encounter, screen
from fsw.units import Unit, Vector, to_ns

__all__ = ["Encounter", "Guard", "GuardSettings", "Limits", "Role", "Verdict", "cooperating"]

Action = Literal["clear", "trimmed", "avoiding", "cornered", "unsafe"]
_ACTIONS: tuple[Action, ...] = ("clear", "trimmed", "avoiding", "cornered", "unsafe")
_BLOCKED = 0.25
"""A spacecraft is blocked while it gets less than this fraction of its wish."""


@dataclass(frozen=True)
class GuardSettings:
    enabled: bool = True
    keep_out: Annotated[float, Unit("m", above=0)] = 50.0
    """The distance that no pair may come within."""
    margin: Annotated[float, Unit("m", at_least=0)] = 10.0
    """Kept beyond it, for thrust errors and for burns not yet heard of."""
    horizon: Annotated[float, Unit("s", above=0)] = 600.0
    reaction: Annotated[float, Unit("s", above=0)] = 60.0
    """The time to hear of a neighbour's burn and answer it: two control periods or more."""
    sigmas: Annotated[float, Unit(at_least=0)] = 3.0
    """How much of the navigation uncertainty is kept clear as well."""


class Limits(NamedTuple):
    """What the thruster can do in this step."""

    least_m_s: float = 0.0
    most_m_s: float = math.inf
    delay_s: float = 0.0
    """From now to the middle of the pulse, slew included."""


@dataclass(slots=True)
class Verdict:
    delta_v_icrf_m_s: Vector
    """What to fire: nothing, or a pulse within the limits."""
    action: Action = "clear"
    """clear: the wish stands. trimmed: the wish was unsafe. avoiding: coasting was unsafe too. cornered: no safe burn
    was found within the limits, and this is the best effort. unsafe: `Guard.check` refuses the burn."""
    threat: int = -1
    """The row of the neighbour that would have come deepest into its zone, if one would."""
    time_s: float = 0.0
    distance_m: float = math.inf


class Guard:
    """Keeps every forecast approach outside the keep-out distance, the margin and the uncertainty.

    Its methods take `own`, this spacecraft's ICRF state (6,); `others`, the neighbours' states (n, 6) at the same
    instant; `covariances` (n, 6, 6) of each neighbour's state relative to this one; and `roles` (n,) of `Role`.
    A row that is not finite is skipped.
    """

    def __init__(self, settings: GuardSettings, body: Body) -> None:
        self.settings = settings
        self.body = body
        self.blocked_since_ns: int | None = None
        gm, bulge_m2, pole = gravity_of(body)
        self._world = (gm, bulge_m2, *pole, float(body.radius_m))

    def vet(
        self,
        now_ns: int,
        wish: Triple,
        own: np.ndarray,
        others: np.ndarray,
        covariances: np.ndarray,
        roles: np.ndarray,
        limits: Limits = Limits(),  # noqa: B008 (immutable)
    ) -> Verdict:
        """The safe delta-v nearest to the wish. Call it at every step, with a wish of zero if there is none."""
        pulse = _within(wish, limits)
        verdict = self._judge(pulse, own, others, covariances, roles, limits, True)
        if verdict.action == "clear" or dot(verdict.delta_v_icrf_m_s, pulse) >= _BLOCKED * dot(pulse, pulse):
            self.blocked_since_ns = None
        elif self.blocked_since_ns is None:
            self.blocked_since_ns = now_ns
        elif now_ns - self.blocked_since_ns >= to_ns(self.settings.reaction):
            # Spacecraft that face each other would wait for ever. Each turning right makes a roundabout.
            right = right_of(pulse, unit(cross(own[:3].tolist(), own[3:].tolist())))
            swerve = _within(plus(pulse, right, norm(pulse)), limits)
            turned = self._judge(swerve, own, others, covariances, roles, limits, True)
            if turned.action != "cornered":
                verdict.delta_v_icrf_m_s = turned.delta_v_icrf_m_s
        return verdict

    def check(
        self,
        wish: Triple,
        own: np.ndarray,
        others: np.ndarray,
        covariances: np.ndarray,
        roles: np.ndarray,
        limits: Limits = Limits(),  # noqa: B008 (immutable)
    ) -> Verdict:
        """Judge a burn that must be fired whole or not at all, such as a commanded one: "clear" or "unsafe"."""
        return self._judge(_floats(wish), own, others, covariances, roles, limits, False)

    def screen(self, own: np.ndarray, others: np.ndarray, covariances: np.ndarray, radius_m: float) -> list[Encounter]:
        """Each neighbour's closest approach within the horizon, and its chance of coming within `radius_m`."""
        return screen(own, others, covariances, radius_m, self.settings.horizon, self.body)

    def _judge(
        self,
        wish: Vector,
        own: np.ndarray,
        others: np.ndarray,
        covariances: np.ndarray,
        roles: np.ndarray,
        limits: Limits,
        may_alter: bool,
    ) -> Verdict:
        s, count = self.settings, len(roles)
        if not s.enabled or count == 0:
            return Verdict(wish)
        if own.shape != (6,) or others.shape != (count, 6) or covariances.shape != (count, 6, 6):
            raise ValueError(f"{count} roles need own (6,), others ({count}, 6) and covariances ({count}, 6, 6)")
        rules = (float(s.keep_out), float(s.margin), float(s.horizon), float(s.reaction), float(s.sigmas))
        action, fire, threat, time_s, distance_m = vetting.vet(
            wish,
            np.ascontiguousarray(own, float),
            np.ascontiguousarray(others, float),
            np.ascontiguousarray(covariances, float),
            np.ascontiguousarray(roles, np.int64),
            _floats(limits),
            rules,
            self._world,
            may_alter,
        )
        return Verdict(fire, _ACTIONS[action], threat, time_s, distance_m)


def _floats(vector: Triple) -> Vector:
    return float(vector[0]), float(vector[1]), float(vector[2])


def _within(wish: Triple, limits: Limits) -> Vector:
    """The wish cut to the longest pulse, or nothing if it is under the shortest or is not finite."""
    pulse = _floats(wish)
    size = norm(pulse)
    return (
        clipped(pulse, limits.most_m_s) if size < math.inf and limits.least_m_s <= min(size, limits.most_m_s) else COAST
    )
