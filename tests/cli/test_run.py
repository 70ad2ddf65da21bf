from tests.support.daemon import Patch, free_port
from tests.support.programme import command, write_piece


def refusal(folder, file, listen=None, send=None):
    flags = ["--listen", listen or free_port(), "--send", send or free_port(), "--state-dir", folder]
    done = command("run", file, *flags)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 1
    return done.stderr


def test_a_busy_port_is_explained(tmp_path):
    with Patch() as other:
        assert "choose another port with --listen" in refusal(tmp_path, write_piece(tmp_path), listen=other.address)


def test_sending_to_the_control_port_is_refused(tmp_path):
    port = free_port()
    assert "talk to itself" in refusal(tmp_path, write_piece(tmp_path), listen=port, send=f"localhost:{port}")


def test_a_mistake_in_the_piece_is_named_with_its_line(tmp_path):
    write_piece(tmp_path).write_text("score: study.mid\nfollower: skiplst\n")
    assert "study.yaml, line 2" in refusal(tmp_path, tmp_path / "study.yaml")


def test_a_bad_address_is_named_with_its_flag(tmp_path):
    assert '--send: "nowhere" is not HOST:PORT' in refusal(tmp_path, write_piece(tmp_path), send="nowhere")
