"""Drive a character without a window."""

import numpy as np

from surefoot.addon.walk.drive_session import Drive


def steer(obj, *moves):
    """Hold each set of keys for some frames. Returns where the root was seen in each, too."""
    drive, seen = Drive.begin(obj), []
    for pressed, count in moves:
        drive.held = set(pressed.split())
        for _ in range(count):
            drive.pass_time(1.000001 / 30)
            seen.append((obj.matrix_world @ obj.pose.bones["root"].head)[:])
    return drive, np.array(seen)
