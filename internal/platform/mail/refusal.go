package mail

import (
	"errors"
	"regexp"
	"slices"

	gomail "github.com/wneessen/go-mail"
)

var (
	enhancedCode = regexp.MustCompile(`\b5\d\d "?(5\.\d+\.\d+)\b`)
	// badMailbox are the codes of RFC 3463 and 7505 for an address that takes no mail.
	badMailbox = []string{"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"}
	// vague codes leave it to the words.
	vague = []string{"", "5.0.0", "5.1.0", "5.5.0"}

	noSuchMailbox = regexp.MustCompile(`(?i)(unknown|no such|invalid|unrouteable) (local )?(user|mailbox|recipient|address|account)|` +
		`(user|mailbox|recipient|address|account) (is )?(unknown|not found|unavailable|disabled|does ?n.t exist)`)
	// Many servers keep their objections to the sender, the login or relaying until RCPT, under any code.
	// Postfix's "User unknown in relay recipient table" is none of those.
	aboutUs = regexp.MustCompile(`(?i)sender|mail from|authenticat|relaying|relay (not|denied|access)|to relay`)
)

// refusesRecipient is true only when the server clearly says that the address takes no mail.
// A needless retry costs little, and a needless failure loses someone's mail.
func refusesRecipient(err error) bool {
	refusal, ok := errors.AsType[*gomail.SendError](err)
	if !ok || refusal.Reason != gomail.ErrSMTPRcptTo || refusal.ErrorCode() < 550 {
		return false
	}
	said, code := anyAddress.ReplaceAllString(refusal.Error(), ""), ""
	if match := enhancedCode.FindStringSubmatch(said); match != nil {
		code = match[1]
	}
	return !aboutUs.MatchString(said) && (slices.Contains(badMailbox, code) || slices.Contains(vague, code) && noSuchMailbox.MatchString(said))
}
