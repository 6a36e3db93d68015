"""An H.264 camera on loopback, by GStreamer. Run with Debian's Python: FILE PORT.

It plays a Matroska file in real time, and prints its port once it listens.
"""

import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

path, port = sys.argv[1:]
Gst.init(None)
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(
    f'( filesrc location="{path}" ! matroskademux ! h264parse'
    " ! rtph264pay name=pay0 pt=96 config-interval=-1 )"
)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.get_mount_points().add_factory("/sky", factory)
server.attach(None)
print(server.get_bound_port(), flush=True)
GLib.MainLoop().run()
