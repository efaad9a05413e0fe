package traffic

import "strings"

func isZeek(head string) bool {
	head = strings.TrimSpace(head)
	return strings.HasPrefix(head, "#separator") || strings.HasPrefix(head, "#fields\t")
}

// A zeekLog is the header in force. Rotated logs that were joined have several.
type zeekLog struct {
	separator string
	columns   columns
}

// readZeek reads Zeek's tab-separated logs. Those in JSON are read as any JSON is.
func readZeek(s *source, _ string) error {
	log := zeekLog{separator: "\t"}
	return s.chunks(nil, func(text string, line int) error {
		for text != "" {
			end := len(text)
			if text[0] == '#' {
				header, _, _ := strings.Cut(text, "\n")
				end = min(len(header)+1, end)
				log.readHeader(trimEnding(header), s.column)
			} else {
				if next := strings.Index(text, "\n#"); next >= 0 {
					end = next + 1
				}
				current := log
				s.parseLines(text[:end], line, current.parse)
			}
			line += strings.Count(text[:end], "\n")
			text = text[end:]
		}
		return nil
	})
}

func (z *zeekLog) readHeader(line, column string) {
	if separator, ok := strings.CutPrefix(line, "#separator "); ok && strings.TrimSpace(separator) != "" {
		z.separator = unescapeLog(strings.TrimSpace(separator))
	} else if names, ok := strings.CutPrefix(line, "#fields"+z.separator); ok {
		z.columns = newColumns(strings.Split(strings.TrimSpace(names), z.separator), column)
	}
}

func (z *zeekLog) parse(b *batch, line string) bool {
	cells := strings.Split(line, z.separator)
	if len(cells) != len(z.columns.roles) {
		return false
	}
	for i, cell := range cells {
		cells[i] = unescapeLog(cell)
	}
	b.readAs("zeek")
	z.columns.emit(b, cells)
	return true
}
