"""Everything but the thermal units that supplies power or takes it. Each kind is one module."""

# Importing a module registers its kinds. A model declares them in this order.
# isort: off
from ucmodel.devices import stores, flexible_loads, soft_rules, renewables  # noqa: F401
