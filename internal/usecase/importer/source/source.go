// Package source reads people from the files that other systems export.
//
// One table of columns (columns.go) reads every file. A system's file only says how to recognise
// its export, and turns what is peculiar to it into those columns.
package source

import (
	"cmp"
	"io"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/person"
)

// sampled is how many records may pass before one shows which system wrote the file.
const sampled = 50

// Options say how to read a file. What is empty is detected, or not needed.
type Options struct {
	From, Encoding, Table string
	// HashConfig holds what an export lacks: Firebase's hash parameters, or PrestaShop's cookie key.
	HashConfig []byte
}

// Answer is what a file says to a question.
type Answer int

// An empty cell, or no such column, is Unstated.
const (
	Unstated Answer = iota
	Yes
	No
)

// Person is one row of a file, checked as far as a row can be by itself.
type Person struct {
	sheet.Place
	person.Profile
	Employee bool
	Roles    []string
	// Hash is as password.CheckImported gives it, or password.None. Keyed says that HashConfig went into it.
	Hash  string
	Keyed bool

	Verified          Answer
	Disabled, Deleted bool
	LockedUntil       time.Time
	// Claims are the names under which Verdicts may speak of this person's email.
	Claims []Claim
	// MustChange says that the old system would have asked for a new password.
	MustChange bool
	// Past is the rest of an account that another Portero exported.
	Past Past

	// Problem is why the row is invalid, and Skip why it is nobody's account.
	Problem, Skip string
	// Notes say what of this person does not carry over. Each can follow a count.
	Notes []string
}

// Reader reads the people of one file.
type Reader struct {
	*sheet.Reader
	Unused

	system *system
	keys   hashKeys
	now    time.Time
	// ahead were read to recognise the system, and failure ended that reading.
	ahead   []sheet.Record
	failure error
}

// Open recognises a file. A ban counts if it still holds now. The caller closes the reader.
func Open(file *io.SectionReader, options Options, now time.Time) (_ *Reader, err error) {
	r := &Reader{now: now, Unused: Unused{met: map[string]*unusedColumn{}}}
	if r.system, err = systemNamed(options.From); err != nil {
		return nil, err
	}
	if r.keys, err = readHashKeys(options.HashConfig); err != nil {
		return nil, err
	}
	r.Reader, err = sheet.Open(file, sheet.Options{Encoding: options.Encoding, Table: options.Table, Score: scoreHeader, Headerless: firebaseColumns})
	if err != nil {
		return nil, err
	}
	for r.system == nil {
		var record sheet.Record
		if record, r.failure = r.Reader.Next(); r.failure == nil {
			r.ahead, r.system = append(r.ahead, record), recognise(&row{fields: record.Fields})
		}
		if r.system == nil && (r.failure != nil || len(r.ahead) == sampled) {
			r.system = &plain
		}
	}
	return r, nil
}

// System names the system that wrote the file. It is empty for a plain list of people.
func (r *Reader) System() string { return r.system.name }

// Foreign reports whether the file follows another system's rules, and is not the operator's to mend.
func (r *Reader) Foreign() bool { return r.system != &plain && r.system != &portero }

// Next returns the next person, or io.EOF. After any other error the rest cannot be read.
func (r *Reader) Next() (Person, error) {
	var record sheet.Record
	if len(r.ahead) > 0 {
		record, r.ahead = r.ahead[0], r.ahead[1:]
	} else if r.failure != nil {
		return Person{}, r.failure
	} else if record, r.failure = r.Reader.Next(); r.failure != nil {
		return Person{}, r.failure
	}
	return r.read(record), nil
}

func (r *Reader) read(record sheet.Record) Person {
	current := row{file: r, fields: record.Fields, Person: Person{Place: record.Place, Problem: record.Problem}}
	if r.system.adapt != nil && len(record.Fields) > 0 {
		r.system.adapt(&current)
	}
	if current.Problem == "" && current.Skip == "" {
		current.read()
	}
	if current.Skip != "" {
		return Person{Place: record.Place, Skip: current.Skip}
	}
	causes := make([]string, len(current.problems))
	for i, problem := range current.problems {
		causes[i] = problem.Field + ": " + problem.Message.EN
	}
	current.Problem = cmp.Or(current.Problem, strings.Join(causes, "; "))
	// A cell is a slice of its whole row, which would stay in memory with it.
	p := &current.Person
	for _, value := range []*string{&p.Email, &p.Name, &p.Surname, &p.Phone, &p.DNI, &p.Username, &p.Hash} {
		*value = strings.Clone(*value)
	}
	return *p
}
