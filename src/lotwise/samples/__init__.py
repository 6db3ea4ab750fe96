"""Markets to try things on: bundled demos, and seeded generators of any size."""

from lotwise.samples.catalogue import Demo, demo, demos, generate, kinds, load_demo

__all__ = ["Demo", "demo", "demos", "generate", "kinds", "load_demo"]
