package serve

import "github.com/deepbf/deepbf/export/detect"

// A decision is a verdict as a front gives it out.
type decision struct {
	detect.Result
	// waived says that a dry run turned Block into Allow.
	waived bool
}

// decide records a verdict, and returns what to answer. Every front passes its verdicts through it.
func (c Config) decide(result detect.Result) decision {
	if result.Verdict != detect.Block {
		return decision{Result: result}
	}
	if c.Log != nil {
		c.Log.record(result, c.DryRun)
	}
	if c.DryRun {
		result.Verdict = detect.Allow
	}
	return decision{result, c.DryRun}
}

// unwaived returns the verdict as the detector gave it.
func (d decision) unwaived() detect.Result {
	if d.waived {
		d.Verdict = detect.Block
	}
	return d.Result
}

// markDryRun adds "dry_run" to the JSON object that text ends with.
func markDryRun(text []byte, dryRun bool) []byte {
	if !dryRun {
		return text
	}
	return append(text[:len(text)-1], `,"dry_run":true}`...)
}
