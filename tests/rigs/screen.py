"""A virtual screen, on which OpenGL draws and the keyboard's focus is nobody else's."""

import atexit
import os
import subprocess


def use_a_screen_of_its_own():
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp", "-noreset"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    atexit.register(server.terminate)
    with server.stdout:
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
    os.environ.pop("WAYLAND_DISPLAY", None)
    os.environ["QT_QPA_PLATFORM"] = "xcb"
