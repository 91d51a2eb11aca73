from tests.hil.processes import address, context, start, start_node  # noqa: F401
