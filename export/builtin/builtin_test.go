package builtin

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/deepbf/deepbf/dataset"
	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
)

func mustBundle(t testing.TB) *export.Bundle {
	t.Helper()
	bundle, err := Bundle()
	if err != nil {
		t.Fatal(err)
	}
	return bundle
}

func newDetector(t testing.TB, cfg detect.Config) *detect.Detector {
	return detectorOf(t, mustBundle(t), cfg)
}

func detectorOf(t testing.TB, bundle *export.Bundle, cfg detect.Config) *detect.Detector {
	t.Helper()
	detector, err := detect.New(bundle, cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := detector.Close(); err != nil {
			t.Error(err)
		}
	})
	return detector
}

// listedKeys returns the keys of a list in $DEEPBF_DATA/web, in its order.
func listedKeys(t testing.TB, name string) (keys []string) {
	t.Helper()
	root := os.Getenv("DEEPBF_DATA")
	if root == "" {
		t.Skip("DEEPBF_DATA is not set")
	}
	source := dataset.Source{Path: filepath.Join(root, "web", name), Label: dataset.Malicious}
	if filepath.Base(filepath.Dir(name)) == "benign" {
		source.Label = dataset.Benign
	}
	data, err := dataset.Load(t.Context(), []dataset.Source{source}, dataset.Options{AllowOneClass: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range data.Records {
		keys = append(keys, record.Key)
	}
	return keys
}

func TestBundleIsASmallWebModel(t *testing.T) {
	bundle := mustBundle(t)
	if bundle.Size() >= 10_000_000 {
		t.Errorf("the bundle has %d bytes, want under 10 MB", bundle.Size())
	}
	if m := bundle.Manifest(); m.Preset != "web" || len(m.Warnings) > 0 {
		t.Errorf("got the preset %q and the warnings %q, want web and none", m.Preset, m.Warnings)
	}
}

// The bundle lists popular home pages, so only the model's answer tells anything.
func TestModelPassesPopularSites(t *testing.T) {
	detector := newDetector(t, detect.Config{ModelOnly: true})
	var urls, blocked []string
	for _, key := range listedKeys(t, "benign/tranco-100k.txt")[:1000] {
		urls = append(urls, "https://"+key, "https://www."+key+"about")
	}
	for _, result := range detector.CheckBatch(nil, urls) {
		if result.Source != export.Model {
			t.Fatalf("%s was judged by %q, not by the model", result.URL, result.Source)
		}
		if result.Verdict != detect.Allow {
			blocked = append(blocked, result.URL)
		}
	}
	t.Logf("%d of %d URLs are blocked", len(blocked), len(urls))
	if len(blocked) > len(urls)/200 {
		t.Errorf("the model blocks over 0.5%% of them: %q", blocked)
	}
}

func TestLocalAddressesAndPopularLoginsPass(t *testing.T) {
	detector := newDetector(t, detect.Config{})
	for _, url := range []string{
		"10.0.0.1", "192.168.1.1/admin", "172.16.0.4:8443/auth/signin", "169.254.0.7", "127.0.0.1:8080", "http://[::1]/",
		"100.64.1.1/login.php", "localhost:8080/login", "https://secure.example.com/account/signin",
	} {
		if result := detector.Check(url); result.Verdict != detect.Allow {
			t.Errorf("%s: got %v, with the score %v", url, result.Verdict, result.Score)
		}
	}
}

// These are made up, but need real names: the bundle knows no others.
func TestEverydayServicesPassAndImitatorsDoNot(t *testing.T) {
	threshold, err := mustBundle(t).Manifest().ThresholdFor(0.01)
	if err != nil {
		t.Fatal(err)
	}
	lenient := newDetector(t, detect.Config{ModelOnly: true, Threshold: threshold})
	for _, url := range []string{
		"https://docs.google.com/document/d/1Example0Example0Example0Example0Example0Abc/edit",
		"https://us02web.zoom.us/j/80000000000?pwd=Example0Example0Example0",
		"https://teams.microsoft.com/l/meetup-join/19%3ameeting_Example0Example0%40thread.v2/0",
		"https://login.microsoftonline.com/common/oauth2/authorize?client_id=example",
		"https://rr3---sn-example0.googlevideo.com/videoplayback?expire=1700000000",
		"https://www.googletagmanager.com/gtm.js?id=GTM-EXAMPLE",
		"https://dash.cloudflare.com/login", "https://portal.azure.com/signin/index",
	} {
		if result := lenient.Check(url); result.Verdict != detect.Allow {
			t.Errorf("%s: got %v, with the score %v", url, result.Verdict, result.Score)
		}
	}
	detector := newDetector(t, detect.Config{})
	for _, url := range []string{
		"paypa1.com", "rnicrosoft.com", "\u0430pple.com", "https://paypal.com.account-verify.test/", "https://secure-paypal-login.github.io/",
		"https://sites.google.com/view/paypal-login-verify", "https://storage.googleapis.com/secure-office365/login.html",
	} {
		if result := detector.Check(url); result.Verdict != detect.Block {
			t.Errorf("%s: got %v, with the score %v", url, result.Verdict, result.Score)
		}
	}
}

// The limits lie a little beyond what the bundle does. They also catch a
// change to the keys or the features that the bundle was not trained with.
func TestUnseenSites(t *testing.T) {
	bundle, detector := mustBundle(t), newDetector(t, detect.Config{})
	for _, c := range []struct {
		list        string
		least, most float64
	}{
		{"benign/kagi-smallweb-2026.txt", 0, 0.005},
		{"benign/tranco-100k.txt", 0, 0.005},
		{"../recent/benign/gdelt-2020.txt.gz", 0, 0.005},
		{"malicious/phishtank-2026.csv.gz", 0.45, 1},
		{"../recent/malicious/tweetfeed-2026.tsv.gz", 0.45, 1},
	} {
		t.Run(c.list, func(t *testing.T) {
			keys := slices.DeleteFunc(listedKeys(t, c.list), func(key string) bool { return bundle.SeenSite(bundle.Rules().Site(key)) })
			if len(keys) < 400 {
				t.Fatalf("only %d URLs are on unseen sites", len(keys))
			}
			blocked := 0
			for _, result := range detector.CheckBatch(nil, keys) {
				if result.Verdict == detect.Block {
					blocked++
				}
			}
			share := float64(blocked) / float64(len(keys))
			t.Logf("%d of %d URLs are blocked: %.2f%%", blocked, len(keys), 100*share)
			if share < c.least || share > c.most {
				t.Errorf("got a share of %.4f, want %v to %v", share, c.least, c.most)
			}
		})
	}
}
