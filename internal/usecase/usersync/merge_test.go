package usersync

import (
	"testing"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
)

// Whatever three installations edit and whichever replicas get through, merging in any order gives one result.
func TestMergingDependsOnNeitherOrderNorRepetition(t *testing.T) {
	origins := []string{centre, uuid.NewString(), uuid.NewString()}
	join := func(a, b Replica) Replica { return merge(a, b, false).Replica }
	rapid.Check(t, func(t *rapid.T) {
		sites := []Replica{newReplica(uuid.Nil), newReplica(uuid.Nil), newReplica(uuid.Nil)}
		site, value := rapid.IntRange(0, 2), rapid.SampledFrom([]string{"a", "b", "c"})
		t.Repeat(map[string]func(*rapid.T){
			"edit": func(t *rapid.T) {
				at := site.Draw(t, "at")
				account := &ent.CuentaUsuario{
					Email: value.Draw(t, "email"), NombreUsuario: value.Draw(t, "username"),
					Estado: rapid.SampledFrom([]cuentausuario.Estado{cuentausuario.EstadoACTIVA, cuentausuario.EstadoINACTIVA}).Draw(t, "state"),
				}
				before := sites[at]
				sites[at] = before.observed(account, origins[at], false)
				if won := join(before, sites[at]); won.hash() != sites[at].hash() {
					t.Fatalf("the edit %v lost to what it had seen, %v", sites[at], before)
				}
			},
			"deliver": func(t *rapid.T) {
				to := site.Draw(t, "to")
				sites[to] = join(sites[to], sites[site.Draw(t, "from")])
			},
			"": func(t *rapid.T) {
				a, b, c := sites[0], sites[1], sites[2]
				if one, other := join(join(a, b), c), join(join(c, join(b, a)), b); !one.same(other) {
					t.Fatalf("%v differs from %v", one, other)
				}
			},
		})
	})
}
