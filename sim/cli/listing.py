def list_shipped() -> None:
    """List the shipped scenarios."""
    from sim.scenario.shipped import description, shipped

    width = max(map(len, shipped()))
    for name, path in shipped().items():
        print(f"{name:{width}}  {description(path)}")
