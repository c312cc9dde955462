"""The exports build as kits build them, beside a kit's own headers."""

import numpy as np
import pytest

from support import RELEASED_MODEL, SAMPLE, call_cli, run_program
from sylspot import Spotter
from sylspot._audio.files import read_audio

pytestmark = pytest.mark.slow  # each compiles the core

# This model is small, and so quick to compile. It knows no words, and fires at random.
OPTIONS = ["-khello computer", "-k打开空调", "--model", RELEASED_MODEL, "--threshold=-99"]
SPEECH = np.pad(read_audio(SAMPLE), (0, 32_000))
ARDUINO = """
#include <stdio.h>
#include <stdlib.h>
struct {
    void begin(long) {}
    void println(const char *text) { puts(text); }
    size_t readBytes(char *to, size_t count) { return fread(to, 1, count, stdin); }
} Serial;
void delay(int) { exit(1); }
#include "examples/Spot/Spot.ino"
int main() { for (setup(); !feof(stdin);) loop(); }
"""
PROJECT = """
cmake_minimum_required(VERSION 3.13)
project(app C)
add_library(kit INTERFACE)
target_include_directories(kit INTERFACE kit)
if(ESP_PLATFORM)
    macro(idf_component_register)
        cmake_parse_arguments(given "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
        add_library(${COMPONENT_LIB} STATIC ${given_SRCS})
        target_include_directories(${COMPONENT_LIB} PUBLIC ${given_INCLUDE_DIRS})
        target_link_libraries(${COMPONENT_LIB} PUBLIC kit m)
    endmacro()
    set(COMPONENT_LIB component)
else()
    set(COMPONENT_LIB sylspot)
endif()
add_subdirectory(spotter)
add_executable(app app.c)
target_link_libraries(app ${COMPONENT_LIB} kit)
"""


def expected():
    hits = Spotter(["hello computer", "打开空调"], model=RELEASED_MODEL, threshold=-99).feed(SPEECH)
    assert hits
    return [hit.keyword for hit in hits]


def test_cmake_builds_a_library_or_a_component_that_hides_no_header(tmp_path):
    assert call_cli("export", "c", tmp_path / "spotter", *OPTIONS).returncode == 0
    (tmp_path / "kit").mkdir()
    program = (tmp_path / "spotter" / "example.c").read_text()
    for name in ("list", "model", "network"):
        (tmp_path / "kit" / f"{name}.h").write_text(f"enum {{ KIT_{name} }};\n")
        program += f'#include "{name}.h"\nint {name} = KIT_{name};\n'
    (tmp_path / "app.c").write_text(program)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    for is_esp in "01":
        build = tmp_path / is_esp
        run_program("cmake", "-S", tmp_path, "-B", build, f"-DESP_PLATFORM={is_esp}")
        run_program("cmake", "--build", build)
        lines = run_program(build / "app", input=SPEECH.tobytes())
        assert [line[3] for line in lines][: len(expected())] == expected()


def test_the_arduino_sketch_needs_only_what_is_under_src(tmp_path):
    assert call_cli("export", "arduino", tmp_path, *OPTIONS).returncode == 0
    assert "includes=sylspot.h" in (tmp_path / "library.properties").read_text()
    assert [path.name for path in tmp_path.glob("src/*.*")] == ["sylspot.h"]
    (tmp_path / "board.cpp").write_text(ARDUINO)
    flags = "-Os -Wall -Wextra -Werror -Isrc".split()
    run_program("cc", *flags, "-std=gnu11", "-c", *tmp_path.glob("src/**/*.c"), cwd=tmp_path)
    run_program("c++", *flags, "board.cpp", *tmp_path.glob("*.o"), "-oboard", cwd=tmp_path)
    lines = run_program(tmp_path / "board", input=SPEECH.tobytes())
    assert [line[0] for line in lines] == expected()
