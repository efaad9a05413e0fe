#!/bin/sh
# Evolves the built-in bundle from the lists in $DEEPBF_DATA/web, and replaces
# web.bundle beside this script. docs/model-card.md describes the lists.
#
# Usage: [HOLD_OUT=REGEXP] recipe.sh WORK [FLAG...]
# WORK gets the program, the derived lists and the run. FLAGs go to deepbf train.
# HOLD_OUT leaves out the lists whose file names it matches, to measure on them.
# Then the bundle stays in WORK/run.
set -eu
export LC_ALL=C
web=$(cd "${DEEPBF_DATA:?name the data folder}/web" && pwd)
work=${1:?name a working folder}
shift
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$work"
work=$(cd "$work" && pwd)
go build -C "$here/../.." -o "$work/deepbf" ./cmd/deepbf

kept() { [ -z "${HOLD_OUT:-}" ] || ! basename "$1" | grep -Eq "$HOLD_OUT"; }

# Lower ranks of Tranco hold many throwaway domains.
head -n 20000 "$web/benign/tranco-100k.txt" >"$work/tranco-20k.txt"
head -n 10000 "$web/benign/tranco-100k.txt" >"$work/tranco-10k.txt"
# Nearly all of these paths are feeds, which would become a mark of innocence.
cut -d/ -f1-3 "$web/benign/kagi-smallweb-2026.txt" >"$work/kagi-hosts-2026.txt"
# The newest month is a list of its own, so that it can be held out.
april=',2026-04-[^,]*,yes,'
gzip -dc "$web/malicious/phishtank-2026.csv.gz" | grep -v "$april" >"$work/phishtank-2026-earlier.csv"
gzip -dc "$web/malicious/phishtank-2026.csv.gz" | grep -e '^phish_id,' -e "$april" >"$work/phishtank-2026-april.csv"

# The benign links are older than today's hosting platforms and top-level domains,
# which would become marks of guilt. So the names of projects and companies in
# them are also given made-up addresses there.
for list in "$web"/benign/hackernews-*.txt; do
	if kept "$list"; then cat "$list"; fi
done | awk -F/ '
	BEGIN {
		platforms = split("vercel.app netlify.app pages.dev vercel.app gitbook.io web.app netlify.app " \
			"herokuapp.com readthedocs.io onrender.com fly.dev streamlit.app", platform, " ")
		endings = split("ai app dev xyz ai app sh tech site online cc me so cloud space", ending, " ")
	}
	{ host = $3; sub(/^www\./, "", host); name = tolower($5); gsub(/[._]/, "-", name) }
	host == "github.com" && name ~ /^[a-z][a-z0-9-]*[a-z0-9]$/ && !seen[name]++ {
		print "https://" name "." platform[++projects % platforms + 1] "/"
		print "https://" tolower($4) ".github.io/" name (projects % 2 ? "/" : "")
	}
	host ~ /^[a-z0-9-]+\.(io|co)$/ && !seen[host]++ {
		sub(/\..*/, "", host)
		print "https://" host "." ending[++companies % endings + 1] "/"
	}' >"$work/made-up.txt"
# Nobody shares a link to a login page, so only phishing has them. Popular sites
# get made-up ones.
head -n 3000 "$work/tranco-10k.txt" | awk '
	BEGIN {
		hosts = split("www login signin secure accounts account auth id www my online connect.secure sso mail " \
			"identity portal www", host, " ")
		folders = split("/ /auth/ /account/ / /web/auth/ /secure/ /signin/ /oauth2/ /login/ /accounts/ /ap/", folder, " ")
		pages = split("login signin sign-in logon login.php SignIn authorize verify identifier login.aspx dashboard " \
			"password/reset login?next=%2F index.html session/new signin?continue=home Login.jsp security billing", page, " ")
	}
	{ print "https://" host[NR % hosts + 1] "." $1 folder[NR % folders + 1] page[NR % pages + 1] }' >>"$work/made-up.txt"

# Too old to help: phishtank-2014 and pdd-phishing. The urlhaus-filter lists did
# not help either, and are kept for measuring.
weights=
for list in "$web"/malicious/jpcert/*.csv "$web"/malicious/phishtank-202[01].csv "$work"/phishtank-2026-*.csv \
	"$web"/malicious/phishingdb-* "$web/malicious/urlhaus-2025.csv" "$web/mixed/hannousse-2020.csv" \
	"$web"/benign/hackernews-*.txt "$web/benign/pdd-legitimate.json" "$web/benign/majestic-10k-2022.csv" \
	"$web"/benign/opendns-*.txt "$work/tranco-20k.txt" "$work/kagi-hosts-2026.txt" "$work/made-up.txt"; do
	kept "$list" || continue
	name=${list##*/}
	case $name in
	hannousse-*) set -- "$@" "$list" ;;
	20????.csv | phish* | urlhaus-*) set -- "$@" --malicious "$list" ;;
	*) set -- "$@" --benign "$list" ;;
	esac
	case $name in
	phishtank-2026-*) weight=6 ;;
	urlhaus-*) weight=4 ;;
	kagi-*) weight=3 ;;
	2025??.csv | hackernews-*) weight=2 ;;
	pdd-* | made-up.txt) weight=1.5 ;;
	2024??.csv) weight=0.4 ;;
	20????.csv) weight=0.2 ;;
	*) continue ;;
	esac
	weights=${weights:+$weights,}$name=$weight
done

# The rate is half the preset's, because unfamiliar links are blocked several
# times as often as the validation URLs.
"$work/deepbf" train --preset web --seed 1 --max-false-positive-rate 0.0005 \
	--train-share 0.8 --max-per-site 10 --source-weights "$weights" \
	--popular "$work/tranco-10k.txt" --popular "$web/benign/majestic-10k-2022.csv" \
	--population 20 --generations 8 --epochs 3 --search-rows 60000 --finalists 4 --final-epochs 10 \
	--output "$work/run" "$@"
[ -n "${HOLD_OUT:-}" ] || cp "$work/run/model.bundle" "$here/web.bundle"
