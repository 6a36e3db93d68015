import pytest

from schemas.errors import FileError
from schemas.formats.rms_config import read_rms_config
from schemas.settings.capture import CaptureSettings
from schemas.settings.station import CameraSettings
from tests.rms_nights import CONFIG

CLEAN = CONFIG.format(code="XX0001")


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / ".config").write_bytes(text.encode(encoding))
    return read_rms_config(tmp_path / ".config")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_people_edit_it(tmp_path, encoding):
    text = (
        "; latitude: 1\r\n[SYSTEM] ; here\r\nSTATIONID = XX0001;mine\r\nlatitude: 10\r\n"
        "  Latitude=45 # moved\r\nlongitude: 15\r\nelevation: 200\r\n"
        "[Capture]\r\ndevice: rtsp://camera/%d=1\r\ndeinterlace_order: -1\r\n"
    )
    config = read(tmp_path, text, encoding)
    assert config.camera() == CameraSettings("XX0001", 45, 15, 200)
    assert config.text("Capture", "device") == "rtsp://camera/%d=1"


def test_sections_keep_their_own_values_and_defaults_are_those_of_rms(tmp_path):
    text = CLEAN.replace("deinterlace_order: -1", "[A]\nk1: 7\n[B]\nk1: 3.5\n")
    config = read(tmp_path, text)
    assert (config.number("A", "k1"), config.number("B", "k1")) == (7, 3.5)
    assert (config.camera().shutter, config.flat_name) == ("global", None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("45.0", "45,0", "line 3: latitude is '45,0'.*decimals with a point"),
        ("45.0", "95", "latitude_deg"),
        ("elevation: 200", "", r"no elevation under \[System\]"),
        ("order: -1", "order: 5", "deinterlace_order is 5"),
        ("XX0001", "../up", "not a station code"),
    ],
)
def test_bad_values_are_named(tmp_path, old, new, cause):
    with pytest.raises(FileError, match=cause):
        read(tmp_path, CLEAN.replace(old, new)).camera()


def test_real_files(data):
    assert read_rms_config(data / "plates/AU000A/.config").camera().latitude_deg == -32.007509
    assert read_rms_config(data / "old-station/.config").camera().gamma == 0.45


ADDRESS = "rtsp://127.0.0.1:554/user=admin&password=a!b&channel=1&stream=0.sdp"


@pytest.mark.parametrize(
    ("device", "source"),
    [
        (f"{ADDRESS} ; device id", ADDRESS),
        (f'rtspsrc location="{ADDRESS}" latency=1000 ! rtph264depay ! appsink sync=1', ADDRESS),
        ("v4l2src device=/dev/video2 ! videoconvert ! appsink", "/dev/video2"),
        ("0", "/dev/video0"),
        ("libcamerasrc ! appsink", ""),
        ("", ""),
    ],
)
def test_the_camera_is_found_in_the_device(tmp_path, device, source):
    config = read(tmp_path, f"{CLEAN}\n[Capture]\ndevice: {device}\n")
    assert config.capture() == CaptureSettings(source)


def test_latency_includes_the_buffered_frames(tmp_path):
    text = f"{CLEAN}\n[Capture]\nfps: 20\ncamera_buffer: 2\ncamera_latency: 0.03\nprotocol: UDP\n"
    assert read(tmp_path, text).capture() == CaptureSettings(transport="udp", latency_s=0.13)
