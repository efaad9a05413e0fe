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

	"github.com/deepbf/deepbf/train"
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
		Narrowest: Math.min(...all("#front td.text, #mistakes td:last-child").map(e => Math.round(e.getBoundingClientRect().width))),
		Mistakes: texts("#mistakes td:last-child"),
		Classes: texts("#matrix td:first-child"),
		Accuracy: texts("#accuracy")[0],
		Command: texts("#command")[0],
		Cells: texts("#files td.text, #categories td.text, li"),
		Candidates: texts("#candidates td:first-child"),
	};
})()`

func TestThePageInChromium(t *testing.T) {
	ctx := browser(t)
	run := smallRun(t, func(s *train.Settings) { s.Categories = true })
	comparison, err := train.Compare(t.Context(), []*train.Run{run, run})
	check(t, err)
	run.Dir = "runs/" + markup
	comparison.Runs[0].Dir, comparison.Pairs[0].First = run.Dir, run.Dir
	compared, err := ComparisonHTML(comparison)
	check(t, err)
	page, err := HTML(run)
	check(t, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(map[string][]byte{"/": page, "/comparison": compared}[r.URL.Path])
	}))
	defer server.Close()

	for _, width := range []int64{1200, 360} {
		check(t, chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(server.URL)))
		got, err := chromedp.Run(ctx, chromedp.Evaluate[struct {
			Title, Accuracy, Command                     string
			Foreign, Fetched, Plots, Overflow, Narrowest int
			Cells, Candidates, Mistakes, Classes         []string
		}](describePage))
		check(t, err)
		if got.Foreign != 0 || got.Fetched != 0 || got.Plots != 9 || got.Overflow > 0 {
			t.Errorf("at %d pixels: %d foreign elements, %d requests, %d plots and %d pixels too wide; want 9 plots and none of the rest",
				width, got.Foreign, got.Fetched, got.Plots, got.Overflow)
		}
		if got.Narrowest < 250 {
			t.Errorf("at %d pixels an architecture or a URL has only %d", width, got.Narrowest)
		}
		if want := run.Result.Mistakes[0].URL; !strings.Contains(want, "<script>") || got.Mistakes[0] != want {
			t.Errorf("got the mistakes %q, want %q first, as text", got.Mistakes, want)
		}
		if !slices.Equal(got.Classes, []string{"benign", markup}) {
			t.Errorf("got the categories %q, want them as text", got.Classes)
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

		check(t, chromedp.Do(ctx, chromedp.Navigate(server.URL+"/comparison")))
		both, err := chromedp.Run(ctx, chromedp.Evaluate[struct {
			Foreign, Fetched, Plots, Overflow int
			Cells                             []string
		}](strings.Replace(describePage, "Math.min(", "Math.min(0, ", 1)))
		check(t, err)
		if both.Foreign != 0 || both.Fetched != 0 || both.Plots != 2 || both.Overflow > 0 || !slices.Contains(both.Cells, run.Dir) {
			t.Errorf("at %d pixels the comparison has %+v; want 2 plots, the run's name as text, and none of the rest", width, both)
		}
	}
}
