// Package detect judges URLs from a bundle, offline, and learns as it goes.
//
// The first step that knows a URL's canonical key decides. Those up to the
// pre-trained filters are an [export.Decider]'s:
//
//	URL ─▶ key ─▶ unwrap ─▶ corrections ─▶ allow list ─▶ block list ─▶ look-alikes
//	                                                                       │
//	     ┌─────────────────────────────────────────────────────────────────┘
//	     ▼
//	pre-trained μBF, βBF ─▶ learned μBF, βBF ─▶ CNN
//	                               ▲             │
//	                               └── verdict ──┘
//
// Learning is bounded. Each class's verdicts go into the younger of two filters
// of fixed size; when that is full, the older is dropped. Learned verdicts
// belong to one bundle and one threshold, and are never served under another.
//
// With a state directory, corrections and learned verdicts outlast the process,
// and any number of processes may share them.
package detect
