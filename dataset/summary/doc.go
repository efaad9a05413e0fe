// Package summary describes loaded data with Gota: its classes, duplicates and
// missing cells, and the statistics of each column. A list of URLs is described
// by the lexical features that training would extract from it.
package summary
