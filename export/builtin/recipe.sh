#!/bin/sh
# Evolves the built-in bundle from the lists in $DEEPBF_DATA/web, and replaces
# web.bundle beside this script. docs/model-card.md describes the lists.
#
# Usage: recipe.sh WORK [FLAG...]
# WORK gets the program, the derived lists and the run. FLAGs go to deepbf train.
set -eu
export LC_ALL=C
web=${DEEPBF_DATA:?name the data folder}/web
work=${1:?name a working folder}
shift
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$work"
work=$(cd "$work" && pwd)
go build -C "$here/../.." -o "$work/deepbf" ./cmd/deepbf

# Lower ranks of Tranco hold many throwaway domains.
head -n 20000 "$web/benign/tranco-100k.txt" >"$work/tranco-20k.txt"
head -n 10000 "$web/benign/tranco-100k.txt" >"$work/tranco-10k.txt"
# Nearly all of these paths are feeds, which would become a mark of innocence.
cut -d/ -f1-3 "$web/benign/kagi-smallweb-2026.txt" >"$work/kagi-hosts-2026.txt"

# Held out for the model card: hackernews-2018.txt, jpcert/202510.csv and both
# urlhaus-filter lists. Left out as too old: phishtank-2014 and pdd-phishing.
for list in "$web"/malicious/jpcert/*.csv; do
	[ "${list##*/}" = 202510.csv ] || set -- --malicious "$list" "$@"
done

"$work/deepbf" train "$web/mixed/hannousse-2020.csv" \
	--malicious "$web/malicious/phishtank-2020.csv" \
	--malicious "$web/malicious/phishtank-2021.csv" \
	--malicious "$web/malicious/phishtank-2026.csv.gz" \
	--malicious "$web/malicious/phishingdb-domains.adblock" \
	--malicious "$web/malicious/phishingdb-domains.txt" \
	--malicious "$web/malicious/phishingdb-links-inactive.txt" \
	--malicious "$web/malicious/urlhaus-2025.csv" \
	--benign "$web/benign/hackernews-2016.txt" \
	--benign "$web/benign/pdd-legitimate.json" \
	--benign "$web/benign/majestic-10k-2022.csv" \
	--benign "$web/benign/opendns-top-10k-2014.txt" \
	--benign "$web/benign/opendns-random-10k-2014.txt" \
	--benign "$work/tranco-20k.txt" \
	--benign "$work/kagi-hosts-2026.txt" \
	--popular "$work/tranco-10k.txt" \
	--popular "$web/benign/majestic-10k-2022.csv" \
	--source-weights 'phishtank-2026*=3,2025*=2,urlhaus-*=4,kagi-*=3,hackernews-*=2' \
	--preset web --seed 1 --max-per-site 10 \
	--population 16 --generations 6 --epochs 2 --search-rows 40000 --finalists 3 --final-epochs 4 \
	--output "$work/run" "$@"
cp "$work/run/model.bundle" "$here/web.bundle"
