#!/usr/bin/env bash
# Runs the main job from a wheel and from a git URL, each installed read-only outside the checkout.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
cd "$scratch"
export XDG_CACHE_HOME="$scratch/cache"

mkdir -p work/cases
echo 'raise ImportError("the user has a package called cases")' > work/cases/__init__.py
cat > work/unguarded.py <<'SCRIPT'
import ucmodel, validation

model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
assert round(validation.compare(model, trials=2, workers=2).best.cost, 2) == 563_937.69
SCRIPT

for source in wheel git; do
  "${PYTHON:-python3}" -m venv "$source"
  if [[ $source == wheel ]]; then
    wheel/bin/pip wheel --quiet --no-deps "$checkout"
    wheel/bin/pip install --quiet ucmodel-*.whl
  else
    git/bin/pip install --quiet "git+file://$checkout"
  fi
  # Root ignores the permissions, but cannot make a folder where a file is.
  find "$source"/lib/*/site-packages/heuristics -name __pycache__ -prune -exec rm -r {} \; -exec touch {} \;
  chmod -R a-w "$source"
  (
    cd work
    "../$source/bin/ucmodel" compare kazarlis10-wind --trials 2 --out "$source-results"
    "../$source/bin/python" unguarded.py
    "../$source/bin/ucmodel" lessons "$source-lessons"
    [[ -s $source-lessons/answers/1_dispatch_to_commitment.ipynb ]]
  )
done
[[ -n $(find cache -name '*.nbc') ]]
