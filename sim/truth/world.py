"""The forces as the kernels read them: constants, and the tables of one UTC day, which the whole swarm shares."""

import math
import mmap

import numpy as np

from sim.errors import InputError
from sim.frames import bodies, ephemeris
from sim.frames.epoch import Epoch
from sim.truth import layout, weather
from sim.truth.atmosphere import log_density
from sim.truth.forces.harmonics import series_table
from sim.truth.layout import BODIES, HOUR_NS, NEVER
from sim.truth.model import Forces, Gravity

MAX_DEGREE = 1200  # beyond it the rescaled series overflows

_PRESSURE_AT_1_AU_PA = 4.56e-6
_CIRCULAR_SUNLIGHT_N = 3.839e26 / (4 * math.pi * 299_792_458)  # Nevinskaia et al. (2021), Table 1
_LOVE_NUMBER = {"earth": 0.30, "moon": 0.024133}  # the Moon's is that of GRGM1200A
_PERMANENT_TIDE_C20 = 4.4228e-8 * -0.31460 * _LOVE_NUMBER["earth"]  # IERS Conventions (2010), eq. 6.14
_CUBIC = np.linalg.inv(np.vander([-1.0, 0.0, 1.0, 2.0], increasing=True))


class World:
    """`record` is an array of one `layout.WORLD`, and `field` the table of the harmonic series."""

    def __init__(self, forces: Forces, epoch: Epoch, tolerance_m: float) -> None:
        _check(forces)
        self.forces, self.epoch = forces, epoch
        # Most of it is the density table, and mapped pages cost nothing until they are touched.
        self.record = np.frombuffer(mmap.mmap(-1, layout.WORLD.itemsize, access=mmap.ACCESS_COPY), layout.WORLD)
        self.field = np.zeros((0, 7))
        self.assumptions: list[str] = []
        self._world = world = self.record[0]
        world["tolerance_m"] = tolerance_m
        world["earth_flattening"], world["spin_rad_s"] = bodies.EARTH_FLATTENING, bodies.EARTH_SPIN_RAD_S
        if forces.gravity is None:
            self._set_primaries()
        else:
            self._set_centre(forces.gravity)
        world["radiation"] = forces.radiation_pressure
        if forces.drag:
            world["drag"], world["wind_enu_m_s"] = True, forces.drag.wind_enu_m_s
        world["turning"] = world["harmonics"] or world["drag"]
        self._needs_places = any(world[name] for name in ("third_bodies", "primaries", "tides", "radiation"))
        self.slow = world["slow"] = bool(world["turning"] or self._needs_places)
        world["sky"][:, 0, :9] = np.eye(3).ravel()
        self.gm_m3_s2 = float(world["gm"])
        self.day_end_ns = world["day_end_ns"] = NEVER
        self.load_day(0)

    def load_day(self, time_ns: int) -> None:
        """Tabulate the UTC day that holds this time."""
        self.loaded_ns = time_ns
        if not self.slow:
            return
        now, world = self.epoch + time_ns, self._world
        mjd, since_midnight_ns = now.day_and_time()
        self._day = np.datetime64("1858-11-17") + mjd
        world["day_start_ns"] = time_ns - since_midnight_ns
        self.day_end_ns = world["day_end_ns"] = now.next_utc_midnight() - self.epoch
        # The hours are those of TAI, so that runs with different epochs interpolate alike.
        world["sky_start_ns"] = start_ns = time_ns - now.tai_ns % HOUR_NS
        hours = (self.day_end_ns - start_ns) // HOUR_NS + 1
        rows = self._sky(1e-9 * start_ns + 3600.0 * np.arange(-1, hours + 2))
        windows = np.stack([rows[first : first + hours] - rows[1 : 1 + hours] for first in range(4)], axis=1)
        world["sky"][:hours] = _CUBIC @ windows
        world["sky"][:hours, 0] = rows[1 : 1 + hours]
        world["layer_status"] = layout.ABSENT
        assumed = self.forces.drag and weather.assumption(self.forces.drag, self._day)
        if assumed and assumed not in self.assumptions:
            self.assumptions.append(assumed)

    def fill_density(self) -> None:
        """Compute the layers that the kernel has asked for."""
        assert self.forces.drag is not None
        layers = np.flatnonzero(self._world["layer_status"] == layout.WANTED)
        self._world["log_density"][layers] = log_density(
            layers, self._day, *weather.indices(self.forces.drag, self._day)
        )
        self._world["layer_status"][layers] = layout.FILLED

    def _sky(self, seconds: np.ndarray) -> np.ndarray:
        rows = np.zeros((len(seconds), layout.SKY_SIZE))
        rows[:, :9] = np.eye(3).ravel()
        if self._world["turning"]:
            slow, spin_rad, wobble_rad = bodies.orientation(self.forces.body, self.epoch, seconds)
            rows[:, : layout.PLACES] = np.column_stack([slow.reshape(-1, 9), spin_rad, wobble_rad])
        for number, body in enumerate(BODIES):
            if self._needs_places and self._world["disc_m"][number] and body != self.forces.body:
                first = layout.PLACES + 3 * number
                rows[:, first : first + 3] = ephemeris.state_icrf(body, self.forces.body, self.epoch, seconds)[0]
        return rows

    def _set_primaries(self) -> None:
        world, gm = self._world, ephemeris.CIRCULAR_GM_M3_S2
        world["primaries"], world["centre"], world["gm"] = True, -1, gm["sun"]
        world["third_gm"] = [gm.get(body, 0.0) for body in BODIES]
        world["surface_m"] = world["disc_m"] = [bodies.RADIUS_M[body] * (body in gm) for body in BODIES]
        world["sunlight_n"] = _CIRCULAR_SUNLIGHT_N

    def _set_centre(self, gravity: Gravity) -> None:
        world, forces, field = self._world, self.forces, gravity.field
        world["centre"], world["centre_radius_m"] = BODIES.index(forces.body), bodies.RADIUS_M[forces.body]
        world["gm"], world["field_radius_m"] = field.gm_m3_s2, field.radius_m
        world["sunlight_n"] = _PRESSURE_AT_1_AU_PA * ephemeris.AU_M**2
        world["third_bodies"], world["tides"] = bool(forces.third_bodies), forces.tides
        for number, body in enumerate(BODIES):
            gm, third = ephemeris.GM_M3_S2[body], body in forces.third_bodies
            world["third_gm"][number] = gm * third
            world["tide"][number] = _LOVE_NUMBER[forces.body] * gm * field.radius_m**5 * (body != forces.body)
            world["disc_m"][number] = bodies.RADIUS_M[body]
            world["surface_m"][number] = bodies.RADIUS_M[body] * (third or body == forces.body)

        degree = {"point": 0, "j2": 2, "harmonics": gravity.degree}[gravity.kind]
        order = min(gravity.order, degree)
        c, s = (table[: degree + 1, : order + 1].copy() for table in (field.c, field.s))
        if len(c) > 2:
            if forces.tides and forces.body == "earth" and field.tide_system == "zero_tide":
                c[2, 0] -= _PERMANENT_TIDE_C20  # the tides bring it back
            world["oblateness"] = -1.5 * math.sqrt(5) * c[2, 0] * field.gm_m3_s2 * field.radius_m**2
        if gravity.kind == "harmonics" and degree > 0:
            world["harmonics"], world["degree"], world["order"] = True, degree, order
            self.field = series_table(c, s, field.gm_m3_s2, field.radius_m)


