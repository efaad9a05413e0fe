// Package traffic finds the URLs and hosts in logs, exports, e-mail, HTML and free text.
//
//	file → recognise → batches of lines → parse and judge, on every core → emit, in order
//
// Formats with one record on each line are parsed in parallel. The others (CSV, a JSON document, e-mail, HTML) are
// parsed as they are read, and only judged in parallel. Memory depends on the longest record, not on a file's size.
package traffic
