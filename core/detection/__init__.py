"""Set Up Rig: weigh the evidence for what is a leg, where it bends, and how the figure stands."""