def _check(forces: Forces) -> None:
    body, gravity = forces.body, forces.gravity
    if body not in ("earth", "moon", "sun-earth"):
        raise InputError(f'world.body: "{body}" is not modelled. Choose earth, moon or sun-earth.')
    if forces.drag and body != "earth":
        raise InputError(f'world.drag: only the Earth has air, and the body is "{body}". Leave drag out.')
    if body == "sun-earth":
        if gravity or forces.third_bodies or forces.tides:
            raise InputError("world: sun-earth is two point masses. Leave out gravity, third_bodies and tides.")
        return
    if gravity is None:
        raise InputError(f'world.gravity: the body "{body}" needs a gravity model. Name one, such as "point".')
    for third in forces.third_bodies:
        if third == body or third not in BODIES:
            others = " and ".join(other for other in BODIES if other != body)
            raise InputError(f'world.third_bodies: "{third}" cannot be a third body here. Choose from {others}.')
    highest = min(gravity.field.degree, MAX_DEGREE)
    if gravity.kind == "harmonics" and not (0 <= gravity.degree <= highest and gravity.order >= 0):
        raise InputError(
            f"world.gravity: degree {gravity.degree} and order {gravity.order} are outside what {gravity.field.name} "
            f"can give. Choose them from 0 to {highest}."
        )
