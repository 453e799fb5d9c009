package console

import (
	"bufio"
	"encoding/csv"
	"iter"
	"net/http"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/transport/server/request"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const (
	downloadTime = 30 * time.Minute
	// byteOrderMark is how Excel learns that the file is UTF-8.
	byteOrderMark = "\ufeff"
)

// column is one column of an export. Whatever comes from outside goes through asText.
type column[T any] struct {
	name string
	cell func(T) string
}

// download streams rows as a CSV file. It asks for them once the request has been given more time.
func download[T any](p *page, name string, columns []column[T], rows func() iter.Seq2[T, error]) error {
	defer request.Allow(p.Gin, downloadTime)()
	const held = 32 << 10
	file := &attachment{page: p, name: name + "-" + p.Site.Clock.Now().UTC().Format("20060102-150405") + ".csv"}
	err := writeCSV(bufio.NewWriterSize(file, held), columns, rows())
	if err != nil && p.Gin.Writer.Written() {
		// The status has gone out. Only a broken connection tells the browser that the file is not whole.
		request.From(p.Context()).Err = err
		panic(http.ErrAbortHandler)
	}
	return err
}

// attachment sends its headers with its first bytes, so that an earlier error is still a page.
type attachment struct {
	page *page
	name string
}

func (a *attachment) Write(content []byte) (int, error) {
	c := a.page.Gin
	if !c.Writer.Written() {
		c.Header("Content-Type", "text/csv; charset=utf-8")
		c.Header("Content-Disposition", `attachment; filename="`+a.name+`"`)
	}
	return c.Writer.Write(content)
}

func writeCSV[T any](to *bufio.Writer, columns []column[T], rows iter.Seq2[T, error]) error {
	if _, err := to.WriteString(byteOrderMark); err != nil {
		return err
	}
	out, cells := csv.NewWriter(to), make([]string, len(columns))
	out.UseCRLF = true
	for i, column := range columns {
		cells[i] = column.name
	}
	if err := out.Write(cells); err != nil {
		return err
	}
	for row, err := range rows {
		if err != nil {
			return err
		}
		for i, column := range columns {
			cells[i] = column.cell(row)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	if err := out.Error(); err != nil {
		return err
	}
	return to.Flush()
}

const formulaSigns = `=+\-@＝＋－＠`

var (
	// A spreadsheet runs a formula, and rewrites what it takes for a number, a date or a truth value.
	reinterpreted = regexp.MustCompile(`(?i)^(?:[\s"]*[` + formulaSigns + `']|[\t\r]` +
		`|[\s\p{Sc}(.,]*\d[\d\s\p{Sc}.,:/()%+-]*(?:e[+-]?\d+|[ap]m)?$` +
		`|(?:\d+[ /-]?)?(?:jan|ene|feb|mar|apr|abr|may|jun|jul|aug|ago|sept?|oct|nov|dec|dic)[ /-]?\d*$` +
		`|(?:true|false|verdadero|falso)$)`)
	// Where the list separator is a semicolon, as in Spanish, a cell can start in the middle of ours.
	innerFormula = regexp.MustCompile(`([;\t\r\n][\s"]*)([` + formulaSigns + `])`)
	thousands    = regexp.MustCompile(`^\d{1,3}(\.\d{3})+$`)
)

// asText puts an apostrophe before anything that a spreadsheet would not leave as it is.
func asText(value string) string {
	if reinterpreted.MatchString(value) {
		value = "'" + value
	}
	return innerFormula.ReplaceAllString(value, "$1'$2")
}

// asAddress leaves an IP address bare, unless its dots could be read as a number's.
func asAddress(value string) string {
	if _, err := netip.ParseAddr(value); err == nil && !thousands.MatchString(value) && !strings.Contains(value, "%") {
		return value
	}
	return asText(value)
}

func usernameCell(user *report.UserInfo) string {
	if user == nil {
		return ""
	}
	return asText(user.Username)
}

func tenantCell(named *tenant.TenantInfo) string {
	if named == nil {
		return ""
	}
	return asText(named.Name)
}
