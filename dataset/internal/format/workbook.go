package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/deepbf/deepbf/dataset/internal/input"
)

// maxWorkbook bounds the unpacked size of a workbook, which is held in memory.
const maxWorkbook = 1 << 30

// readWorkbook reads a workbook's sheet as tab-separated text, so that titles,
// headers and labels follow the same rules as in any table.
func readWorkbook(r io.Reader, sink Sink) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	content, err := input.ReadAll(r)
	if err != nil {
		return err
	}
	book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: maxWorkbook, UnzipXMLSizeLimit: maxWorkbook})
	if err != nil {
		return fmt.Errorf("not a readable xlsx workbook: %w", err)
	}
	defer book.Close() //nolint:errcheck // only read from
	var text *bytes.Buffer
	var chosen string
	for _, sheet := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(sheet); !visible {
			continue
		}
		candidate, err := sheetText(book, sheet)
		switch {
		case err != nil:
			return fmt.Errorf("sheet %q: %w", sheet, err)
		case !holdsRows(candidate.Bytes()):
		case text != nil:
			return fmt.Errorf("sheets %q and %q both hold data; save each as a file of its own", chosen, sheet)
		default:
			text, chosen = candidate, sheet
		}
	}
	if text == nil {
		return errors.New("no sheet holds URLs or a table of numbers")
	}
	_, err = readText(input.NewLines(bufio.NewReader(text), false), sink)
	return err
}

var cellSpelling = strings.NewReplacer("\t", " ", "\r", " ", "\n", " ", `"`, `""`)

func sheetText(book *excelize.File, sheet string) (*bytes.Buffer, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer rows.Close() //nolint:errcheck // only read from
	var text bytes.Buffer
	width := 0
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if width = max(width, len(cells)); width > maxColumns {
			return nil, errTooWide
		}
		// A workbook leaves out the empty cells that end a row.
		for i := 0; i < width && len(cells) > 0; i++ {
			if i > 0 {
				text.WriteByte('\t')
			}
			if i < len(cells) && cells[i] != "" {
				text.WriteString(`"` + cellSpelling.Replace(cells[i]) + `"`)
			}
		}
		text.WriteByte('\n')
		if text.Len() > maxWorkbook {
			return nil, fmt.Errorf("more text than the limit of %d GiB", maxWorkbook>>30)
		}
	}
	return &text, rows.Error()
}

// holdsRows tells a sheet of data from an empty one or one of notes.
func holdsRows(text []byte) bool {
	var probe rowProbe
	_, _ = readText(input.NewLines(bufio.NewReader(bytes.NewReader(text)), false), &probe) // the probe ends it
	return probe.found
}

// rowProbe is a Sink that stops at the first usable row.
type rowProbe struct{ found bool }

func (*rowProbe) WantsValues() bool    { return true }
func (*rowProbe) Column() string       { return "" }
func (*rowProbe) Foreign(string) error { return nil }
func (*rowProbe) Begin(Layout) error   { return nil }

func (p *rowProbe) Row(row Row) error {
	if p.found = row.Err == nil && (row.Values != nil || looksLikeURL(row.URL)) || row.Rule.Kind != ""; p.found {
		return io.EOF
	}
	return nil
}
