"""The program that only obeys."""

from fsw.agent import Agent, Burn, Event, Inputs, Outputs


class Idle(Agent):
    """Sleeps until a command arrives. It carries out ``burn``, ``observe`` and ``reboot``."""

    def step(self, inputs: Inputs) -> Outputs:
        outputs = Outputs()
        events = []
        for command in inputs.commands:
            detail = {"command": command.name, "id": command.id}
            if command.name == "burn":
                outputs.burn = Burn.commanded(command)
            elif command.name == "observe":
                outputs.observing = command.arguments["on"]
            elif command.name == "reboot":
                outputs.reboot = True
            else:
                events.append(Event("command-failed", {**detail, "reason": "idle has no such command"}))
                continue
            events.append(Event("command-executed", detail))
        outputs.events = events
        return outputs
