package usersync

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/schema"
)

// The names of what travels, as the log shows them.
const (
	fieldEmail    = "correo"
	fieldName     = "nombre"
	fieldSurname  = "apellido"
	fieldPhone    = "telefono"
	fieldDNI      = "dni"
	fieldUsername = "nombre_usuario"
	fieldDeleted  = "es_eliminado"
	fieldActive   = "es_activo"
	fieldVerified = "correo_confirmado"
)

var (
	versionedFields = []string{fieldEmail, fieldName, fieldSurname, fieldPhone, fieldDNI, fieldUsername, fieldDeleted}
	allFields       = append(slices.Clone(versionedFields), fieldActive, fieldVerified)
)

// centre is the origin of the central installation's changes. A shop's origin is a UUID.
const centre = "central"

// Replica is all of an account that travels. An erased one has only its id.
type Replica struct {
	ID     uuid.UUID `json:"id"`
	Erased bool      `json:"borrada,omitempty"`
	// ByShop says that the centre erased it only on a shop's word.
	ByShop   bool                      `json:"por_tienda,omitempty"`
	Employee bool                      `json:"empleado,omitempty"`
	Lang     string                    `json:"idioma,omitempty"`
	Verified bool                      `json:"correo_confirmado,omitempty"`
	Fields   map[string]VersionedValue `json:"campos,omitempty"`
	// Deactivations are counted by origin. The account is active once all are lifted, and
	// activating lifts only those already known: so a concurrent deactivation always wins.
	Deactivations map[string]DeactivationCount `json:"bajas,omitempty"`
}

// VersionedValue is a field with its version. An edit at the centre raises Centre and clears
// Shop; one at a shop raises Shop. So an edit beats all that its author had seen, and the
// centre's also beats those of shops that it had not.
type VersionedValue struct {
	Value  string `json:"valor,omitempty"`
	Centre int64  `json:"central,omitempty"`
	Shop   int64  `json:"tienda,omitempty"`
	// Unsent marks a shop's edit that the centre has not confirmed.
	Unsent bool `json:"nuevo,omitempty"`
}

// DeactivationCount is how often one origin deactivated an account, and how many of those were undone.
type DeactivationCount struct {
	Made   int64 `json:"hechas"`
	Lifted int64 `json:"levantadas,omitempty"`
	// Hearsay is how many of the centre's last ones it knows only from a shop, as after it was restored from a backup.
	Hearsay int64 `json:"ajenas,omitempty"`
}

// compare orders versions. Two shops may reach the same one, and the value then decides.
func (v VersionedValue) compare(other VersionedValue) int {
	return cmp.Or(cmp.Compare(v.Centre, other.Centre), cmp.Compare(v.Shop, other.Shop), strings.Compare(v.Value, other.Value))
}

func (v VersionedValue) edited(value, origin string) VersionedValue {
	if origin == centre {
		return VersionedValue{Value: value, Centre: v.Centre + 1}
	}
	return VersionedValue{Value: value, Centre: v.Centre, Shop: v.Shop + 1, Unsent: true}
}

func newReplica(id uuid.UUID) Replica {
	return Replica{ID: id, Fields: map[string]VersionedValue{fieldDeleted: {Value: "false"}}}
}

// known reports whether the replica has ever stood for an account here.
func (r Replica) known() bool { return r.Erased || r.Fields[fieldEmail].Value != "" }

func (r Replica) deleted() bool { return r.Fields[fieldDeleted].Value == "true" }

func (r Replica) active() bool {
	for _, count := range r.Deactivations {
		if count.Made > count.Lifted {
			return false
		}
	}
	return true
}

func (r Replica) clone() Replica {
	deactivations := make(map[string]DeactivationCount, len(r.Deactivations))
	maps.Copy(deactivations, r.Deactivations)
	r.Fields, r.Deactivations = maps.Clone(r.Fields), deactivations
	return r
}

// same reports whether two replicas have nothing to tell each other.
func (r Replica) same(other Replica) bool {
	differs := func(name string) bool { return r.Fields[name].compare(other.Fields[name]) != 0 }
	return r.Erased == other.Erased && r.Verified == other.Verified &&
		maps.Equal(r.Deactivations, other.Deactivations) && !slices.ContainsFunc(versionedFields, differs)
}

// observed returns the replica after origin's edits have brought it up to the account.
// deactivated says that those edits include a deactivation, whatever state they ended in.
func (r Replica) observed(account *ent.CuentaUsuario, origin string, deactivated bool) Replica {
	r = r.clone()
	r.Employee, r.Lang, r.Verified = account.EmpleadoID != nil, string(account.Idioma), account.EmailVerificado
	profile := person.Declared(account)
	for _, name := range versionedFields {
		value := strconv.FormatBool(account.EsEliminado)
		if name != fieldDeleted {
			value = portable(*profileField(&profile, name))
		}
		if value != r.Fields[name].Value {
			r.Fields[name] = r.Fields[name].edited(value, origin)
		}
	}
	active := account.Estado != cuentausuario.EstadoINACTIVA
	if deactivated || !active && r.active() {
		count := r.Deactivations[origin]
		r.Deactivations[origin] = DeactivationCount{Made: max(count.Made, count.Lifted) + 1, Lifted: count.Lifted}
	}
	if active {
		for by, count := range r.Deactivations {
			count.Lifted = max(count.Made, count.Lifted)
			r.Deactivations[by] = count
		}
	}
	return r
}

// deactivatedSince reports whether the replica knows of a deactivation, lifted or not, that an earlier one did not.
func (r Replica) deactivatedSince(earlier Replica) bool {
	for origin, count := range r.Deactivations {
		if count.Made > earlier.Deactivations[origin].Made {
			return true
		}
	}
	return false
}

func profileField(profile *person.Profile, name string) *string {
	return map[string]*string{
		fieldEmail: &profile.Email, fieldName: &profile.Name, fieldSurname: &profile.Surname,
		fieldPhone: &profile.Phone, fieldDNI: &profile.DNI, fieldUsername: &profile.Username,
	}[name]
}

// maxValue is more than any field allows, so a value that was cut is still refused.
const maxValue = 200

// portable makes whatever another program wrote fit in a request and in PostgreSQL's JSON.
func portable(value string) string {
	runes := []rune(strings.ReplaceAll(value, "\x00", "\x01"))
	return string(runes[:min(len(runes), maxValue)])
}

// value is a field as the log shows it, and empty where there is no account.
func (r Replica) value(name string) string {
	switch {
	case r.Erased || !r.known():
		return ""
	case name == fieldActive:
		return strconv.FormatBool(r.active())
	case name == fieldVerified:
		return strconv.FormatBool(r.Verified)
	}
	return r.Fields[name].Value
}

// hash is equal at two installations that hold the same profile and active state.
func (r Replica) hash() string {
	if r.Erased || !r.known() {
		return ""
	}
	digest := sha256.New()
	for _, name := range append([]string{fieldActive}, versionedFields...) {
		_, _ = fmt.Fprintf(digest, "%s=%d:%s\n", name, len(r.value(name)), r.value(name)) // a hash takes any write
	}
	return hex.EncodeToString(digest.Sum(nil))
}

func difference(before, after Replica) (fields []string, changes map[string]schema.Cambio) {
	changes = map[string]schema.Cambio{}
	for _, name := range allFields {
		if was, is := before.value(name), after.value(name); was != is {
			fields, changes[name] = append(fields, name), schema.Cambio{Antes: was, Despues: is}
		}
	}
	return fields, changes
}
