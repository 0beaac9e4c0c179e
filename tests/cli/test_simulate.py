import json
import os
import re
import signal
import subprocess
import sys

import imageio_ffmpeg
import pytest

from testbed.cli import main
from testbed.envs import PickPlaceEnv

BRIEF = ("simulate", "scenarios/pick_place.yaml", "--trials", 1, "--set", "task.time_limit_s=1")
BRIEF += ("--set", "user.practice_s=0")


def test_json_is_alone_on_stdout(testbed):
    finished = testbed("simulate", "pick_place", "--decoder", "ideal", "--trials", 1, "--json")
    assert finished.status == 0
    document = json.loads(finished.out)
    (trial,), (summary,) = document["trials"], document["summary"]
    assert (document["format"], document["synthetic"]) == (1, True)
    assert (trial["recording"], trial["decoder"], trial["trial"]) == ("synthetic", "ideal", 0)
    assert trial["outcome"] == "completed"
    assert summary["capped_time_s"] == summary["median_time_s"] == trial["time_s"]


def test_what_native_code_prints_stays_out_of_the_json(capfd, monkeypatch):
    close = PickPlaceEnv.close
    monkeypatch.setattr(PickPlaceEnv, "close", lambda env: (os.write(1, b"chatter"), close(env)))
    with pytest.raises(SystemExit):
        main([*map(str, BRIEF), "--decoder", "ideal", "--json"])
    out, err = capfd.readouterr()
    assert "chatter" in err
    assert len(json.loads(out)["trials"]) == 1


def test_the_table_is_narrow_and_literal_and_says_synthetic(testbed):
    name = "[bold]mine"
    chosen = ("--decoder", name, "--decoder", "lda", "--set", f"decoders.{name}.preset=lda")
    finished = testbed(*BRIEF, *chosen, "--jobs", 1)
    assert finished.status == 0
    assert finished.out.startswith("Synthetic EMG")
    assert max(map(len, finished.out.splitlines())) <= 80
    row = next(line for line in finished.out.splitlines() if name in line)
    assert row.split()[:4] == [name, "1.0", "0%", "-"]
    assert finished.err.count("notch at 50 Hz") == 1
    assert (finished.out + finished.err).lower().count("synthetic") == 1


def test_bad_input_is_one_line_and_status_2(testbed):
    finished = testbed(*BRIEF, "--decoder", "idael")
    assert (finished.status, finished.out) == (2, "")
    (line,) = finished.err.splitlines()
    assert "Did you mean 'ideal'?" in line


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        (["me.mat"], "pick_place --recording me.mat"),
        (["synthetic"], "pick_place --recording synthetic"),
        (["pick_place", "--decoder", "lda,ideal"], "Repeat --decoder"),
        (["pick_place", "--set", "held_out=99", "--jobs", 1], "Choose some"),
    ],
)
def test_a_likely_mistake_gets_its_mend_and_no_progress_bar(testbed, arguments, mend):
    finished = testbed("simulate", *arguments)
    (line,) = finished.err.strip().splitlines()
    assert finished.status == 2
    assert mend in line


@pytest.mark.parametrize("name", ["film.mp4", "film.gif"])
def test_a_video_has_ten_frames_a_second_and_holds_the_last(testbed, name, monkeypatch):
    render, frames = PickPlaceEnv.render, []

    def render_once(env):  # Software rendering is the slow part.
        frames.append(frames[0] if frames else render(env))
        return frames[0]

    monkeypatch.setattr(PickPlaceEnv, "render", render_once)
    assert testbed(*BRIEF, "--decoder", "ideal", "--video", name).status == 0
    assert imageio_ffmpeg.count_frames_and_secs(name)[0] == 10 + 10


@pytest.mark.parametrize("name", ["taken.mp4", "film.txt", "missing/film.mp4"])
def test_a_bad_video_path_is_refused_before_the_run(testbed, tmp_path, name):
    (tmp_path / "taken.mp4").write_text("precious")
    finished = testbed(*BRIEF, "--video", name)
    assert (finished.status, finished.out) == (2, "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.slow
def test_ctrl_c_ends_the_workers_quietly():
    command = (
        "simulate pick_place --decoder ideal --trials 10000 --set task.time_limit_s=1 --jobs 2"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", "from testbed.cli import main; main()", *command.split()],
        stderr=subprocess.PIPE,
        env=os.environ | {"TTY_COMPATIBLE": "1", "FORCE_COLOR": "1", "TERM": "xterm"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        shown = b""
        while not re.search(rb"[1-9]\d*/10000", shown) and process.poll() is None:
            shown += process.stderr.read1()
        os.killpg(process.pid, signal.SIGINT)
        shown += process.communicate(timeout=60)[1]  # A stray worker would keep the pipe open.
    finally:
        process.kill()
    assert process.returncode == 130
    assert b"Traceback" not in shown
