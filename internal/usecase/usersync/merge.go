package usersync

import (
	"math"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/text"
)

// Limits on what a shop may send, so that no counter overflows and a replica always fits in a request.
const (
	maxCounter    = 1 << 40
	maxEditsAhead = 1000
	maxOrigins    = 300
	// originsPerKey is how many origins one key may add to an account, so that it cannot crowd out the other shops.
	// A shop has one, and offers those of others only to a centre that was restored.
	originsPerKey = 8
)

// merged is what comes of a replica from the other side.
type merged struct {
	Replica
	// lost are the sender's new edits that a concurrent one beat.
	lost []string
}

// merge takes the winning version of each field. With overwrite, which serves
// a shop that never pulls and so never sees the centre's edits, its new edits always win.
func merge(own, incoming Replica, overwrite bool) merged {
	result := merged{Replica: own.clone()}
	for _, name := range versionedFields {
		ours := own.Fields[name]
		theirs, sent := incoming.Fields[name]
		switch {
		case !sent:
		case theirs.compare(ours) > 0:
			result.Fields[name] = VersionedValue{Value: theirs.Value, Centre: theirs.Centre, Shop: theirs.Shop}
		case !theirs.Unsent || theirs.Value == ours.Value:
		case overwrite:
			result.Fields[name] = VersionedValue{Value: theirs.Value, Centre: ours.Centre, Shop: ours.Shop + 1}
		default:
			result.lost = append(result.lost, name)
		}
	}
	for origin, theirs := range incoming.Deactivations {
		ours := own.Deactivations[origin]
		result.Deactivations[origin] = DeactivationCount{Made: max(ours.Made, theirs.Made), Lifted: max(ours.Lifted, theirs.Lifted)}
	}
	result.Replica = result.ordering(max(own.order(), incoming.order()))
	return result
}

// unfolded leaves out a shop's email that is only the centre's with its letters folded, and may be another
// mailbox. A shop that folds sends it as an edit, and after its upgrade as an old one. A new edit there is meant.
func (r Replica) unfolded(own Replica, folds bool) Replica {
	theirs, ours := r.Fields[fieldEmail], own.Fields[fieldEmail].Value
	if theirs.Value != ours && theirs.Value == text.EmailKey(ours) && (folds || !theirs.Unsent) {
		r = r.clone()
		delete(r.Fields, fieldEmail)
	}
	return r
}

func (r Replica) counters() (all []int64) {
	for _, field := range r.Fields {
		all = append(all, field.Centre, field.Shop)
	}
	for _, count := range r.Deactivations {
		all = append(all, count.Made, count.Lifted)
	}
	return all
}

// counterLimit leaves room above what this side already holds. With one fixed limit, a shop could
// raise a counter to it, and the centre's next edit would be refused by every other shop.
func (l *ledger) counterLimit(own Replica) int64 {
	if !l.atCentre() {
		return math.MaxInt64 / 4
	}
	return slices.Max(append(own.counters(), maxCounter)) + maxEditsAhead
}

// malformed says what is wrong with a merged replica's bookkeeping, if anything.
func (r Replica) malformed(limit int64) string {
	for origin := range r.Deactivations {
		if id, err := uuid.Parse(origin); origin != centre && (err != nil || id.String() != origin) {
			return reasonUnknownOrigin
		}
	}
	switch {
	case r.ID == uuid.Nil:
		return reasonNoID
	case slices.ContainsFunc(r.counters(), func(n int64) bool { return n < 0 || n > limit }):
		return reasonBadVersion
	}
	return ""
}

// outcome is what applying one replica did. Its text names fields and never their values.
type outcome struct {
	before, after Replica
	// refused fields will be offered again; lost ones will not.
	refused, lost []string
	reasons       []string
}

func (o *outcome) refuse(reason string, fields ...string) {
	o.refused, o.reasons = append(o.refused, fields...), append(o.reasons, reason)
}

func (o *outcome) message() string {
	reasons := o.reasons
	if len(o.lost) > 0 {
		reasons = append(slices.Clone(reasons), strings.Join(o.lost, ", ")+": "+reasonLost)
	}
	return strings.Join(reasons, "; ")
}
