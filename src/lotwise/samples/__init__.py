"""Markets to try things on: bundled demos, and seeded generators of any size."""

from lotwise.samples.catalogue import Demo, demo, generate, kinds, list_demos, load_demo

__all__ = ["Demo", "demo", "generate", "kinds", "list_demos", "load_demo"]
