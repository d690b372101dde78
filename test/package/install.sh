#!/usr/bin/env bash
# Installs the package outside the checkout, from a tarball and from the last commit, and uses it there.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

(cd "$root" && npm run --silent build && npx --no -- publint --strict)
tarball=$scratch/$(cd "$root" && npm pack --silent --pack-destination "$scratch")
for source in "$tarball" "git+file://$root"; do
  cd "$(mktemp -d "$scratch/user-XXXX")"
  echo '{ "type": "module", "private": true }' >package.json
  npm install --silent --no-audit --no-fund "$source"
  npx --no minislot run grid-24 --load 0.5 --json >result.json
  node -e '
    const { throughput, conflictSlots } = require("./result.json");
    assert.equal(throughput.toFixed(1), "4.0");
    assert.equal(conflictSlots, 0);'
  cp "$root/examples/library.ts" .
  "$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 library.ts
  node library.js >/dev/null
  echo "installs, type-checks and runs from $source"
done

# The starter project installs, passes, and fails with the cause once its firmware is broken.
npx --no minislot init "$scratch/starter" >/dev/null
cd "$scratch/starter"
npm install --silent --no-audit --no-fund
npx --no -- tsc --skipLibCheck false --ignoreConfig --noEmit --strict --module nodenext --target es2023 \
  node_modules/minislot/dist/host/{,verify/testing/}index.d.ts
npx --no minislot init "$scratch/second" >/dev/null
for script in typecheck test verify start; do npm run --silent "$script" >/dev/null; done
sed -i.bak '/Role.REPLY/d' mac.ts
if npm test >broken.log 2>&1; then
  echo 'the starter passes its tests with broken firmware' >&2
  exit 1
fi
grep -q 'sent together, though r1 hears s2' broken.log
echo 'the starter project passes, and fails when it is broken'

# So does the one in C, with a path that has no clang.
mkdir "$scratch/bin"
for program in node npm npx sh; do ln -s "$(command -v "$program")" "$scratch/bin"; done
npx --no minislot init "$scratch/starter-c" --c >/dev/null
cd "$scratch/starter-c"
(
  export PATH=$scratch/bin MINISLOT_CACHE=$scratch/cache
  npm install --silent --no-audit --no-fund
  for script in typecheck test verify start; do npm run --silent "$script" >/dev/null; done
)
echo 'the starter project in C passes without a system compiler'
