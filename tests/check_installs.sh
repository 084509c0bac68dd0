#!/usr/bin/env bash
# Install the committed package in each supported way, and prove and verify a bound outside the checkout.
#
#   tests/check_installs.sh [wheel] [sdist] [git] [standard] [debian]      (default: all)
#
# It takes some minutes and 5 GB at a time. "debian" installs Debian's sagemath with apt, so it needs root.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export CWSDP_CACHE=off PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
unset PYTHONPATH

git clone -q "$root" source
python3 -m venv tools
tools/bin/pip install build
tools/bin/python -m build --outdir dist source >/dev/null 2>&1
wheel=$(echo "$work"/dist/*.whl)

cat > job.sage <<'SAGE'
from sage_cwsdp import Certificate, CWBound
b = CWBound(2 * 3^2, 6, 6)
b.solve("B4").certificate.save("job.cert")
assert Certificate.load("job.cert").verify() == 193
assert CWBound(11, 4, 4).A4() == 37 and CWBound(22, 8, 10).A3(constraints=var("A14") == 0) == 616
assert CWBound(22, 8, 11).check(CWBound(22, 8, 11).best_code(), level="A3").gap == 8
assert CWBound(32, 8, 8).lower_bound() >= 620 and CWBound(26, 8, 6).lower_bound() == 130
print("proved 193 under", version())
SAGE

fresh() {
    rm -rf env job.cert
    python3 -m venv env
    env/bin/pip install --no-compile "$@"
}

command_line() {
    env/bin/cwsdp bound 18 6 6 --certificate job.cert
    env/bin/cwsdp verify job.cert | grep '<= 193'
}

for way in ${@:-wheel sdist git standard debian}; do
    echo "== $way"
    case $way in
    wheel) fresh "$wheel[passagemath]"; command_line ;;
    sdist) fresh "$(echo "$work"/dist/*.tar.gz)[passagemath]"; command_line ;;
    git) fresh "sage-cwsdp[passagemath] @ git+file://localhost$root"; command_line ;;
    standard) # the extra is passagemath-standard, so an environment from above will do
        [ -d env ] || fresh passagemath-standard "$wheel"
        PATH="$work/env/bin:$PATH" sage job.sage
        ;;
    debian)
        if [ ! -x /usr/bin/sage ]; then
            apt-get update -qq
            DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends sagemath python3-pip >/dev/null
        fi
        debian_sage() { env PATH=/usr/bin:/bin PYTHONUSERBASE="$work/user" DOT_SAGE="$work/dot" sage "$@"; }
        state='import numpy, scipy, sage.version as v; print(numpy.__file__, numpy.__version__, scipy.__file__, v.__file__, v.version)'
        before=$(debian_sage -python -c "$state")
        debian_sage -python -m pip install --user --break-system-packages --no-warn-script-location "$wheel"
        [ "$before" = "$(debian_sage -python -c "$state")" ] || { echo "Sage or its NumPy changed"; false; }
        debian_sage job.sage
        ;;
    *) echo "unknown way: $way"; false ;;
    esac
    echo "== $way works"
done
