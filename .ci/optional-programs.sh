# Checks that a test is skipped, or passes, where a program that it runs is absent. Only the tests
# that did run one are repeated, so it takes seconds.

# watch_programs FOLDER PROGRAM...: from now on, each notes the test that runs it.
watch_programs() {
    local folder=$1 program
    shift
    mkdir "$folder/watched"
    : >"$folder/tests"
    for program in "$@"; do
        cat >"$folder/watched/${program##*/}" <<SCRIPT
#!/bin/sh
[ -z "\$PYTEST_CURRENT_TEST" ] || printf '%s\n' "\${PYTEST_CURRENT_TEST% (*}" >>"$folder/tests"
exec "$program" "\$@"
SCRIPT
    done
    chmod +x "$folder"/watched/*
    PATH=$folder/watched:$PATH
}

# test_without_programs FOLDER PYTEST: repeats those tests, with all but the watched programs.
test_without_programs() {
    local folder=$1 pytest=$2 program tests
    mkdir "$folder/others"
    ln -s /usr/bin/* "$folder/others"
    for program in "$folder"/watched/*; do
        rm -f "$folder/others/${program##*/}"
    done
    mapfile -t tests < <(sort -u "$folder/tests")
    if [ ${#tests[@]} = 0 ]; then
        echo "no test ran a watched program" >&2
        return 1
    fi
    # As on a user's machine: under CI, some tests refuse to skip.
    CI= PATH=$folder/others "$pytest" -m "" "${tests[@]}"
}
