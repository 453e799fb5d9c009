package cli

import (
	"fmt"
	"strings"

	"github.com/portero-auth/portero/internal/usecase/importer"
)

// screenful bounds each list in an import's output. With --json there is more.
const screenful = 20

func describeFile(report importer.Report) string {
	if report.System == "" {
		return "Read as a plain list (" + report.Format + ")"
	}
	return "Recognised an export of " + report.System + " (" + report.Format + ")"
}

func describeImport(verb string, report importer.Report) []string {
	lines := []string{describeFile(report), verb + " " + counted(report.Imported, "account") + " of " + counted(report.Rows, "row")}
	lines = append(lines, describeTallies("with a password: ", report.Hashes)...)
	lines = append(lines, describeTallies("", []importer.Tally{
		{Count: report.NoPassword - report.Invited, What: "with no password and no invitation (see --invite)"},
		{Count: report.Invited, What: "invited by mail, which authd sends"},
		{Count: report.Disabled, What: "disabled or banned there, and deactivated here"},
		{Count: report.Deleted, What: "deleted there, and here"},
		{Count: report.Locked, What: "locked for as long as they were there"},
		{Count: report.Unverified - report.Unstated, What: "who had not verified their email, and must before they can sign in"},
		{Count: report.Unstated, What: "who must verify their email before they can sign in, since the file does not say (see --verified)"},
		{Count: report.Converted, What: "known as customers with no account"},
		{Count: report.Employees, What: "employees"},
		{Count: report.WithRoles, What: "with roles"},
	})...)
	lines = append(lines, describeTallies("", report.Notes)...)
	lines = append(lines, describeTallies("", []importer.Tally{
		{Count: report.Existing - report.Filled, What: "already there, and left as they are"},
		{Count: report.Fillable, What: "of those could take a password, a state or details from this file (see --fill)"},
		{Count: report.Filled, What: "already there, and filled in"},
		{Count: report.InvitedLate, What: "already there, and now invited by mail"},
		{Count: report.Invalid, What: "invalid, and skipped"},
	})...)
	lines = append(lines, describeTallies("skipped: ", report.SkippedWhy)...)
	if len(report.NewRoles) > 0 {
		lines = append(lines, "New roles: "+someOf(report.NewRoles, false))
	}
	if len(report.IgnoredColumns) > 0 {
		lines = append(lines, "Ignored columns: "+someOf(report.IgnoredColumns, report.IgnoredMore))
	}
	if report.EncodingGuessed {
		lines = append(lines, "The file is not UTF-8, and was read as "+report.Encoding+" (see --encoding)")
	}
	return lines
}

func describeTallies(label string, tallies []importer.Tally) (lines []string) {
	for _, tally := range tallies {
		if tally.Count > 0 {
			lines = append(lines, fmt.Sprintf("  %d %s%s", tally.Count, label, tally.What))
		}
	}
	return lines
}

func describeProblems(report importer.Report) (lines []string) {
	for _, problem := range report.Problems[:min(len(report.Problems), screenful)] {
		lines = append(lines, fmt.Sprintf("%s: %s", problem.Place, problem.Cause))
	}
	if more := report.Invalid - len(lines); more > 0 {
		lines = append(lines, "and "+counted(more, "more invalid row"))
	}
	return lines
}

// describeWarnings says what could let the wrong people in, or leave the right ones out. No flag hides it.
func describeWarnings(report importer.Report) (lines []string) {
	if len(report.SuspectColumns) > 0 {
		lines = append(lines, "Warning: these columns seem to hold a password or a state, and were not understood: "+someOf(report.SuspectColumns, false)+
			". If one does, call it password_hash, email_verificado or activo, with yes or no in the last two")
	}
	if len(report.UnreadTables) > 0 {
		lines = append(lines, "Warning: there are people in "+someOf(report.UnreadTables, false)+" too, who are not read (see --table)")
	}
	if report.StillActive > 0 {
		lines = append(lines, "Warning: the file has as disabled "+counted(report.StillActive, "account")+" that will stay active here")
	}
	return lines
}

func someOf(names []string, cut bool) string {
	const shown = 2 * screenful
	listed := strings.Join(names[:min(len(names), shown)], ", ")
	switch more := len(names) - shown; {
	case cut:
		return fmt.Sprintf("%s, and over %d more", listed, more)
	case more > 0:
		return fmt.Sprintf("%s, and %d more, which --json lists", listed, more)
	}
	return listed
}
