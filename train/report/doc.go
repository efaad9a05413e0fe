// Package report shows a run as one HTML page that needs no network and runs no
// script, and saves the page's figures as SVG files.
package report
