"""The one way to the thruster: every burn is vetted, and all who must know of it are told."""

from collections.abc import Sequence

import numpy as np

from fsw.agent import Burn, Event
from fsw.astro.vectors import norm
from fsw.control.propulsion import Propulsion
from fsw.control.pulses import ZERO
from fsw.health.apoptosis import SelfCheck
from fsw.health.roster import Roster
from fsw.health.settings import HealthSettings
from fsw.navigation.navigator import Navigator
from fsw.safety.guard import Guard, Limits, Role
from fsw.units import SECOND_NS, Vector, to_ns


class Pilot:
    def __init__(self, nav: Navigator, roster: Roster, guard: Guard, propulsion: Propulsion, check: SelfCheck) -> None:
        self.nav, self.roster, self.guard, self.propulsion, self.check = nav, roster, guard, propulsion, check
        self.avoided_ns: int | None = None

    def pulse(
        self, longest_s: float, health: HealthSettings, period_ns: int, events: list[Event]
    ) -> tuple[Burn | None, bool]:
        """The safe pulse nearest to what the burn logic owes, and whether that is just what was asked for."""
        own, propulsion, now_ns = self.nav.state(), self.propulsion, self.nav.time_ns
        if own is None:
            return None, False
        wish = propulsion.owed_m_s
        limits = Limits(
            propulsion.delta_v_m_s(propulsion.hardware.min_on_time_ns + 1),
            propulsion.delta_v_m_s(to_ns(longest_s)),
            propulsion.slew_s(now_ns, wish, own) + min(norm(wish) / propulsion.acceleration_m_s2, longest_s) / 2,
        )
        names, others, covariances, roles = self._traffic(own, health, period_ns)
        verdict = self.guard.vet(now_ns, wish, own, others, covariances, roles, limits)
        clear = verdict.action == "clear"
        if not clear:
            propulsion.owed_m_s = verdict.delta_v_icrf_m_s
        evading = not clear and verdict.action != "trimmed"
        if evading:
            if self.avoided_ns is None or now_ns - self.avoided_ns > health.patience * period_ns:
                detail = {"member": names[verdict.threat], "distance_m": round(verdict.distance_m, 1)}
                events.append(Event("avoidance", {**detail, "in_s": round(verdict.time_s), "action": verdict.action}))
            self.avoided_ns = now_ns
        burn = propulsion.take(longest_s, use_reserve=evading)
        if burn is not None:
            self._ignite(burn, propulsion.delta_v_icrf_m_s(burn, own))
        return burn, clear and not propulsion.saturated

    def whole_burn(self, burn: Burn, health: HealthSettings, period_ns: int) -> Burn:
        """The burn unaltered. Raises ValueError, with the reason, if it may not go."""
        own, propulsion = self.nav.state(), self.propulsion
        if own is None or self.check.sensor_fault:
            raise ValueError("there is no navigation solution to vet the burn with")
        if not self.check.valve_open:
            raise ValueError("the isolation valve is shut")
        if not propulsion.can_burn():
            raise ValueError("there is no thruster, or no fuel")
        if norm(burn.direction) == 0 or burn.duration_ns < max(propulsion.hardware.min_on_time_ns, 1):
            raise ValueError("the burn has no direction, or is under the minimum on-time")
        wish = propulsion.delta_v_icrf_m_s(burn, own)
        names, others, covariances, roles = self._traffic(own, health, period_ns)
        limits = Limits(delay_s=propulsion.slew_s(self.nav.time_ns, wish, own) + burn.duration_ns / SECOND_NS / 2)
        verdict = self.guard.check(wish, own, others, covariances, roles, limits)
        if verdict.action == "unsafe":
            raise ValueError(f"it would pass {verdict.distance_m:.0f} m from {names[verdict.threat]}")
        return self._ignite(burn, wish)

    def stop(self) -> Burn:
        return self._ignite(Burn((1.0, 0.0, 0.0), 0), ZERO)

    def _traffic(
        self, own: np.ndarray, health: HealthSettings, period_ns: int
    ) -> tuple[Sequence[str], np.ndarray, np.ndarray, np.ndarray]:
        """Everything tracked, in the form that the guard takes."""
        nav = self.nav
        names, relatives, covariances = nav.relatives()
        roles = self.roster.roles(names, period_ns, nav, health)
        if Role.SILENT in roles:
            self._cap_doubt(covariances, roles)
        return names, own + relatives, covariances, np.array(roles, np.int64)

    def _cap_doubt(self, covariances: np.ndarray, roles: Sequence[Role]) -> None:
        """A silent member's uncertainty grows without end. Fleeing all of it would cost much and gain little."""
        settings = self.guard.settings
        for row, role in enumerate(roles):
            if role is Role.SILENT:
                variances = covariances[row].diagonal().tolist()
                forecast_m2 = max(variances[:3]) + max(variances[3:]) * settings.horizon**2
                if forecast_m2 > settings.margin**2:
                    covariances[row] *= settings.margin**2 / forecast_m2

    def _ignite(self, burn: Burn, delta_v_icrf_m_s: Vector) -> Burn:
        self.nav.fired(burn)
        self.propulsion.start(self.nav.time_ns, burn, self.nav.state())
        self.check.thruster.expect(delta_v_icrf_m_s if burn.frame == "icrf" else ZERO, norm(delta_v_icrf_m_s))
        return burn
