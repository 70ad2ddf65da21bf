import pytest

from scorefollowd.daemon.devices.names import DeviceError, choose

NAMES = ["Piano", "Piano Two", "Keys:Keys MIDI 1 24:0", "Scarlett 2i2: USB Audio (hw:2,0)"]


@pytest.mark.parametrize(
    ("wanted", "index"),
    [
        ("Piano", 0),
        ("piano", 0),
        ("two", 1),
        ("Keys:Keys MIDI 1 20:0", 2),
        ("Scarlett 2i2: USB Audio (hw:1,0)", 3),
        ("hw:2,0", 3),
    ],
)
def test_a_name_is_found_whole_in_part_or_with_new_numbers(wanted, index):
    assert choose(wanted, NAMES, "input") == NAMES[index]


def test_an_ambiguous_name_is_refused_with_the_candidates():
    with pytest.raises(DeviceError, match='"Piano", "Piano Two": give more'):
        choose("pia", NAMES, "input")


def test_a_missing_name_is_refused_with_the_choices():
    with pytest.raises(DeviceError, match='plug it in, or choose from "Piano"'):
        choose("organ", NAMES, "input")
