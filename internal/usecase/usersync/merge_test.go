package usersync

import (
	"strings"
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

// forged is anything that a key might send: any origins, the centre's too, with any counts.
func forged(t *rapid.T, origins []string) Replica {
	replica := Replica{Deactivations: map[string]DeactivationCount{}}
	count := rapid.OneOf(rapid.Int64Range(-2, 6), rapid.Just[int64](maxCounter))
	for _, origin := range rapid.SliceOfN(rapid.SampledFrom(origins), 0, 3).Draw(t, "origins") {
		replica.Deactivations[origin] = DeactivationCount{Made: count.Draw(t, "made"), Lifted: count.Draw(t, "lifted"), Hearsay: count.Draw(t, "hearsay")}
	}
	for range rapid.SampledFrom([]int{0, 0, 1, 400}).Draw(t, "made-up origins") {
		replica.Deactivations[uuid.NewString()] = DeactivationCount{Made: 1, Lifted: 1}
	}
	return replica
}

// Whatever one shop sends, another shop's administrator is deactivated when the centre says so and only then,
// the centre hears that other shop's own deactivations, and the replica still fits in a request.
func TestAHostileShopNeitherForgesNorStopsTheCentresOrders(t *testing.T) {
	const hostile, honest = 0, 1
	honestOrigin := uuid.NewString()
	origins := []string{centre, honestOrigin, uuid.NewString()}
	edit := func(r Replica, origin string, active bool) Replica {
		account := &ent.CuentaUsuario{Email: "ana@example.com", Estado: cuentausuario.EstadoINACTIVA}
		if active {
			account.Estado = cuentausuario.EstadoACTIVA
		}
		return r.observed(account, origin, !active)
	}
	rapid.Check(t, func(t *rapid.T) {
		atCentre := edit(newReplica(uuid.New()), centre, true)
		atShop, wantActive, ordered := atCentre, true, false
		var added [2]int
		push := func(key int, replica Replica) {
			taken, more := replica.fromShop(atCentre, originsPerKey-added[key])
			atCentre = merge(atCentre, taken, false).Replica
			added[key] += more
		}
		t.Repeat(map[string]func(*rapid.T){
			"the hostile shop sends": func(t *rapid.T) { push(hostile, forged(t, origins)) },
			"the centre edits": func(t *rapid.T) {
				active := rapid.Bool().Draw(t, "active")
				atCentre, ordered = edit(atCentre, centre, active), ordered || !active
			},
			"the honest shop edits": func(t *rapid.T) {
				wantActive = rapid.Bool().Draw(t, "active")
				atShop = edit(atShop, honestOrigin, wantActive)
			},
			"the honest shop pushes": func(t *rapid.T) {
				push(honest, atShop)
				if atCentre.Deactivations[honestOrigin].Made < atShop.Deactivations[honestOrigin].Made {
					t.Fatalf("the centre, at %v, did not take %v", atCentre, atShop)
				}
			},
			"the honest shop pulls": func(*rapid.T) {
				atShop = merge(atShop, atCentre, false).forRoleHolder(atShop, true)
				wantActive, ordered = wantActive && !ordered, false
			},
			"": func(t *rapid.T) {
				if atShop.active() != wantActive {
					t.Fatalf("the administrator is active: %v, at %v, with the centre at %v", atShop.active(), atShop, atCentre)
				}
				if fitting, _ := fit([]Replica{atCentre}, replicaBytes); len(fitting) == 0 {
					t.Fatalf("%d origins do not fit in a request", len(atCentre.Deactivations))
				}
			},
		})
	})
}

func TestEveryKeyTogetherCannotOutgrowARequest(t *testing.T) {
	own := newReplica(uuid.New())
	for _, name := range []string{fieldEmail, fieldName, fieldSurname, fieldUsername} {
		own.Fields[name] = VersionedValue{Value: strings.Repeat("<", 100), Centre: maxCounter, Shop: maxCounter}
	}
	for range 2 * maxOrigins {
		taken, _ := Replica{Deactivations: map[string]DeactivationCount{uuid.NewString(): {Made: maxCounter, Lifted: maxCounter}}}.fromShop(own, 1)
		own = merge(own, taken, false).Replica
	}
	if fitting, _ := fit([]Replica{own}, replicaBytes); len(fitting) == 0 {
		t.Errorf("%d origins do not fit", len(own.Deactivations))
	}
}
