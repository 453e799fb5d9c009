package source

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	// zeroTime is how MySQL, .NET and Go write "never".
	zeroTime = regexp.MustCompile(`^(000[01]-0[01]-0[01]|0[01][/.]0[01][/.]000[01]|-infinity)`)
	// someTime is a date, a time of day or a count of seconds, however a program or a spreadsheet wrote it.
	someTime = regexp.MustCompile(`\d[-/.:]\d+[-/.:]\d|\d:\d\d|\b\d{4}|\d[.,]\d+[eE]\+\d|^\d\d?[- ]\pL{3}[- ]\d\d$|^\d\d?([,.\s\x{a0}]\d{3})+`)
	isoTime  = regexp.MustCompile(`^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:[.,]\d+)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$`)
	someYear = regexp.MustCompile(`(?:^|[^\d:])(19\d\d|[2-9]\d{3})\b`)
	// A spreadsheet shows a time with fractions as 15:00.1234, in which no year is left.
	onlyClock = regexp.MustCompile(`^\d+:[\d:.,]+$`)

	farFuture = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
)

// readTime reads a time, in UTC unless it has a zone. Of one such as 03/05/2124, whose day and
// month could be either way round, it takes the year alone, if that settles how far from now it is.
func readTime(value string, now time.Time) (at time.Time, known bool) {
	if zeroTime.MatchString(value) {
		return time.Time{}, true
	}
	if strings.EqualFold(value, "infinity") {
		return farFuture, true
	}
	if parts := isoTime.FindStringSubmatch(value); parts != nil {
		at, err := time.Parse(time.RFC3339, fmt.Sprintf("%s-%s-%sT%s%s%s:%s", parts[1], parts[2], parts[3],
			cmp.Or(parts[4], "00:00"), cmp.Or(parts[5], ":00"), cmp.Or(parts[6], "+00"), cmp.Or(parts[7], "00")))
		return at.UTC(), err == nil
	}
	if number, err := strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64); err == nil {
		return fromNumber(number)
	}
	if parts := someYear.FindStringSubmatch(value); parts != nil && !onlyClock.MatchString(value) {
		year, _ := strconv.Atoi(parts[1])
		return time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC), year < now.Year() || year > now.Year()+1
	}
	return time.Time{}, false
}

// fromNumber tells by their size a spreadsheet's days, and seconds or milliseconds since 1970.
func fromNumber(number float64) (time.Time, bool) {
	const day, daysBefore1970 = 24 * 60 * 60, 25569
	switch {
	case number == 0:
		return time.Time{}, true
	case number >= daysBefore1970 && number < 3e6:
		number = (number - daysBefore1970) * day
	case number >= 1e9 && number < 3e11:
	case number >= 1e12 && number < 3e14:
		number /= 1000
	default:
		return time.Time{}, false
	}
	return time.Unix(int64(math.Round(number)), 0).UTC(), true
}
