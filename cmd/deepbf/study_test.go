package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/dataset/lexical"
)

// smallISCX returns files of made-up URLs in the layout of ISCXURL2016.zip.
func smallISCX() map[string]string {
	attacks := []string{"Spam", "Defacement", "Malware", "Phishing"}
	lists := map[string]string{
		"benign": "Benign_list_big_final", "Spam": "spam_dataset", "Defacement": "DefacementSitesURLFiltered",
		"Malware": "Malware_dataset", "Phishing": "phishing_dataset",
	}
	files := map[string]string{}
	for i, r := range dataset.Synthetic(200, 1).Records {
		label, tables := "benign", attacks
		if r.Malicious {
			label = attacks[i/2%len(attacks)]
			tables = []string{label}
		}
		files["FinalDataset/URL/"+lists[label]+".csv"] += "http://" + r.Key + "\n"
		var values [lexical.Count]float32
		lexical.Extract(&values, "http://"+r.Key)
		for _, table := range append([]string{"All"}, tables...) {
			name := "FinalDataset/" + table + ".csv"
			if files[name] == "" {
				files[name] = strings.Join(lexical.Names(), ",") + ",URL_Type_obf_Type\n"
			}
			files[name] += strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ",") + "," + label + "\n"
		}
	}
	return files
}

// The page's commands run as they stand, but that each search is cut down to one candidate.
func TestTheStudyInTheManual(t *testing.T) {
	for _, program := range []string{"sh", "unzip"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("needs %s on the PATH", program)
		}
	}
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var archive bytes.Buffer
	zipper := zip.NewWriter(&archive)
	for name, text := range smallISCX() {
		w, err := zipper.Create(name)
		check(err)
		_, err = w.Write([]byte(text))
		check(err)
	}
	check(zipper.Close())
	dir := t.TempDir()
	check(os.WriteFile(filepath.Join(dir, "ISCXURL2016.zip"), archive.Bytes(), 0o600))

	page, err := os.ReadFile("../../docs/study.md")
	check(err)
	script := `set -e
deepbf() {
	if [ "$1" = train ]; then set -- "$@" --population 1 --generations 1 --epochs 1 --final-epochs 1; fi
	command deepbf "$@"
}
`
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(page, -1) {
		script += string(block[1])
	}
	var progress bytes.Buffer
	shell := exec.CommandContext(t.Context(), "sh", "-c", script)
	shell.Dir, shell.Stderr = dir, &progress
	output, err := shell.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, progress.Bytes())
	}
	for pattern, want := range map[string]int{
		`(?m)^(spam|defacement|malware|phishing|all) +3 .*% ± .* ± .*% ± .* ± `: 6, // the five sets, and phishing at random
		`(?m)^runs/iscx/seed-(\d)/phishing +runs/random/seed-\d .*chance`:       3,
		`macro F1`: 2,
	} {
		if got := len(regexp.MustCompile(pattern).FindAll(output, -1)); got != want {
			t.Errorf("%s is %d times in the output, want %d", pattern, got, want)
		}
	}
	for name, want := range map[string]string{
		"runs/iscx/summary.csv": "\nall,3,", "runs/iscx/results.csv": "\nruns/iscx/seed-3/all,3,", "iscx.html": "15 runs compared",
		"predictions.csv": "row,label,score,verdict,category,", "runs/five/report.html": "Macro F1", "runs/sites/report.html": "split by site",
	} {
		if text, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q: %v", name, want, err)
		}
	}
}
