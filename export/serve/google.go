package serve

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/deepbf/deepbf/export/detect"
)

// What Safe Browsing v4 and v5 and Web Risk share.
const (
	// cacheTime is short because an operator's correction should soon show. cacheDuration is the same in JSON.
	cacheTime     = 60 * time.Second
	cacheDuration = "60s"
	// maxTypes is well above the number of values in any of the enumerations.
	maxTypes = 100
	// unjudgedHeader lists the 0-based entries that are no URL. The answers have no place for an error on one entry.
	unjudgedHeader = "Deepbf-Unjudged"
)

// An enum is a value of a protocol buffer's enumeration: its name, or its number in decimal. JSON may have either.
type enum string

// The enumerations, by number.
var (
	threatTypes        = []enum{"THREAT_TYPE_UNSPECIFIED", "MALWARE", "SOCIAL_ENGINEERING", "UNWANTED_SOFTWARE", "POTENTIALLY_HARMFUL_APPLICATION"}
	webRiskThreatTypes = append(threatTypes[:4:4], "SOCIAL_ENGINEERING_EXTENDED_COVERAGE")
	platformTypes      = []enum{"PLATFORM_TYPE_UNSPECIFIED", "WINDOWS", "LINUX", "ANDROID", "OSX", "IOS", "ANY_PLATFORM", "ALL_PLATFORMS", "CHROME"}
)

func (e *enum) UnmarshalJSON(text []byte) error {
	var number int32
	if json.Unmarshal(text, &number) == nil {
		*e = enum(strconv.Itoa(int(number)))
		return nil
	}
	return json.Unmarshal(text, (*string)(e))
}

func (e enum) MarshalJSON() ([]byte, error) {
	if number, err := strconv.Atoi(string(e)); err == nil {
		return json.Marshal(number)
	}
	return json.Marshal(string(e))
}

// named returns the values that a client asked for, with each known number as its name, and without the unspecified one.
func named(values, names []enum) ([]enum, *failure) {
	var known []enum
	for _, value := range values {
		// Each match repeats a type, so a long one would swell the answer.
		if value == "" || len(value) > 64 {
			return nil, failf(http.StatusBadRequest, "a threat or platform type must be a name such as MALWARE or ANY_PLATFORM, or its number")
		}
		if number, err := strconv.Atoi(string(value)); err == nil && number >= 0 && number < len(names) {
			value = names[number]
		}
		if value != names[0] {
			known = append(known, value)
		}
	}
	return known, nil
}

// threatTypeOf returns the threat type of a blocked URL in all three APIs. A client that names types always gets one of
// them, since it would take any other for "safe".
func (s *Server) threatTypeOf(result detect.Result, requested []enum) enum {
	switch s.detector.Category(result) {
	case "malware":
		return choose(requested, "MALWARE", "SOCIAL_ENGINEERING")
	case "adware", "unwanted", "pua", "pup":
		return choose(requested, "UNWANTED_SOFTWARE", "MALWARE", "SOCIAL_ENGINEERING")
	}
	return choose(requested, "SOCIAL_ENGINEERING", "MALWARE")
}

// choose returns the first preferred type that was requested, or else the first
// requested, or else the first preferred.
func choose(requested []enum, preferred ...enum) enum {
	for _, name := range preferred {
		if len(requested) == 0 || slices.Contains(requested, name) {
			return name
		}
	}
	return requested[0]
}

// reportUnjudged names in a header the entries that are no URL.
func reportUnjudged(w http.ResponseWriter, results []decision) {
	var unjudged []string
	for i, result := range results {
		if result.Verdict == detect.Error {
			unjudged = append(unjudged, strconv.Itoa(i))
		}
	}
	if unjudged != nil {
		w.Header().Set(unjudgedHeader, strings.Join(unjudged, ","))
	}
}

// systemParameters are those that any Google API takes, as googleQuery spells them.
var systemParameters = strings.Fields("alt key prettyprint fields quotauser userip accesstoken oauthtoken .xgafv userproject ct callback")

// googleQuery returns a request's parameters by their names in lower case, without "$" and "_". It refuses any but the
// given ones and the system's, as Google does: another is most likely the rest of a URL sent without escaping.
func googleQuery(r *http.Request, names ...string) (url.Values, *failure) {
	query := url.Values{}
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		escapedName, escaped, _ := strings.Cut(pair, "=")
		name, _ := url.QueryUnescape(escapedName) // a bad name is refused below
		name = strings.ToLower(strings.ReplaceAll(strings.TrimPrefix(name, "$"), "_", ""))
		value, err := url.QueryUnescape(escaped)
		switch {
		case pair == "":
		case !slices.Contains(names, name) && !slices.Contains(systemParameters, name):
			return nil, failf(http.StatusBadRequest, "there is no parameter %.40q: write each ampersand of a URL as %%26", escapedName)
		case err != nil:
			return nil, failf(http.StatusBadRequest, "the %s parameter has an %v: write %% as %%25", name, err)
		default:
			query.Add(name, value)
		}
	}
	return query, nil
}

// responseFormat returns "json", "proto" or whatever else alt asks for. Options follow a semicolon.
func responseFormat(query url.Values) string {
	if format, _, _ := strings.Cut(query.Get("alt"), ";"); format != "" {
		return format
	}
	return "json"
}

// writeGoogleFailure writes a failure in the form that Google's clients decode.
func writeGoogleFailure(w http.ResponseWriter, f *failure) {
	type status struct {
		Code    int    `json:"code"`
		Message string `json:"message"`
		Status  string `json:"status"`
	}
	name := "INVALID_ARGUMENT"
	if f.status == http.StatusRequestTimeout {
		name = "DEADLINE_EXCEEDED"
	}
	body, _ := json.Marshal(map[string]status{"error": {f.status, f.message, name}}) // always encodes
	send(w, f.status, append(body, '\n'))
}
