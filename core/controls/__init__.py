"""Drive a rig that has constraints through its controls, found by trying each one."""
