#!/usr/bin/env bash
# Install the committed package in each way that docs/installing.md gives, and use it outside the checkout.
#
#   tests/check_installs.sh [files] [wheel] [sdist] [git] [passagemath] [debian] [conda]      (default: all)
#
# "files" only builds the wheel and the sdist and checks what they hold, as every run does first.
# All of it takes some minutes and up to 15 GB. The next four ways share one copy of passagemath.
# "debian" installs Debian's sagemath with apt, so it needs root. "conda" needs micromamba.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export CWSDP_CACHE=off NUMBA_CACHE_DIR="$work/numba" DOT_SAGE="$work/dot" PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
unset PYTHONPATH PYTHONUSERBASE SAGE_NUM_THREADS {OMP,OPENBLAS,MKL,NUMBA}_NUM_THREADS

fail() { echo "$*" >&2; exit 1; }

git -C "$root" archive --format=zip HEAD >source.zip # as a user downloads it; links do not survive this
python3 -m zipfile -e source.zip source
python3 -m venv tools
tools/bin/pip install build
tools/bin/python -m build --outdir dist source >build.log 2>&1 || fail "$(cat build.log)"
wheel=$(echo "$work"/dist/*.whl)
sdist=$(echo "$work"/dist/*.tar.gz)

python3 -m zipfile -l "$wheel" >wheel.list
tar -tzf "$sdist" >sdist.list
git -C "$root" ls-tree -r HEAD cwsdp_check sage_cwsdp | grep ^120000 && fail "the package holds a symbolic link"
for file in $(git -C "$root" ls-tree -r --name-only HEAD cwsdp_check sage_cwsdp); do
    grep -q "^$file " wheel.list || fail "the wheel lacks $file"
    grep -q "/$file$" sdist.list || fail "the sdist lacks $file"
done

cat >job.sage <<'SAGE'
import sage.version
from sage_cwsdp import Certificate, CodeBound, CWBound
CWBound(2 * 3^2, 6, 6).solve("B4").certificate.save("job.cert")
assert Certificate.load("job.cert").verify() == 193
assert CWBound(11, 4, 4).A4() == 37 and CWBound(22, 8, 10).A3(constraints=var("A14") == 0) == 616
assert CWBound(22, 8, 11).check(CWBound(22, 8, 11).best_code(), level="A3").gap == 8
assert CWBound(32, 8, 8).lower_bound() >= 620 and CWBound(26, 8, 6).lower_bound() == 130
assert len(CWBound(13, 6, 4).search(group="(1 2 3 4 5 6 7 8 9 10 11 12 13)")) == 13
assert CWBound(7, 6, 3).best_code().automorphism_group().order() == 72
C = CodeBound(20, 6).best_code()
assert C.is_equivalent([word[::-1] for word in C])
assert CodeBound(7, 5, q=5).A4() == 86 and CodeBound(6, 3, q=4).lower_bound() == 164
print("proved 193 under Sage", sage.version.version)
SAGE

cat >typed.txt <<'SAGE'
from unittest.mock import patch; from sage_cwsdp import CWBound; from sage_cwsdp.support import resources, team
teams = patch.object(team.Team, "__init__", autospec=True, side_effect=team.Team.__init__).start()
bound = CWBound(17, 6, 7).B4()
print(bound, "on", max(call.args[1] for call in teams.call_args_list), "of", resources.usable_cores(), "cores")
SAGE

# Each of these takes the words that start the command.
use_sage() {
    rm -f job.cert
    "$@" job.sage
    [ -f job.cert ] || fail "the script did not run"
    "$@" <typed.txt >prompt.log 2>&1
    grep -Eo '213 on ([0-9]+) of \1 cores' prompt.log || fail "$(cat prompt.log)"
}
use_command() {
    rm -f job.cert
    "$@" bound 18 6 6 --certificate job.cert
    "$@" verify job.cert | grep '<= 193'
}
use_checker() { "$@" -q -n 18 -d 6 -w 6 job.cert | grep '<= 193'; }

with_passagemath() {
    if [ -d env ]; then env/bin/pip uninstall -y sage-cwsdp; else python3 -m venv env; fi
    [ ! -e env/bin/cwsdp ] && [ ! -e env/bin/cwsdp-check ] || fail "uninstalling leaves a command behind"
    env/bin/pip install --no-compile "$1"
    use_command env/bin/cwsdp
    use_checker env/bin/cwsdp-check
}

sage_and_numpy='import numpy, scipy, sage.version as v; print(numpy.__file__, numpy.__version__, scipy.__file__, v.version)'

for way in ${@:-wheel sdist git passagemath debian conda}; do
    echo "== $way"
    case $way in
    files) ;;
    wheel) with_passagemath "$wheel[passagemath]" ;;
    sdist) with_passagemath "$sdist[passagemath]" ;;
    git) with_passagemath "sage-cwsdp[passagemath] @ git+file://localhost$root" ;;
    passagemath)
        [ -d env ] || with_passagemath "$wheel[passagemath]"
        use_sage env PATH="$work/env/bin:$PATH" sage
        ;;
    debian)
        if [ ! -x /usr/bin/sage ]; then
            apt-get update -qq
            DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends sagemath python3-pip >/dev/null
        fi
        debian_sage() { env PATH=/usr/bin:/bin sage "$@"; }
        before=$(debian_sage -python -c "$sage_and_numpy")
        debian_sage -pip install --user --break-system-packages --no-warn-script-location ./source
        [ "$before" = "$(debian_sage -python -c "$sage_and_numpy")" ] || fail "Sage or its NumPy changed"
        use_sage debian_sage
        use_command debian_sage -python -m sage_cwsdp
        use_checker debian_sage -python -m cwsdp_check
        ;;
    conda) # this Sage is built with Meson
        micromamba create -q -y --no-pyc -p "$work/conda" -c conda-forge sage pip
        in_conda() { micromamba run -p "$work/conda" "$@"; }
        before=$(in_conda python -c "$sage_and_numpy")
        echo '%pip install ./source' | in_conda sage
        [ "$before" = "$(in_conda python -c "$sage_and_numpy")" ] || fail "Sage or its NumPy changed"
        use_sage in_conda sage
        use_command "$work/conda/bin/cwsdp"
        use_checker "$work/conda/bin/cwsdp-check"
        ;;
    *) fail "unknown way: $way" ;;
    esac
    echo "== $way works"
done
