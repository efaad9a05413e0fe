package report

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// browser starts Chromium, which can resolve no name.
func browser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("needs chromium on the PATH")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(2*time.Minute),
	)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

const describePage = `(() => {
	const all = selector => [...document.querySelectorAll(selector)];
	const texts = selector => all(selector).map(e => e.textContent);
	return {
		Title: document.title,
		Foreign: all("script, img, iframe, object, a, [onerror], [src], link:not([rel=icon])").length,
		Fetched: performance.getEntriesByType("resource").length,
		Plots: all("figure svg").filter(e => e.getBoundingClientRect().height > 50).length,
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		Accuracy: texts("#accuracy")[0],
		Command: texts("#command")[0],
		Cells: texts("#files td.text, #categories td.text, li"),
		Candidates: texts("#candidates td:first-child"),
	};
})()`

func TestThePageInChromium(t *testing.T) {
	ctx := browser(t)
	run := smallRun(t, nil)
	run.Dir = "runs/" + markup
	page, err := HTML(run)
	check(t, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(page) }))
	defer server.Close()

	for _, width := range []int64{1200, 360} {
		check(t, chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(server.URL)))
		got, err := chromedp.Run(ctx, chromedp.Evaluate[struct {
			Title, Accuracy, Command          string
			Foreign, Fetched, Plots, Overflow int
			Cells, Candidates                 []string
		}](describePage))
		check(t, err)
		if got.Foreign != 0 || got.Fetched != 0 || got.Plots != 9 || got.Overflow > 0 {
			t.Errorf("at %d pixels: %d foreign elements, %d requests, %d plots and %d pixels too wide; want 9 plots and none of the rest",
				width, got.Foreign, got.Fetched, got.Plots, got.Overflow)
		}
		if got.Title != "deepBF run: "+markup || got.Command != run.Command {
			t.Errorf("got the title %q and the command %q, want them as text", got.Title, got.Command)
		}
		for _, want := range []string{markup, markup + ".csv", run.Notices[0]} {
			if !slices.Contains(got.Cells, want) {
				t.Errorf("%q is not among %q", want, got.Cells)
			}
		}
		if want := run.Result.Test.Accuracy.String(); !strings.HasPrefix(got.Accuracy, want) {
			t.Errorf("got the accuracy %q, want %s", got.Accuracy, want)
		}
		for _, c := range run.Candidates {
			if !slices.Contains(got.Candidates, c.ID) {
				t.Errorf("candidate %s is missing", c.ID)
			}
		}
	}
}
