package sheet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"strconv"
)

const offsetSize = 8

// sharedStrings is the table to which a workbook's cells refer for their text. It holds
// every email, so it is kept in temporary files: the texts, and the offsets between them.
type sharedStrings struct {
	texts, offsets *Scratch
	count          int
}

func (w *workbook) loadStrings(r *Reader, name string) (err error) {
	table := &sharedStrings{}
	for _, file := range []**Scratch{&table.texts, &table.offsets} {
		if *file, err = NewScratch(); err != nil {
			return err
		}
		r.closers = append(r.closers, (*file).Discard)
	}
	part, err := w.stream(name)
	if err != nil {
		return err
	}
	defer part.close()
	w.strings = table

	// A failed write shows at the flush.
	texts, offsets := bufio.NewWriter(table.texts), bufio.NewWriter(table.offsets)
	for written := uint64(0); ; table.count++ {
		_, _ = offsets.Write(binary.BigEndian.AppendUint64(nil, written))
		var value string
		if _, err = part.find("si", "sst"); err == nil {
			value, _, err = part.text("si")
		}
		if err != nil {
			return errors.Join(ignoreEOF(err), texts.Flush(), offsets.Flush())
		}
		_, _ = texts.WriteString(value)
		written += uint64(len(value))
	}
}

func (s *sharedStrings) get(reference string) (string, error) {
	index, err := strconv.Atoi(reference)
	if err != nil || s == nil || index < 0 || index >= s.count {
		return "", damaged("sharedStrings")
	}
	var bounds [2 * offsetSize]byte
	if _, err := s.offsets.ReadAt(bounds[:], int64(index)*offsetSize); err != nil {
		return "", unexpected(err)
	}
	start, end := binary.BigEndian.Uint64(bounds[:]), binary.BigEndian.Uint64(bounds[offsetSize:])
	value := make([]byte, end-start)
	_, err = s.texts.ReadAt(value, int64(start)) //nolint:gosec // below the limit of a workbook
	return string(value), unexpected(err)
}
