package lookalike

// Version identifies the rules and tables. It rises whenever the Match of some host changes.
const Version = 1

// A Kind is a way of imitating a domain. Later kinds are the more telling.
type Kind uint8

// The kinds, with a host that imitates example.com in that way, and the fewest letters that the name needs.
const (
	None        Kind = iota
	Substring        // myexamplelogin.net; 5
	Token            // example-sso.net, example24.net, example.login.test; 3
	Typo             // exmaple.com, exam-ple.net; 5
	OtherSuffix      // example.net; 3
	Embedded         // example.com.login.test, example-com.net; 3
	Homoglyph        // examp1e.com, exarnple.net, a Cyrillic "е"; 3
)

// A Match says which domain a host imitates, and how. The zero Match says that it imitates none.
type Match struct {
	Kind   Kind
	Domain string
	Index  int // of Domain among those given to New

	// Altered says that the name is not spelt as in Domain. That holds of every Typo and Homoglyph. Of the other kinds
	// it takes a name of 5 letters (examp1e-sso.net), or 7 if the change is a typo (exmaple-sso.net).
	Altered bool
	// Mistyped says that the alteration is a letter added, dropped, changed or moved, and not one that looks alike.
	Mistyped bool
	// InSubdomain says that the name starts left of the host's site, as a customer's does in example.helpdesk.test.
	InSubdomain bool
}

// rank orders the matches of one host: by kind, then those in the site first, then by the name's length. Short names
// are common words, so as tokens they come last.
func (m Match) rank(letters int) int {
	rank := int(m.Kind)
	if m.Kind == Token && letters < minDistinct {
		rank = 0
	}
	rank *= 2
	if !m.InSubdomain {
		rank++
	}
	return rank<<8 | letters
}
