import json

from sim.cli.options import ScenarioName, Seed, Settings, load_scenario


def check(scenario: ScenarioName, seed: Seed = None, settings: Settings = None) -> None:
    """Validate a scenario, and print it as JSON in SI units. It imports any Python that the scenario names."""
    from sim.scenario.export import as_json

    print(json.dumps(as_json(load_scenario(scenario, settings, seed)), indent=1, default=str))
