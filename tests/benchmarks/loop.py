"""The closed loop against Basilisk: a ring of spacecraft under J2, each of which steers by its neighbours at 1 Hz.

Volery flies the shipped ring-benchmark through `sim.run`, and its time includes setting up, the separation check and
writing the records, though not the HTML report. Basilisk's time is that of `ExecuteSimulation` alone, with no records.
"""

import math
import tempfile
import time
from pathlib import Path
from unittest import mock

import requests

import sim

# Each side's turn takes about as much CPU time as the others': a shorter one would catch more of the machine's quick
# spells, and win a best of several for that alone.
SECONDS = {"python": 120, "c++": 600}
ROUNDS = {50: 12, 200: 6}
MASS_KG = 6.0


def volery_steps_per_s(count):
    scenario = sim.load("ring-benchmark", {"spacecraft.0.count": count})
    with tempfile.TemporaryDirectory() as scratch:
        start = time.process_time()
        run = sim.run(scenario, Path(scratch), report=False, threads=1)
        seconds = time.process_time() - start
        assert len(run.table("burns")) > 0.99 * run.metrics["agent_steps"]
    return run.metrics["agent_steps"] / seconds


def python_controller(navigation, k):
    from Basilisk.architecture import messaging, sysModel

    class Controller(sysModel.SysModel):
        """The law of the ring program, on plain floats."""

        def __init__(self):
            super().__init__()
            self.readers = [messaging.NavTransMsgReader() for _ in range(3)]
            for reader, step in zip(self.readers, (0, -1, 1), strict=True):
                reader.subscribeTo(navigation[(k + step) % len(navigation)].transOutMsg)
            self.forceOutMsg = messaging.CmdForceInertialMsg()
            self.payload = messaging.CmdForceInertialMsgPayload()
            self.offset = None

        def UpdateState(self, now_ns):
            own, left, right = [reader() for reader in self.readers]
            gap = [a + b - 2 * x for x, a, b in zip(own.r_BN_N, left.r_BN_N, right.r_BN_N, strict=True)]
            rate = [a + b - 2 * v for v, a, b in zip(own.v_BN_N, left.v_BN_N, right.v_BN_N, strict=True)]
            self.offset = self.offset or gap
            wish = zip(gap, self.offset, rate, strict=True)
            self.payload.forceRequestInertial = [MASS_KG * (1e-3 * (x - x0) + 0.05 * v) for x, x0, v in wish]
            self.forceOutMsg.write(self.payload, now_ns, self.moduleID)

    return Controller()


def compiled_controller(navigation, k, gm, mass):
    """It follows one neighbour, so it does a little less than the others."""
    from Basilisk.fswAlgorithms import hillFrameRelativeControl

    controller = hillFrameRelativeControl.HillFrameRelativeControl()
    controller.setMu(gm)
    controller.setK([1e-6, 0, 0, 0, 1e-6, 0, 0, 0, 1e-6])
    controller.setP([2e-3, 0, 0, 0, 2e-3, 0, 0, 0, 2e-3])
    controller.chiefTransInMsg.subscribeTo(navigation[k - 1].transOutMsg)
    controller.deputyTransInMsg.subscribeTo(navigation[k].transOutMsg)
    controller.deputyVehicleConfigInMsg.subscribeTo(mass)
    return controller


def basilisk_gravity(body):
    # Importing this module would otherwise send a request to GitHub.
    with mock.patch("requests.head", side_effect=requests.ConnectionError):
        from Basilisk.utilities import simIncludeGravBody
    from Basilisk.simulation import sphericalHarmonicsGravityModel

    factory = simIncludeGravBody.gravBodyFactory()
    earth = factory.createEarth()
    earth.isCentralBody = True
    model = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
    model.muBody, model.radEquator, model.maxDeg = body.gm_m3_s2, body.radius_m, 2
    model.cBar = [[1.0], [0.0, 0.0], [-body.j2 / math.sqrt(5), 0.0, 0.0]]
    model.sBar = [[0.0], [0.0, 0.0], [0.0, 0.0, 0.0]]
    earth.gravityModel = model
    return factory


def basilisk_steps_per_s(count, language):
    from Basilisk.architecture import messaging
    from Basilisk.simulation import extForceTorque, simpleNav, spacecraft
    from Basilisk.utilities import SimulationBaseClass

    scenario = sim.load("ring-benchmark", {"spacecraft.0.count": count})
    gravity, simulation = basilisk_gravity(scenario.body), SimulationBaseClass.SimBaseClass()
    simulation.CreateNewProcess("all").addTask(simulation.CreateNewTask("loop", 10**9))
    mass = messaging.VehicleConfigMsg().write(messaging.VehicleConfigMsgPayload(massSC=MASS_KG))
    bodies, navigation = [spacecraft.Spacecraft() for _ in range(count)], [simpleNav.SimpleNav() for _ in range(count)]
    thrusters = [extForceTorque.ExtForceTorque() for _ in range(count)]
    controllers = [
        python_controller(navigation, k)
        if language == "python"
        else compiled_controller(navigation, k, scenario.body.gm_m3_s2, mass)
        for k in range(count)
    ]
    for k, (body, member) in enumerate(zip(bodies, scenario.spacecraft, strict=True)):
        body.pointMassTranslationalOnly = True
        body.hub.mHub, body.hub.r_CN_NInit, body.hub.v_CN_NInit = MASS_KG, member.state[:3], member.state[3:]
        gravity.addBodiesTo(body)
        body.addDynamicEffector(thrusters[k])
        navigation[k].scStateInMsg.subscribeTo(body.scStateOutMsg)
        thrusters[k].cmdForceInertialInMsg.subscribeTo(controllers[k].forceOutMsg)
    for model in (*bodies, *navigation, *controllers, *thrusters):
        simulation.AddModelToTask("loop", model)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(SECONDS[language] * 10**9)
    start = time.process_time()
    simulation.ExecuteSimulation()
    seconds = time.process_time() - start
    assert any(controllers[0].forceOutMsg.read().forceRequestInertial)
    assert math.isclose(math.hypot(*bodies[0].scStateOutMsg.read().r_BN_N), 6828e3, rel_tol=0.01)
    return count * (SECONDS[language] + 1) / seconds


def rows():
    volery_steps_per_s(8)
    found = []
    for count in ROUNDS:
        rounds = [
            (volery_steps_per_s(count), basilisk_steps_per_s(count, "python"), basilisk_steps_per_s(count, "c++"))
            for _ in range(ROUNDS[count])
        ]
        ours, python, compiled = map(max, zip(*rounds, strict=True))
        for name, theirs, target in (("Python", python, 5), ("C++", compiled, None)):
            note = f"{ours:,.0f} against {theirs:,.0f} agent steps a second"
            found.append((f"Loop, {count} spacecraft, over Basilisk with {name} modules", ours / theirs, target, note))
    return found
